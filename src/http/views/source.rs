//! Sources, without their settings, which may hold keys.

use serde::Serialize;
use utoipa::ToSchema;

use super::common::Moment;
use crate::error::Result;
use crate::format::areas::Coverage;
use crate::ingest::{Coverages, EventUrlState, Source, SourceKind, without_keys};

#[derive(Serialize, ToSchema)]
struct Health {
    /// Whether the latest attempt to get a document succeeded.
    ok: bool,
    last_success: Option<Moment>,
    last_error: Option<String>,
    last_error_at: Option<Moment>,
    /// The repairs made to the latest document, and the boundaries that could not be added to it.
    repairs: Vec<String>,
    /// For each further URL that it polls for events. They have no part in `ok`.
    event_urls: Vec<EventUrlHealth>,
}

#[derive(Serialize, ToSchema)]
struct EventUrlHealth {
    /// Whether the latest fetch succeeded.
    ok: bool,
    last_success: Option<Moment>,
    last_error: Option<String>,
    last_error_at: Option<Moment>,
}

impl EventUrlHealth {
    fn of(state: &EventUrlState, shown: impl Fn(&str) -> String) -> Self {
        Self {
            ok: state.is_healthy(),
            last_success: state.last_success.map(Moment::from),
            last_error: state.last_error.as_deref().map(shown),
            last_error_at: state.last_error_at.map(Moment::from),
        }
    }
}

/// The CAP areas in a source's latest documents. A profile for a place misses those that have no shape.
#[derive(Serialize, ToSchema)]
struct Areas {
    count: usize,
    /// Those with no polygon or circle, neither their own nor from a boundary file.
    without_shape: usize,
    /// Those with boundaries for only some of their geocodes.
    partly_shaped: usize,
    /// A few of the geocodes whose boundaries these lack, as `SCHEME/CODE`.
    missing: Vec<String>,
}

impl From<Coverage> for Areas {
    fn from(Coverage { areas, without_shape, partly_shaped, missing }: Coverage) -> Self {
        Self { count: areas, without_shape, partly_shaped, missing }
    }
}

#[derive(Serialize, ToSchema)]
pub struct SourceView {
    name: String,
    title: String,
    created: Moment,
    polled: bool,
    /// The id of its current version.
    version: Option<String>,
    /// The id of its latest document, a version or an event.
    latest: Option<String>,
    health: Health,
    /// Null if it has none.
    areas: Option<Areas>,
}

impl SourceView {
    pub async fn of(source: &Source, coverages: &Coverages) -> Result<Self> {
        Self::new(source, coverages, |error| without_keys(error, source)).await
    }

    /// Its errors are whole.
    pub async fn for_admins(source: &Source, coverages: &Coverages) -> Result<Self> {
        Self::new(source, coverages, str::to_owned).await
    }

    async fn new(source: &Source, coverages: &Coverages, shown: impl Fn(&str) -> String + Copy) -> Result<Self> {
        Ok(Self {
            name: source.name.clone(),
            title: source.title().to_owned(),
            created: source.created.into(),
            polled: SourceKind::of(&source.settings).polling().is_some(),
            version: source.version.map(|id| id.to_string()),
            latest: source.latest.map(|id| id.to_string()),
            health: Health {
                ok: source.is_healthy(),
                last_success: source.last_success.map(Moment::from),
                last_error: source.last_error.as_deref().map(shown),
                last_error_at: source.last_error_at.map(Moment::from),
                repairs: source.repairs.clone(),
                event_urls: source.event_url_states().map(|state| EventUrlHealth::of(&state, shown)).collect(),
            },
            areas: coverages.of(source).await?.map(Areas::from),
        })
    }
}
