//! Ids in a path, and the parameters of a query string.

use std::str::FromStr;

use actix_web::HttpRequest;
use actix_web::web::{Path, Query};
use serde::de::DeserializeOwned;

use super::define::extractor;
use crate::http::problem::Problem;
use crate::ingest::SourceName;
use crate::model::{DeliveryId, DeviceId, DocumentId, ItemId, PlaceId, ProfileId, SubscriberId, ThreadId, TokenId};

/// An id that callers can name.
pub trait NamedId: FromStr {
    /// What it is the id of.
    const OF: &str;

    /// An id that is not even one of ours names nothing, like any other.
    fn named(text: &str) -> Result<Self, Problem> {
        text.parse().map_err(|_| Problem::not_found(Self::OF))
    }
}

macro_rules! named_ids {
    ($($id:ty: $of:literal),*) => {
        $(impl NamedId for $id {
            const OF: &str = $of;
        })*
    };
}

named_ids! {
    DeliveryId: "delivery",
    DeviceId: "device",
    DocumentId: "document",
    ItemId: "item",
    PlaceId: "place",
    ProfileId: "profile",
    SubscriberId: "subscriber",
    ThreadId: "thread",
    TokenId: "token"
}

/// The path's `{id}`.
pub struct PathId<T>(pub T);
extractor!(PathId<T: NamedId>, |request| {
    let text = Path::<String>::extract(request).into_inner().map_err(|_| Problem::not_found(T::OF))?;
    T::named(&text).map(PathId)
});

// The path's `{name}`, for a source that may be new.
extractor!(SourceName, |request| {
    let name = Path::<String>::extract(request).into_inner().map_err(|_| Problem::not_found("source"))?;
    Ok(SourceName::parse(&name)?)
});

/// Those of the query string's parameters that `T` has. Others are left alone.
pub fn params<T: DeserializeOwned>(request: &HttpRequest) -> Result<T, Problem> {
    match Query::from_query(request.query_string()) {
        Ok(Query(params)) => Ok(params),
        Err(error) => Err(Problem::bad_request(error.to_string())),
    }
}
