//! The two ways to publish.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, post, put};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::http::extract::{DocumentBody, IdempotencyKey, Publisher, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::ingest::{Accepted, DocumentKind, Publishing};
use crate::news::Progress;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Waiting {
    /// Answer only once the results are stored too. After a minute the answer is 202 all the same.
    wait: Option<bool>,
}
extractor!(Waiting, params);

#[derive(Serialize, ToSchema)]
struct Published {
    /// For a ZIP archive, that of its last member.
    id: String,
    /// For a ZIP archive: the ids of its new members, each of which is an event.
    #[serde(skip_serializing_if = "Option::is_none")]
    members: Option<Vec<String>>,
    /// The repairs that were made, and an archive's members that were refused.
    warnings: Vec<String>,
    /// Why some of its records reach no person, though inboxes and webhooks may get them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    not_sent: Vec<String>,
    /// With `wait`: how many profiles had news.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(format = Int64)]
    matched: Option<usize>,
}

async fn answer(accepted: Accepted, waiting: Waiting, progress: &Progress) -> HttpResponse {
    let Accepted { id, members, warnings, not_sent } = accepted;
    let awaited = members.as_deref().unwrap_or(std::slice::from_ref(&id));
    // The document is safe by now, so a wait that fails must not make the publisher send it again.
    let matched = if waiting.wait == Some(true) { progress.await_all(awaited).await.unwrap_or_default() } else { None };
    let mut response = if matched.is_some() { HttpResponse::Ok() } else { HttpResponse::Accepted() };
    let members = members.map(|ids| ids.iter().map(ToString::to_string).collect());
    response.json(Published { id: id.to_string(), members, warnings, not_sent, matched })
}

/// Publish a new version
///
/// Only the results that the previous version did not give are news.
#[utoipa::path(
    tag = "publisher",
    params(("name" = String, Path), Waiting),
    request_body(content = String, content_type = "application/xml"),
    responses(
        (status = 202, description = "It is safely stored", body = Published),
        (status = 200, description = "So are its results", body = Published)
    )
)]
#[put("/v1/sources/{name}/document")]
pub async fn publish_version(
    Publisher { source }: Publisher,
    waiting: Waiting,
    DocumentBody { received, claims }: DocumentBody,
    publishing: Data<Publishing>,
    progress: Data<Progress>,
) -> Reply {
    let accepted = publishing.publish(&source, &DocumentKind::Version, received).await?;
    drop(claims);
    Ok(answer(accepted, waiting, &progress).await)
}

/// Publish an event
///
/// All its results are news, and the source's current version stays as it is.
#[utoipa::path(
    tag = "publisher",
    params(
        ("name" = String, Path),
        Waiting,
        ("Idempotency-Key" = Option<String>, Header, description = "Makes a retry harmless")
    ),
    request_body(content = String, content_type = "application/xml"),
    responses(
        (status = 202, description = "It is safely stored", body = Published),
        (status = 200, description = "So are its results", body = Published)
    )
)]
#[post("/v1/sources/{name}/documents")]
pub async fn publish_event(
    Publisher { source }: Publisher,
    IdempotencyKey(idempotency_key): IdempotencyKey,
    waiting: Waiting,
    DocumentBody { received, claims }: DocumentBody,
    publishing: Data<Publishing>,
    progress: Data<Progress>,
) -> Reply {
    let accepted = publishing.publish(&source, &DocumentKind::Event { idempotency_key }, received).await?;
    drop(claims);
    Ok(answer(accepted, waiting, &progress).await)
}
