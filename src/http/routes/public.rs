//! What needs no token.

use actix_web::http::StatusCode;
use actix_web::web::Data;
use actix_web::{HttpResponse, get, post};
use serde::Serialize;
use utoipa::ToSchema;

use crate::accounts::Subscribers;
use crate::cluster::Readiness;
use crate::http::access::Access;
use crate::http::extract::Newcomer;
use crate::http::openapi::ApiDocument;
use crate::http::parts::Site;
use crate::http::problem::{Problem, Reply};
use crate::http::views::Credentials;

#[derive(Serialize, ToSchema)]
struct VapidKey {
    /// base64url; a browser's `applicationServerKey`.
    key: String,
}

#[derive(Serialize, ToSchema)]
struct ServiceInfo {
    version: &'static str,
    public_url: String,
    /// Whether anyone may sign up.
    signup: bool,
    /// Whether it can send email.
    email: bool,
    /// Whether it takes devices with an FCM token.
    fcm: bool,
    /// The same for APNs.
    apns: bool,
    /// Whether it can send SMS.
    sms: bool,
    /// What a number for SMS must start with, such as `+44`.
    sms_countries: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct Status {
    status: &'static str,
}

/// Sign up
#[utoipa::path(tag = "anyone", responses((status = 201, description = "The new subscriber", body = Credentials)))]
#[post("/v1/subscribers")]
pub async fn sign_up(_: Newcomer, subscribers: Data<Subscribers>) -> Reply {
    Ok(HttpResponse::Created().json(Credentials::from(subscribers.sign_up(&[]).await?)))
}

/// The key that browsers subscribe with
#[utoipa::path(tag = "anyone", responses((status = 200, description = "The public key", body = VapidKey)))]
#[get("/v1/vapid-key")]
pub async fn vapid_key(site: Data<Site>) -> HttpResponse {
    HttpResponse::Ok().json(VapidKey { key: site.vapid_key.clone() })
}

/// What this service offers
#[utoipa::path(tag = "anyone", responses((status = 200, description = "Its version and features", body = ServiceInfo)))]
#[get("/v1/service")]
pub async fn service_info(site: Data<Site>, access: Data<Access>) -> HttpResponse {
    HttpResponse::Ok().json(ServiceInfo {
        version: env!("CARGO_PKG_VERSION"),
        public_url: site.public_url.clone(),
        signup: access.is_signup_open,
        email: site.sends_email,
        fcm: site.sends_fcm,
        apns: site.sends_apns,
        sms: !site.sms_countries.is_empty(),
        sms_countries: site.sms_countries.clone(),
    })
}

/// Whether the process runs
#[utoipa::path(tag = "anyone", responses((status = 200, description = "It does", body = Status)))]
#[get("/healthz")]
pub async fn healthz() -> HttpResponse {
    HttpResponse::Ok().json(Status { status: "ok" })
}

/// Whether this node can do its work
#[utoipa::path(
    tag = "anyone",
    responses((status = 200, description = "It can; otherwise 503, with the cause", body = Status))
)]
#[get("/readyz")]
pub async fn readyz(readiness: Data<Readiness>) -> Reply {
    if let Err(cause) = readiness.check().await {
        return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, cause.to_string()).retry_after(1));
    }
    Ok(HttpResponse::Ok().json(Status { status: "ready" }))
}

/// This document
#[utoipa::path(tag = "anyone", responses((status = 200, description = "OpenAPI", body = Object)))]
#[get("/openapi.json")]
pub async fn openapi_document(document: Data<ApiDocument>) -> HttpResponse {
    HttpResponse::Ok().json(&document.json)
}
