//! A subscriber's own account.

use actix_web::http::{StatusCode, header};
use actix_web::web::{Bytes, Path, Payload};
use actix_web::{HttpRequest, HttpResponse, delete, get, patch, post};
use futures_util::{StreamExt, stream};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

use super::label;
use crate::accounts::Holder;
use crate::http::extract::Me;
use crate::http::extract::MeEvenIfSuspended;
use crate::http::extract::{self, Paging, given};
use crate::http::problem::Problem;
use crate::http::views::{
    DeliveryView, DeviceView, ItemView, List, ProfileView, QuietHours, SubscriberView, TokenView,
};
use crate::http::{Reply, Shared};
use crate::model::{Grant, Owner, Page, SubscriberId};
use crate::profile::schedule::time_of_day;
use crate::store::outbox::DeliveryFilter;

#[derive(Serialize, ToSchema)]
struct MeView {
    #[serde(flatten)]
    subscriber: SubscriberView,
    /// The key that this subscriber's webhooks are signed with.
    webhook_secret: String,
}

/// What is left out stays as it is, and null clears it.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct MeChange {
    /// An IANA name.
    #[serde(default, deserialize_with = "given")]
    time_zone: Option<Option<String>>,
    #[serde(default, deserialize_with = "given")]
    quiet_hours: Option<Option<QuietHours>>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct EmailRequest {
    address: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct OwnTokenRequest {
    label: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct RecoveryLink {
    id: String,
    token: String,
    /// It opens the app as this subscriber.
    link: String,
    /// The link as a QR code: rows of `0` and `1`, without a margin.
    qr: Vec<String>,
}

async fn view(state: &Shared, id: SubscriberId) -> Result<MeView, Problem> {
    let mut conn = state.service.store.read().await?;
    let subscriber = conn.subscriber(id).await?.ok_or_else(|| Problem::not_found("subscriber"))?;
    Ok(MeView {
        subscriber: SubscriberView::new(&subscriber, &conn.emails_of(&[id]).await?),
        webhook_secret: subscriber.webhook_secret,
    })
}

fn checked_zone(name: String) -> Result<String, Problem> {
    let zone = jiff::tz::TimeZone::get(&name).ok();
    zone.as_ref()
        .and_then(|zone| zone.iana_name())
        .map(str::to_owned)
        .ok_or_else(|| Problem::invalid(format!("time_zone {name:?} is not an IANA time zone, such as Asia/Yangon")))
}

fn checked_quiet(hours: QuietHours) -> Result<crate::model::QuietHours, Problem> {
    let times = time_of_day(&hours.start).zip(time_of_day(&hours.end));
    let span = times.and_then(|(start, end)| crate::model::QuietHours::new(start, end));
    span.ok_or_else(|| {
        Problem::invalid(
            "quiet_hours takes two different times of day, such as {\"start\": \"22:00\", \"end\": \"07:00\"}",
        )
    })
}

/// Read my account
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The account", body = MeView)))]
#[get("/v1/me")]
pub async fn read_me(state: Shared, me: Me) -> Reply {
    Ok(HttpResponse::Ok().json(view(&state, me.0).await?))
}

/// Set my time zone or quiet hours
#[utoipa::path(tag = "subscriber", request_body = MeChange, responses((status = 200, description = "The account", body = MeView)))]
#[patch("/v1/me")]
pub async fn change_me(state: Shared, me: Me, request: HttpRequest, payload: Payload) -> Reply {
    let change: MeChange = extract::json(&request, payload).await?;
    let zone = change.time_zone.map(|zone| zone.map(checked_zone).transpose()).transpose()?;
    let quiet = change.quiet_hours.map(|hours| hours.map(checked_quiet).transpose()).transpose()?;
    state
        .service
        .change_hours(me.0, |hours| {
            hours.time_zone = zone.unwrap_or(hours.time_zone.take());
            hours.quiet = quiet.unwrap_or(hours.quiet);
        })
        .await?;
    Ok(HttpResponse::Ok().json(view(&state, me.0).await?))
}

/// Erase everything of mine
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is erased")))]
#[delete("/v1/me")]
pub async fn erase_me(state: Shared, me: MeEvenIfSuspended) -> Reply {
    state.service.erase_subscriber(me.0).await?;
    Ok(HttpResponse::NoContent().finish())
}

/// Export everything of mine
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "`me`, `devices`, `profiles` and `inbox`, each as its own route gives it", body = Object)))]
#[get("/v1/me/export")]
pub async fn export_me(state: Shared, Me(id): Me) -> Reply {
    let account = json!(view(&state, id).await?);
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

/// Send an address its confirmation mail, again if need be
#[utoipa::path(tag = "subscriber", request_body = EmailRequest, responses((status = 202, description = "The mail is queued")))]
#[post("/v1/me/emails")]
pub async fn confirm_email(state: Shared, me: Me, request: HttpRequest, payload: Payload) -> Reply {
    let EmailRequest { address } = extract::json(&request, payload).await?;
    if !state.service.confirm_again(me.0, &address).await? {
        return Err(Problem::new(
            StatusCode::TOO_MANY_REQUESTS,
            "this address has had today's limit of confirmation mails",
        )
        .retry_after(86_400));
    }
    Ok(HttpResponse::Accepted().finish())
}

/// Make a recovery link, which adds another device
#[utoipa::path(tag = "subscriber", request_body = OwnTokenRequest, responses((status = 201, description = "A further token of mine", body = RecoveryLink)))]
#[post("/v1/me/tokens")]
pub async fn add_own_token(state: Shared, me: Me, request: HttpRequest, payload: Payload) -> Reply {
    let wanted: OwnTokenRequest = extract::json(&request, payload).await?;
    let issued = state.service.parts.tokens.issue(&Grant::Subscriber(me.0), &label(wanted.label)).await?;
    let link = format!("{}/#/join/{}", state.service.settings.public_url, issued.token);
    let rows = |code: qrcode::QrCode| {
        code.to_colors()
            .chunks(code.width())
            .map(|row| row.iter().map(|color| color.select('1', '0')).collect())
            .collect()
    };
    let qr = qrcode::QrCode::new(&link).map(rows).unwrap_or_default();
    Ok(HttpResponse::Created().json(RecoveryLink { id: issued.id.to_string(), token: issued.token, link, qr }))
}

/// List my tokens
#[utoipa::path(tag = "subscriber", params(Paging), responses((status = 200, description = "The oldest first", body = List<TokenView>)))]
#[get("/v1/me/tokens")]
pub async fn list_own_tokens(state: Shared, me: Me, request: HttpRequest) -> Reply {
    let paging = Paging::of(&request)?;
    let tokens = state.service.parts.tokens.list(Holder::Subscriber(me.0), paging.page()?).await?;
    Ok(HttpResponse::Ok().json(paging.list(tokens, |token| token.id.to_string(), TokenView::from)))
}

/// Revoke one of my tokens
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is revoked")))]
#[delete("/v1/me/tokens/{id}")]
pub async fn revoke_own_token(state: Shared, me: Me, id: Path<String>) -> Reply {
    state.service.parts.tokens.revoke(Owner::Subscriber(me.0), extract::id(&id, "token")?).await?;
    Ok(HttpResponse::NoContent().finish())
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
