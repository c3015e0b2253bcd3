//! What can be followed, and the two ways to publish.

use actix_web::web::{Path, Payload};
use actix_web::{HttpRequest, HttpResponse, get, post, put};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::format::outline::Outline;
use crate::http::extract::{self, Paging};
use crate::http::extract::{Known, Publisher};
use crate::http::problem::Problem;
use crate::http::views::{List, SourceView};
use crate::http::{Reply, Shared};
use crate::store::documents::DocumentKind;
use crate::store::sources::Source;

const LONGEST_KEY: usize = 255;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Waiting {
    /// Answer only once the results are stored too. After a minute the answer is 202 all the same.
    wait: Option<bool>,
}

#[derive(Serialize, ToSchema)]
struct Published {
    id: String,
    /// The repairs that were made.
    warnings: Vec<String>,
    /// With `wait`: how many profiles had news.
    #[serde(skip_serializing_if = "Option::is_none")]
    matched: Option<usize>,
}

async fn publish(state: &Shared, source: &str, kind: DocumentKind, request: &HttpRequest, payload: Payload) -> Reply {
    let Waiting { wait } = extract::query(request)?;
    let (bytes, memory) = extract::document(state, request, payload).await?;
    let accepted = state.service.publish(source, kind, bytes, extract::charset(request)).await?;
    drop(memory);
    // The document is safe by now, so a wait that fails must not make the publisher send it again.
    let matched =
        if wait == Some(true) { state.service.await_results(accepted.id).await.unwrap_or_default() } else { None };
    let mut response = if matched.is_some() { HttpResponse::Ok() } else { HttpResponse::Accepted() };
    Ok(response.json(Published { id: accepted.id.to_string(), warnings: accepted.warnings, matched }))
}

pub async fn list<T: Serialize>(state: &Shared, request: &HttpRequest, view: fn(Source) -> T) -> Reply {
    let paging = Paging::of(request)?;
    let after = paging.after::<String>()?.unwrap_or_default();
    let sources = state.service.store.read().await?.sources(&after, paging.fetch()).await?;
    Ok(HttpResponse::Ok().json(paging.list(sources, |source| source.name.clone(), view)))
}

/// List the sources
#[utoipa::path(tag = "subscriber", params(Paging), responses((status = 200, description = "By name", body = List<SourceView>)))]
#[get("/v1/sources")]
pub async fn list_sources(state: Shared, _known: Known, request: HttpRequest) -> Reply {
    list(&state, &request, |source| SourceView::from(&source)).await
}

/// Read a source, with its health
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The source", body = SourceView)))]
#[get("/v1/sources/{name}")]
pub async fn read_source(state: Shared, _known: Known, name: Path<String>) -> Reply {
    let source = state.service.store.read().await?.source(&name).await?.ok_or_else(|| Problem::not_found("source"))?;
    Ok(HttpResponse::Ok().json(SourceView::from(&source)))
}

/// Read a source's outline
///
/// Its records, their fields and common values, learnt from its latest documents.
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The outline; without documents, it has no records", body = Outline)))]
#[get("/v1/sources/{name}/outline")]
pub async fn read_outline(state: Shared, _known: Known, name: Path<String>) -> Reply {
    Ok(HttpResponse::Ok().json(&*state.service.outline(&name).await?))
}

/// Publish a new version
///
/// Only the results that the previous version did not give are news.
#[utoipa::path(
    tag = "publisher",
    params(("name" = String, Path), Waiting),
    request_body(content = String, content_type = "application/xml"),
    responses((status = 202, description = "It is safely stored", body = Published), (status = 200, description = "So are its results", body = Published))
)]
#[put("/v1/sources/{name}/document")]
pub async fn publish_version(state: Shared, publisher: Publisher, request: HttpRequest, payload: Payload) -> Reply {
    publish(&state, &publisher.source, DocumentKind::Version, &request, payload).await
}

/// Publish an event
///
/// All its results are news, and the source's current version stays as it is.
#[utoipa::path(
    tag = "publisher",
    params(("name" = String, Path), Waiting, ("Idempotency-Key" = Option<String>, Header, description = "Makes a retry harmless")),
    request_body(content = String, content_type = "application/xml"),
    responses((status = 202, description = "It is safely stored", body = Published), (status = 200, description = "So are its results", body = Published))
)]
#[post("/v1/sources/{name}/documents")]
pub async fn publish_event(state: Shared, publisher: Publisher, request: HttpRequest, payload: Payload) -> Reply {
    let checked = |value: &actix_web::http::header::HeaderValue| {
        let key = value.to_str().ok().filter(|key| (1..=LONGEST_KEY).contains(&key.len()));
        key.map(str::to_owned)
            .ok_or_else(|| Problem::bad_request(format!("an Idempotency-Key is 1 to {LONGEST_KEY} ASCII characters")))
    };
    let key = request.headers().get("idempotency-key").map(checked).transpose()?;
    publish(&state, &publisher.source, DocumentKind::Event { idempotency_key: key }, &request, payload).await
}
