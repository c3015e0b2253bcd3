//! Saved places.

use serde::Serialize;
use utoipa::ToSchema;

use crate::accounts::{Place, SavedPlace};

#[derive(Serialize, ToSchema)]
pub struct PlaceView {
    id: String,
    #[serde(flatten)]
    place: Place,
}

impl From<SavedPlace> for PlaceView {
    fn from(SavedPlace { id, place }: SavedPlace) -> Self {
        Self { id: id.to_string(), place }
    }
}
