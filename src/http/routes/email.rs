//! Confirming addresses, and the pages behind the links in mails. A GET changes nothing, since mail scanners follow
//! links.

use actix_web::http::StatusCode;
use actix_web::web::{Data, Path};
use actix_web::{HttpResponse, get, post};
use quick_xml::escape::escape;
use serde::Deserialize;
use utoipa::ToSchema;

use crate::accounts::{Confirmation, EmailAddress, EmailLink, Emails};
use crate::http::extract::{Check, Checked, Me};
use crate::http::problem::{Problem, Reply};
use crate::model::DAY;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EmailRequest {
    address: String,
}

impl Check for EmailAddress {
    type Given = EmailRequest;

    fn check(given: EmailRequest) -> Result<Self, Problem> {
        Ok(Self::parse(&given.address)?)
    }
}

struct LinkPage {
    heading: &'static str,
    text: String,
    /// It posts to the page's own address.
    button: Option<&'static str>,
}

impl LinkPage {
    fn html(&self) -> String {
        let heading = self.heading;
        let text = escape(&self.text);
        let form = match self.button {
            Some(label) => format!("<form method=\"post\"><button class=\"primary wide\">{label}</button></form>"),
            None => String::new(),
        };
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
             <title>{heading} · Tidings</title><link rel=\"stylesheet\" href=\"/styles/base.css\">\
             <link rel=\"icon\" href=\"/icons/icon.svg\"></head>\
             <body><main class=\"alone\"><h1>{heading}</h1><p>{text}</p>{form}</main></body></html>\n"
        )
    }
}

/// Without a page, the link is one that we do not know.
fn show(page: Option<LinkPage>) -> HttpResponse {
    let status = if page.is_some() { StatusCode::OK } else { StatusCode::NOT_FOUND };
    let page = page.unwrap_or_else(|| LinkPage {
        heading: "This link no longer works",
        text: "It was replaced by a newer one, or its subscriber erased their data.".into(),
        button: None,
    });
    HttpResponse::build(status).content_type("text/html; charset=utf-8").body(page.html())
}

/// Send an address its confirmation mail, again if need be
#[utoipa::path(
    tag = "subscriber",
    request_body = EmailRequest,
    responses((status = 202, description = "The mail is queued"))
)]
#[post("/v1/me/emails")]
pub async fn confirm_email(Me(me): Me, Checked(address): Checked<EmailAddress>, emails: Data<Emails>) -> Reply {
    match emails.ask_again(me, &address).await? {
        Confirmation::Queued => Ok(HttpResponse::Accepted().finish()),
        Confirmation::OverDailyLimit => {
            let detail = "this address has had today's limit of confirmation mails";
            Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, detail).retry_after(DAY.as_secs()))
        }
    }
}

/// A page with a button that confirms an address
#[utoipa::path(
    tag = "anyone",
    responses((status = 200, description = "The page", content_type = "text/html", body = String))
)]
#[get("/email/confirm/{token}")]
pub async fn confirm_page(token: Path<String>, emails: Data<Emails>) -> Reply {
    let address = emails.address_of(EmailLink::Confirm(&token)).await?;
    Ok(show(address.map(|address| LinkPage {
        heading: "Confirm your address",
        text: format!("Should Tidings send news to {address}?"),
        button: Some("Confirm"),
    })))
}

/// Confirm an address
#[utoipa::path(
    tag = "anyone",
    responses((status = 200, description = "It is confirmed", content_type = "text/html", body = String))
)]
#[post("/email/confirm/{token}")]
pub async fn confirm(token: Path<String>, emails: Data<Emails>) -> Reply {
    let address = emails.follow(EmailLink::Confirm(&token)).await?;
    Ok(show(address.map(|address| LinkPage {
        heading: "Confirmed",
        text: format!("News will reach {address}. Each mail has a link to unsubscribe."),
        button: None,
    })))
}

/// A page with a button that unsubscribes an address
#[utoipa::path(
    tag = "anyone",
    responses((status = 200, description = "The page", content_type = "text/html", body = String))
)]
#[get("/email/unsubscribe/{token}")]
pub async fn unsubscribe_page(token: Path<String>, emails: Data<Emails>) -> Reply {
    let address = emails.address_of(EmailLink::Unsubscribe(&token)).await?;
    Ok(show(address.map(|address| LinkPage {
        heading: "Unsubscribe",
        text: format!("Should Tidings stop sending this news to {address}?"),
        button: Some("Unsubscribe"),
    })))
}

/// Unsubscribe an address, in one click (RFC 8058)
#[utoipa::path(
    tag = "anyone",
    responses((status = 200, description = "It is unsubscribed", content_type = "text/html", body = String))
)]
#[post("/email/unsubscribe/{token}")]
pub async fn unsubscribe(token: Path<String>, emails: Data<Emails>) -> Reply {
    let address = emails.follow(EmailLink::Unsubscribe(&token)).await?;
    Ok(show(address.map(|address| LinkPage {
        heading: "Unsubscribed",
        text: format!("No more of this news will go to {address}."),
        button: None,
    })))
}
