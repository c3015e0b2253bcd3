//! A subscriber's own account.

use actix_web::web::Data;
use actix_web::{HttpResponse, delete, get, patch};
use jiff::tz::TimeZone;
use serde::Deserialize;
use utoipa::ToSchema;

use crate::accounts::{AccountChange, Subscribers};
use crate::http::extract::Me;
use crate::http::extract::MeEvenIfSuspended;
use crate::http::extract::given;
use crate::http::extract::{Check, Checked};
use crate::http::problem::Problem;
use crate::http::problem::Reply;
use crate::http::views::{MeView, QuietHoursView};
use crate::model::QuietHours;
use crate::profile::preferences::Language;
use crate::profile::schedule::time_of_day;

/// What is left out stays as it is, and null clears it.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MeChange {
    /// An IANA name.
    #[serde(default, deserialize_with = "given")]
    time_zone: Option<Option<String>>,
    #[serde(default, deserialize_with = "given")]
    quiet_hours: Option<Option<QuietHoursView>>,
    /// A tag such as `fr` or `fr-CA`: the language of the service's own words, and which translation of an alert to
    /// send unless a profile says.
    #[serde(default, deserialize_with = "given")]
    language: Option<Option<String>>,
}

impl Check for AccountChange {
    type Given = MeChange;

    fn check(given: MeChange) -> Result<Self, Problem> {
        Ok(Self {
            time_zone: given.time_zone.map(|zone| zone.map(checked_zone).transpose()).transpose()?,
            quiet: given.quiet_hours.map(|hours| hours.map(checked_quiet).transpose()).transpose()?,
            language: given.language.map(|tag| tag.as_deref().map(checked_language).transpose()).transpose()?,
        })
    }
}

/// Gives the name as IANA spells it.
fn checked_zone(name: String) -> Result<String, Problem> {
    match TimeZone::get(&name).ok().as_ref().and_then(TimeZone::iana_name) {
        Some(name) => Ok(name.to_owned()),
        None => Err(Problem::invalid(format!("time_zone {name:?} is not an IANA time zone, such as Asia/Yangon"))),
    }
}

fn checked_language(tag: &str) -> Result<Language, Problem> {
    Language::parse(tag).ok_or_else(|| Problem::invalid(Language::EXPECTED))
}

fn checked_quiet(given: QuietHoursView) -> Result<QuietHours, Problem> {
    let read = || QuietHours::new(time_of_day(&given.start)?, time_of_day(&given.end)?);
    read().ok_or_else(|| {
        Problem::invalid(r#"quiet_hours takes two different times of day, such as {"start": "22:00", "end": "07:00"}"#)
    })
}

/// Read my account
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The account", body = MeView)))]
#[get("/v1/me")]
pub async fn read_me(Me(me): Me, subscribers: Data<Subscribers>) -> Reply {
    Ok(HttpResponse::Ok().json(MeView::from(subscribers.account(me).await?)))
}

/// Set my time zone, quiet hours or language
#[utoipa::path(
    tag = "subscriber",
    request_body = MeChange,
    responses((status = 200, description = "The account", body = MeView))
)]
#[patch("/v1/me")]
pub async fn change_me(Me(me): Me, Checked(change): Checked<AccountChange>, subscribers: Data<Subscribers>) -> Reply {
    subscribers.change(me, change).await?;
    Ok(HttpResponse::Ok().json(MeView::from(subscribers.account(me).await?)))
}

/// Erase everything of mine
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is erased")))]
#[delete("/v1/me")]
pub async fn erase_me(MeEvenIfSuspended(me): MeEvenIfSuspended, subscribers: Data<Subscribers>) -> Reply {
    subscribers.erase(me).await?;
    Ok(HttpResponse::NoContent().finish())
}
