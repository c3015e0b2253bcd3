//! Sources, without their settings, which may hold keys.

use serde::Serialize;
use utoipa::ToSchema;

use super::common::Moment;
use crate::ingest::{Source, SourceKind};

#[derive(Serialize, ToSchema)]
struct Health {
    /// Whether the latest attempt to get a document succeeded.
    ok: bool,
    last_success: Option<Moment>,
    last_error: Option<String>,
    last_error_at: Option<Moment>,
    /// The repairs made to the latest document.
    repairs: Vec<String>,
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
}

impl From<&Source> for SourceView {
    fn from(source: &Source) -> Self {
        Self {
            name: source.name.clone(),
            title: source.title().to_owned(),
            created: source.created.into(),
            polled: SourceKind::of(&source.settings).polling().is_some(),
            version: source.version.map(|id| id.to_string()),
            latest: source.latest.map(|id| id.to_string()),
            health: Health {
                ok: source.is_healthy(),
                last_success: source.last_success.map(Moment::from),
                last_error: source.last_error.clone(),
                last_error_at: source.last_error_at.map(Moment::from),
                repairs: source.repairs.clone(),
            },
        }
    }
}
