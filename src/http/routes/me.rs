//! A subscriber's own account.

use actix_web::http::header;
use actix_web::web::Bytes;
use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, delete, get, patch};
use futures_util::{StreamExt, stream};
use jiff::tz::TimeZone;
use serde::Deserialize;
use serde_json::json;
use utoipa::ToSchema;

use crate::accounts::{HoursChange, Subscribers};
use crate::http::extract::Me;
use crate::http::extract::MeEvenIfSuspended;
use crate::http::extract::{Check, Checked};
use crate::http::extract::{Paging, given};
use crate::http::problem::Problem;
use crate::http::views::{DeliveryView, DeviceView, ItemView, List, ProfileView};
use crate::http::views::{MeView, QuietHoursView};
use crate::http::{Reply, Shared};
use crate::model::{Owner, Page, QuietHours};
use crate::profile::schedule::time_of_day;
use crate::store::outbox::DeliveryFilter;

/// What is left out stays as it is, and null clears it.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MeChange {
    /// An IANA name.
    #[serde(default, deserialize_with = "given")]
    time_zone: Option<Option<String>>,
    #[serde(default, deserialize_with = "given")]
    quiet_hours: Option<Option<QuietHoursView>>,
}

impl Check for HoursChange {
    type Given = MeChange;

    fn check(given: MeChange) -> Result<Self, Problem> {
        Ok(Self {
            time_zone: given.time_zone.map(|zone| zone.map(checked_zone).transpose()).transpose()?,
            quiet: given.quiet_hours.map(|hours| hours.map(checked_quiet).transpose()).transpose()?,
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

/// Set my time zone or quiet hours
#[utoipa::path(
    tag = "subscriber",
    request_body = MeChange,
    responses((status = 200, description = "The account", body = MeView))
)]
#[patch("/v1/me")]
pub async fn change_me(Me(me): Me, Checked(change): Checked<HoursChange>, subscribers: Data<Subscribers>) -> Reply {
    subscribers.change_hours(me, change).await?;
    Ok(HttpResponse::Ok().json(MeView::from(subscribers.account(me).await?)))
}

/// Erase everything of mine
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is erased")))]
#[delete("/v1/me")]
pub async fn erase_me(MeEvenIfSuspended(me): MeEvenIfSuspended, subscribers: Data<Subscribers>) -> Reply {
    subscribers.erase(me).await?;
    Ok(HttpResponse::NoContent().finish())
}

/// Export everything of mine
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "`me`, `devices`, `profiles` and `inbox`, each as its own route gives it", body = Object)))]
#[get("/v1/me/export")]
pub async fn export_me(state: Shared, Me(id): Me) -> Reply {
    let account = json!(MeView::from(state.service.parts.subscribers.account(id).await?));
    let mut conn = state.service.store.read().await?;
    let hours = conn.subscriber(id).await?.map(|subscriber| subscriber.hours).unwrap_or_default();
    let devices: Vec<_> = conn.devices_of(&[id]).await?.into_iter().map(DeviceView::from).collect();
    let profiles: Vec<_> = conn
        .profiles(Owner::Subscriber(id), Page::ALL)
        .await?
        .into_iter()
        .map(|stored| ProfileView::new(stored, &hours))
        .collect();
    let head =
        format!("{{\"me\":{account},\"devices\":{},\"profiles\":{},\"inbox\":[", json!(devices), json!(profiles));
    // An inbox may be large, so it goes out a page at a time.
    let items = stream::try_unfold((state, None), move |(state, after)| async move {
        let page = state.service.store.read().await?.inbox(id, None, Page { after, limit: 50 }).await?;
        let Some(last) = page.last().map(|item| item.id()) else { return Ok::<_, Problem>(None) };
        let texts: Vec<_> = page.into_iter().map(|item| json!(ItemView::new(item, 0)).to_string()).collect();
        Ok(Some((
            Bytes::from(format!("{}\n{}", if after.is_some() { "," } else { "" }, texts.join(",\n"))),
            (state, Some(last)),
        )))
    });
    let body = stream::iter([Ok(head.into())]).chain(items).chain(stream::iter([Ok(Bytes::from_static(b"]}\n"))]));
    Ok(HttpResponse::Ok()
        .content_type("application/json")
        .insert_header((header::CONTENT_DISPOSITION, "attachment; filename=\"tidings.json\""))
        .streaming(body))
}

/// List my deliveries, with the reason for each that did not arrive
#[utoipa::path(tag = "subscriber", params(Paging), responses((status = 200, description = "The newest first", body = List<DeliveryView>)))]
#[get("/v1/me/deliveries")]
pub async fn list_own_deliveries(state: Shared, me: Me, request: HttpRequest) -> Reply {
    let paging = Paging::of(&request)?;
    let deliveries = state
        .service
        .store
        .read()
        .await?
        .deliveries(&DeliveryFilter { subscriber: Some(me.0), state: None }, paging.page()?)
        .await?;
    Ok(HttpResponse::Ok().json(paging.list(
        deliveries,
        |delivery| delivery.id.to_string(),
        |delivery| DeliveryView::new(delivery, &state.service.channels),
    )))
}
