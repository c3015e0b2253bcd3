//! Confirming addresses, and the pages behind the links in mails. A GET changes nothing, since mail scanners follow
//! links.

use actix_web::http::{StatusCode, header};
use actix_web::web::{Data, Path};
use actix_web::{HttpRequest, HttpResponse, delete, get, post};
use quick_xml::escape::escape;
use serde::Deserialize;
use utoipa::ToSchema;

use crate::accounts::{Addressee, Confirmation, EmailAddress, EmailLink, Emails};
use crate::http::extract::{Check, Checked, Me, extractor};
use crate::http::problem::{Problem, Reply};
use crate::locale::{Locale, say};
use crate::model::DAY;
use crate::profile::preferences::Language;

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
    heading: String,
    text: String,
    /// It posts to the page's own address.
    button: Option<String>,
}

impl LinkPage {
    fn html(&self, locale: &Locale) -> String {
        let language = locale.catalogue.attributes();
        let heading = escape(&self.heading);
        let text = escape(&self.text);
        let form = match &self.button {
            Some(label) => {
                format!("<form method=\"post\"><button class=\"primary wide\">{}</button></form>", escape(label))
            }
            None => String::new(),
        };
        format!(
            "<!DOCTYPE html>\n<html {language}><head><meta charset=\"utf-8\">\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
             <title>{heading} · Tidings</title><link rel=\"stylesheet\" href=\"/styles/base.css\">\
             <link rel=\"icon\" href=\"/icons/icon.svg\"></head>\
             <body><main class=\"alone\"><h1>{heading}</h1><p>{text}</p>{form}</main></body></html>\n"
        )
    }
}

/// The browser's first language, for a visitor whom we do not know.
struct Visitor(Locale);
extractor!(Visitor, |request| {
    let accepted = request.headers().get(header::ACCEPT_LANGUAGE).and_then(|value| value.to_str().ok());
    let language = accepted.and_then(|list| Language::parse(list.split([',', ';']).next()?.trim()));
    Ok(Visitor(Locale::new(language.as_ref(), None)))
});

/// Without an addressee, the link is one that we do not know.
fn show(addressee: Option<Addressee>, Visitor(visitor): Visitor, page: fn(&str, &Locale) -> LinkPage) -> HttpResponse {
    let (status, html) = match addressee {
        Some(Addressee { address, locale }) => (StatusCode::OK, page(&address, &locale).html(&locale)),
        None => (StatusCode::NOT_FOUND, dead_link(&visitor).html(&visitor)),
    };
    HttpResponse::build(status).content_type("text/html; charset=utf-8").body(html)
}

fn dead_link(locale: &Locale) -> LinkPage {
    LinkPage {
        heading: say!(locale, "This link no longer works"),
        text: say!(locale, "It was replaced by a newer one, or its subscriber erased their data."),
        button: None,
    }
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

/// Remove an address
///
/// It gets no more mail, and lets nobody sign in, until it is confirmed again.
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is removed")))]
#[delete("/v1/me/emails/{address}")]
pub async fn remove_email(Me(me): Me, address: Path<String>, emails: Data<Emails>) -> Reply {
    let address = EmailAddress::parse(&address).map_err(|_| Problem::not_found("address"))?;
    emails.remove(me, &address).await?;
    Ok(HttpResponse::NoContent().finish())
}

/// A page with a button that confirms an address
#[utoipa::path(
    tag = "anyone",
    responses((status = 200, description = "The page", content_type = "text/html", body = String))
)]
#[get("/email/confirm/{token}")]
pub async fn confirm_page(token: Path<String>, visitor: Visitor, emails: Data<Emails>) -> Reply {
    let addressee = emails.addressee(EmailLink::Confirm(&token)).await?;
    Ok(show(addressee, visitor, |address, locale| LinkPage {
        heading: say!(locale, "Confirm your address"),
        text: say!(locale, "Should Tidings send news to {address}?", address = address),
        button: Some(say!(locale, "Confirm")),
    }))
}

/// Confirm an address
#[utoipa::path(
    tag = "anyone",
    responses((status = 200, description = "It is confirmed", content_type = "text/html", body = String))
)]
#[post("/email/confirm/{token}")]
pub async fn confirm(token: Path<String>, visitor: Visitor, emails: Data<Emails>) -> Reply {
    let addressee = emails.follow(EmailLink::Confirm(&token)).await?;
    Ok(show(addressee, visitor, |address, locale| LinkPage {
        heading: say!(locale, "Confirmed"),
        text: say!(locale, "News will reach {address}. Each mail has a link to unsubscribe.", address = address),
        button: None,
    }))
}

/// A page with a button that unsubscribes an address
#[utoipa::path(
    tag = "anyone",
    responses((status = 200, description = "The page", content_type = "text/html", body = String))
)]
#[get("/email/unsubscribe/{token}")]
pub async fn unsubscribe_page(token: Path<String>, visitor: Visitor, emails: Data<Emails>) -> Reply {
    let addressee = emails.addressee(EmailLink::Unsubscribe(&token)).await?;
    Ok(show(addressee, visitor, |address, locale| LinkPage {
        heading: say!(locale, "Unsubscribe"),
        text: say!(locale, "Should Tidings stop sending this news to {address}?", address = address),
        button: Some(say!(locale, "Unsubscribe")),
    }))
}

/// Unsubscribe an address, in one click (RFC 8058)
#[utoipa::path(
    tag = "anyone",
    responses((status = 200, description = "It is unsubscribed", content_type = "text/html", body = String))
)]
#[post("/email/unsubscribe/{token}")]
pub async fn unsubscribe(token: Path<String>, visitor: Visitor, emails: Data<Emails>) -> Reply {
    let addressee = emails.follow(EmailLink::Unsubscribe(&token)).await?;
    Ok(show(addressee, visitor, |address, locale| LinkPage {
        heading: say!(locale, "Unsubscribed"),
        text: say!(locale, "No more of this news will go to {address}.", address = address),
        button: None,
    }))
}
