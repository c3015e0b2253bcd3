//! The server, and what it does for every request.

use std::net::TcpListener;
use std::time::Instant;

use actix_web::body::MessageBody;
use actix_web::dev::{Server, ServiceRequest, ServiceResponse};
use actix_web::http::StatusCode;
use actix_web::http::header::{self, HeaderMap, HeaderValue};
use actix_web::middleware::{Next, from_fn};
use actix_web::web::{self, Data};
use actix_web::{App, HttpServer};
use utoipa::OpenApi;

use super::access::{Access, AccessSettings};
use super::extract::DocumentMemory;
use super::openapi::ApiDocument;
use super::parts::Parts;
use super::{fallback, routes};
use crate::metrics::Metrics;

const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                              connect-src 'self'; manifest-src 'self'; worker-src 'self'; base-uri 'none'; \
                              form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'; \
                              trusted-types worker";
const SHUTDOWN_SECONDS: u64 = 10;

pub fn server(
    listener: TcpListener,
    parts: Parts,
    access: AccessSettings,
    max_document_bytes: usize,
) -> std::io::Result<Server> {
    let access = Data::new(Access::new(access));
    let memory = Data::new(DocumentMemory::new(max_document_bytes));
    let api = Data::new(ApiDocument::new(routes::Routes::openapi()));
    let app = move || {
        App::new()
            .app_data(access.clone())
            .app_data(memory.clone())
            .app_data(api.clone())
            .configure(|config| parts.clone().register(config))
            .wrap(from_fn(finish))
            .configure(routes::configure)
            .default_service(web::to(fallback::answer))
    };
    Ok(HttpServer::new(app)
        .workers(crate::parallel::cores())
        .tcp_nodelay(true)
        .disable_signals()
        .shutdown_timeout(SHUTDOWN_SECONDS)
        .listen(listener)?
        .run())
}

/// Adds the headers that every reply has, and counts and logs it.
async fn finish(
    metrics: Data<Metrics>,
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    let started = Instant::now();
    let mut response = next.call(request).await?;
    add_safety_headers(response.headers_mut());

    metrics.requests.get_or_create(&[("status", class_of(response.status()))]).inc();
    tracing::debug!(
        method = %response.request().method(),
        // The pattern, not the path, which may hold a token.
        route = response.request().match_pattern(),
        status = response.status().as_u16(),
        ms = started.elapsed().as_millis(),
        "request"
    );
    Ok(response)
}

fn add_safety_headers(headers: &mut HeaderMap) {
    headers.insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(CONTENT_POLICY));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    if !headers.contains_key(header::CACHE_CONTROL) {
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    }
}

fn class_of(status: StatusCode) -> &'static str {
    match status.as_u16() {
        ..200 => "1xx",
        200..300 => "2xx",
        300..400 => "3xx",
        400..500 => "4xx",
        500.. => "5xx",
    }
}
