//! Documents that could not be matched for every profile, for admins.

use actix_web::web::Data;
use actix_web::{HttpResponse, get, post};
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::extract::{Admin, PageParams, Paged, PathId};
use crate::http::problem::Reply;
use crate::http::views::{List, Moment};
use crate::model::DocumentId;
use crate::news::{Fault, Faults};

#[derive(Serialize, ToSchema)]
struct FaultView {
    /// The document's, as its publisher was told.
    id: String,
    source: String,
    /// When the document was accepted.
    created: Moment,
    reason: String,
}

impl From<Fault> for FaultView {
    fn from(Fault { document, source, created, reason }: Fault) -> Self {
        Self { id: document.to_string(), source, created: created.into(), reason }
    }
}

/// List the documents on which matching failed for some profiles
#[utoipa::path(
    tag = "admin",
    params(PageParams),
    responses((status = 200, description = "The oldest first", body = List<FaultView>))
)]
#[get("/v1/admin/faults")]
pub async fn list_faults(_: Admin, paged: Paged<DocumentId>, faults: Data<Faults>) -> Reply {
    let faults = faults.list(paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(faults, |fault| fault.document, FaultView::from)))
}

/// Match such a document again
///
/// Only the profiles that have no item from it can get one.
#[utoipa::path(tag = "admin", responses((status = 202, description = "It waits to be matched")))]
#[post("/v1/admin/faults/{id}/replay")]
pub async fn replay_fault(_: Admin, PathId(id): PathId<DocumentId>, faults: Data<Faults>) -> Reply {
    faults.replay(id).await?;
    Ok(HttpResponse::Accepted().finish())
}
