//! The JSON that more than one group of routes answers with.

mod account;
mod common;
mod delivery;
mod item;
mod profile;

pub use account::{Credentials, DeviceView, MeView, QuietHoursView, SubscriberView, TokenView};
pub use common::{Created, List, Moment};
pub use delivery::DeliveryView;
pub use item::ItemView;
pub use profile::ProfileView;

use serde::Serialize;
use utoipa::ToSchema;

use crate::model::DocumentId;
use crate::store::sources::Source;

#[derive(Serialize, ToSchema)]
pub struct Health {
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
        let health = Health {
            ok: source.is_healthy(),
            last_success: source.last_success.map(Moment::from),
            last_error: source.last_error.clone(),
            last_error_at: source.last_error_at.map(Moment::from),
            repairs: source.repairs.0.clone(),
        };
        let (name, id) = (source.name.clone(), |id: Option<DocumentId>| id.map(|id| id.to_string()));
        let title = source.settings.title.clone().filter(|title| !title.is_empty()).unwrap_or_else(|| name.clone());
        Self {
            name,
            title,
            created: source.created.into(),
            polled: source.settings.url.is_some(),
            version: id(source.version),
            latest: id(source.latest),
            health,
        }
    }
}
