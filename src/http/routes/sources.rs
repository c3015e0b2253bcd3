//! What can be followed.

use actix_web::web::{Data, Path};
use actix_web::{HttpResponse, get};

use crate::format::outline::Outline;
use crate::http::extract::{Known, PageParams, Paged};
use crate::http::problem::Reply;
use crate::http::views::{List, SourceView};
use crate::ingest::{Coverages, Outlines, Sources};

/// List the sources
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "By name", body = List<SourceView>))
)]
#[get("/v1/sources")]
pub async fn list_sources(_: Known, paged: Paged<String>, sources: Data<Sources>, coverages: Data<Coverages>) -> Reply {
    let mut found = Vec::new();
    for source in sources.list(paged.page()).await? {
        found.push((SourceView::of(&source, &coverages).await?, source.name));
    }
    Ok(HttpResponse::Ok().json(paged.list(found, |(_, name)| name.clone(), |(view, _)| view)))
}

/// Read a source, with its health
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The source", body = SourceView)))]
#[get("/v1/sources/{name}")]
pub async fn read_source(_: Known, name: Path<String>, sources: Data<Sources>, coverages: Data<Coverages>) -> Reply {
    Ok(HttpResponse::Ok().json(SourceView::of(&sources.get(&name).await?, &coverages).await?))
}

/// Read a source's outline
///
/// Its records, their fields and common values, learnt from its latest documents.
#[utoipa::path(
    tag = "subscriber",
    responses((status = 200, description = "The outline; without documents, it has no records", body = Outline))
)]
#[get("/v1/sources/{name}/outline")]
pub async fn read_outline(_: Known, name: Path<String>, outlines: Data<Outlines>) -> Reply {
    Ok(HttpResponse::Ok().json(&*outlines.of(&name).await?))
}
