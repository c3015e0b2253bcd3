//! The HTTP interface: routes, authentication, errors, and the web app's files.

mod access;
mod assets;
mod extract;
mod openapi;
mod parts;
mod problem;
mod routes;
mod views;

use std::net::TcpListener;
use std::sync::Arc;

use actix_web::body::MessageBody;
use actix_web::dev::{Server, ServiceRequest, ServiceResponse};
use actix_web::http::header::{self, HeaderValue};
use actix_web::middleware::{Next, from_fn};
use actix_web::{App, HttpServer, web};

use access::Access;
pub use access::AccessSettings;
pub use parts::{Parts, Site};

use crate::service::Service;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; manifest-src 'self'; \
                      worker-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'; \
                      trusted-types worker";

pub struct State {
    pub service: Arc<Service>,
}

type Shared = web::Data<State>;
use problem::Reply;

pub fn server(listener: TcpListener, service: Arc<Service>, access: AccessSettings) -> std::io::Result<Server> {
    let memory = web::Data::new(extract::DocumentMemory::new(service.settings.reading.max_bytes));
    let state = Shared::new(State { service });
    let access = web::Data::new(Access::new(access));
    let app = move || {
        App::new()
            .app_data(state.clone())
            .app_data(access.clone())
            .app_data(memory.clone())
            .configure(|config| state.service.parts.clone().register(config))
            .wrap(from_fn(finish))
            .configure(routes::configure)
            .default_service(web::to(routes::fallback))
    };
    Ok(HttpServer::new(app)
        .workers(crate::parallel::cores())
        .tcp_nodelay(true)
        .disable_signals()
        .shutdown_timeout(10)
        .listen(listener)?
        .run())
}

/// Adds the headers that every reply has, and counts and logs it.
async fn finish(
    state: Shared,
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    let started = std::time::Instant::now();
    let mut response = next.call(request).await?;
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    if !headers.contains_key(header::CACHE_CONTROL) {
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    }
    let status = response.status().as_u16();
    let class = ["1xx", "2xx", "3xx", "4xx", "5xx"][usize::from(status / 100).clamp(1, 5) - 1];
    state.service.metrics.requests.get_or_create(&[("status", class)]).inc();
    // The pattern, not the path, which may hold a token.
    tracing::debug!(method = %response.request().method(), route = response.request().match_pattern(), status, ms = started.elapsed().as_millis(), "request");
    Ok(response)
}
