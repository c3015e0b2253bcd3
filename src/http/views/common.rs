//! What answers of every kind are made of.

use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;

use crate::model::{Id, Time};

/// An RFC 3339 time in UTC.
#[derive(Serialize, ToSchema)]
#[schema(as = Time, value_type = String, format = DateTime)]
pub struct Moment(Timestamp);

impl From<Time> for Moment {
    fn from(time: Time) -> Self {
        Self(time.timestamp())
    }
}

#[derive(Serialize, ToSchema)]
pub struct List<T> {
    pub items: Vec<T>,
    /// Pass it as `after` for the next page. It is null on the last.
    pub next: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Created {
    id: String,
}

impl Created {
    pub fn new(id: impl Id) -> Self {
        Self { id: id.number().to_string() }
    }
}
