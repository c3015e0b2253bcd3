//! Sources with their settings, for admins.

use std::collections::BTreeMap;

use actix_web::web::{Path, Payload};
use actix_web::{HttpRequest, HttpResponse, delete, get, put};
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::extract::Admin;
use crate::http::extract::{self, Paging};
use crate::http::problem::Problem;
use crate::http::routes::committed;
use crate::http::routes::sources;
use crate::http::views::{List, Moment, SourceView};
use crate::http::{Reply, Shared};
use crate::store::sources::{Source, SourceSettings};

#[derive(Serialize, ToSchema)]
struct SourceDetail {
    #[serde(flatten)]
    source: SourceView,
    /// Where it is polled now, after any permanent redirects.
    url: Option<String>,
    poll_seconds: Option<u32>,
    headers: BTreeMap<String, String>,
    strict: bool,
    follow_links: bool,
    remember: Option<bool>,
    /// Null if it is not polled, as after a 410.
    next_poll: Option<Moment>,
}

impl From<Source> for SourceDetail {
    fn from(source: Source) -> Self {
        let view = SourceView::from(&source);
        let SourceSettings { url, poll_seconds, headers, strict, follow_links, remember, .. } = source.settings.0;
        Self {
            source: view,
            url: source.poll_state.0.moved_to.or(url),
            poll_seconds,
            headers,
            strict,
            follow_links,
            remember,
            next_poll: source.next_poll.map(Moment::from),
        }
    }
}

/// List the sources, with their settings
#[utoipa::path(tag = "admin", params(Paging), responses((status = 200, description = "By name", body = List<SourceDetail>)))]
#[get("/v1/admin/sources")]
pub async fn list_source_settings(state: Shared, _admin: Admin, request: HttpRequest) -> Reply {
    sources::list(&state, &request, SourceDetail::from).await
}

/// Read a source, with its settings
#[utoipa::path(tag = "admin", responses((status = 200, description = "The source", body = SourceDetail)))]
#[get("/v1/admin/sources/{name}")]
pub async fn read_source_settings(state: Shared, _admin: Admin, name: Path<String>) -> Reply {
    let source = state.service.store.read().await?.source(&name).await?.ok_or_else(|| Problem::not_found("source"))?;
    Ok(HttpResponse::Ok().json(SourceDetail::from(source)))
}

/// Create a source, or replace its settings
#[utoipa::path(tag = "admin", request_body = SourceSettings, responses((status = 201, description = "It is new", body = SourceDetail), (status = 200, description = "It is changed", body = SourceDetail)))]
#[put("/v1/admin/sources/{name}")]
pub async fn declare_source(
    state: Shared,
    _admin: Admin,
    name: Path<String>,
    request: HttpRequest,
    payload: Payload,
) -> Reply {
    let (source, is_new) = state.service.declare_source(&name, &extract::json(&request, payload).await?).await?;
    Ok(if is_new { HttpResponse::Created() } else { HttpResponse::Ok() }.json(SourceDetail::from(source)))
}

/// Delete a source
///
/// Profiles that name it stay, and documents that were accepted are still matched.
#[utoipa::path(tag = "admin", responses((status = 204, description = "It is deleted")))]
#[delete("/v1/admin/sources/{name}")]
pub async fn delete_source(state: Shared, _admin: Admin, name: Path<String>) -> Reply {
    let mut conn = state.service.store.write().await?;
    let was_there = conn.delete_source(&name).await?;
    committed(conn, was_there, "source").await
}
