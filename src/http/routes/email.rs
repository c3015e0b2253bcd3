//! The pages behind the links in mails. A GET changes nothing, since mail scanners follow links.

use actix_web::http::StatusCode;
use actix_web::web::Path;
use actix_web::{HttpResponse, get, post};
use quick_xml::escape::escape;

use crate::http::{Reply, Shared};
use crate::model::EmailState;
use crate::store::emails::EmailLink;

fn page(status: StatusCode, heading: &str, text: &str, button: Option<&str>) -> Reply {
    let form = button
        .map(|label| format!("<form method=\"post\"><button class=\"primary wide\">{label}</button></form>"))
        .unwrap_or_default();
    Ok(HttpResponse::build(status).content_type("text/html; charset=utf-8").body(format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <title>{heading} · Tidings</title><link rel=\"stylesheet\" href=\"/styles/base.css\"><link rel=\"icon\" href=\"/icons/icon.svg\"></head>\
         <body><main class=\"alone\"><h1>{heading}</h1><p>{}</p>{form}</main></body></html>\n",
        escape(text)
    )))
}

fn unknown() -> Reply {
    page(
        StatusCode::NOT_FOUND,
        "This link no longer works",
        "It was replaced by a newer one, or its subscriber erased their data.",
        None,
    )
}

/// A page with a button that confirms an address
#[utoipa::path(tag = "anyone", responses((status = 200, description = "The page", content_type = "text/html", body = String)))]
#[get("/email/confirm/{token}")]
pub async fn confirm_page(state: Shared, token: Path<String>) -> Reply {
    let Some(email) = state.service.store.read().await?.email_by_link(EmailLink::Confirm(&token)).await? else {
        return unknown();
    };
    page(
        StatusCode::OK,
        "Confirm your address",
        &format!("Should Tidings send news to {}?", email.address),
        Some("Confirm"),
    )
}

/// Confirm an address
#[utoipa::path(tag = "anyone", responses((status = 200, description = "It is confirmed", content_type = "text/html", body = String)))]
#[post("/email/confirm/{token}")]
pub async fn confirm(state: Shared, token: Path<String>) -> Reply {
    let mut conn = state.service.store.write().await?;
    let Some(email) = conn.email_by_link(EmailLink::Confirm(&token)).await? else { return unknown() };
    conn.set_email_state(&email, EmailState::Confirmed).await?;
    conn.commit().await?;
    page(
        StatusCode::OK,
        "Confirmed",
        &format!("News will reach {}. Each mail has a link to unsubscribe.", email.address),
        None,
    )
}

/// A page with a button that unsubscribes an address
#[utoipa::path(tag = "anyone", responses((status = 200, description = "The page", content_type = "text/html", body = String)))]
#[get("/email/unsubscribe/{token}")]
pub async fn unsubscribe_page(state: Shared, token: Path<String>) -> Reply {
    let Some(email) = state.service.store.read().await?.email_by_link(EmailLink::Unsubscribe(&token)).await? else {
        return unknown();
    };
    page(
        StatusCode::OK,
        "Unsubscribe",
        &format!("Should Tidings stop sending this news to {}?", email.address),
        Some("Unsubscribe"),
    )
}

/// Unsubscribe an address, in one click (RFC 8058)
#[utoipa::path(tag = "anyone", responses((status = 200, description = "It is unsubscribed", content_type = "text/html", body = String)))]
#[post("/email/unsubscribe/{token}")]
pub async fn unsubscribe(state: Shared, token: Path<String>) -> Reply {
    let mut conn = state.service.store.write().await?;
    let Some(email) = conn.email_by_link(EmailLink::Unsubscribe(&token)).await? else { return unknown() };
    conn.set_email_state(&email, EmailState::Unsubscribed).await?;
    conn.commit().await?;
    page(StatusCode::OK, "Unsubscribed", &format!("No more of this news will go to {}.", email.address), None)
}
