//! What WebSub hubs call. The last part of the URL is a secret, and says which subscription is meant.

use std::time::Duration;

use actix_web::http::StatusCode;
use actix_web::web::{Data, Path, Payload};
use actix_web::{HttpRequest, HttpResponse, get, post};
use serde::Deserialize;

use crate::http::extract::{DocumentBody, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::ingest::WebSub;

#[derive(Default, Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(default)]
struct Intent {
    /// `subscribe` or `denied`.
    #[serde(rename = "hub.mode")]
    mode: String,
    #[serde(rename = "hub.topic")]
    topic: String,
    #[serde(rename = "hub.challenge")]
    challenge: String,
    #[serde(rename = "hub.lease_seconds")]
    lease_seconds: String,
    #[serde(rename = "hub.reason")]
    reason: String,
}
extractor!(Intent, params);

/// A hub verifies or denies a subscription
#[utoipa::path(
    tag = "anyone",
    params(Intent),
    responses((status = 200, description = "The challenge", content_type = "text/plain", body = String))
)]
#[get("/websub/{token}")]
pub async fn verify_subscription(token: Path<String>, intent: Intent, websub: Data<WebSub>) -> Reply {
    let subscription = websub.find(&token).await?.ok_or_else(|| Problem::not_found("subscription"))?;
    let mut response = HttpResponse::Ok();
    match &*intent.mode {
        "subscribe" => {
            let lease = intent.lease_seconds.parse().ok().map(Duration::from_secs);
            websub.verify(&subscription, &intent.topic, lease).await?;
            Ok(response.content_type("text/plain; charset=utf-8").body(intent.challenge))
        }
        "denied" => {
            websub.deny(&subscription, &intent.reason).await?;
            Ok(response.finish())
        }
        _ => Err(Problem::not_found("request")),
    }
}

/// A hub pushes a source's news
///
/// It is ignored unless `X-Hub-Signature` is right. A subscription that is no longer wanted gets 410.
#[utoipa::path(
    tag = "anyone",
    request_body(content = String, content_type = "application/xml"),
    responses((status = 202, description = "It has arrived"))
)]
#[post("/websub/{token}")]
pub async fn take_push(token: Path<String>, request: HttpRequest, payload: Payload, websub: Data<WebSub>) -> Reply {
    // A stranger's body is never read.
    let gone = || Problem::new(StatusCode::GONE, "there is no such subscription");
    let subscription = websub.find(&token).await?.ok_or_else(gone)?;
    let body = DocumentBody::read(&request, payload.into_inner()).await;
    if body.is_err() {
        websub.ask_for_poll(&subscription, Some("a push could not be read; it may be too large".into())).await?;
    }
    let DocumentBody { received, claims } = body?;

    let signature = request.headers().get("x-hub-signature").and_then(|value| value.to_str().ok());
    websub.take(&subscription, signature.unwrap_or_default(), received).await?;
    drop(claims);
    Ok(HttpResponse::Accepted().finish())
}
