//! The outbox, for admins.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, get, post};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::delivery::{DeliveryFilter, Outbox, RetryFilter};
use crate::http::extract::{Admin, NamedId, PageParams, Paged, PathId, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::http::views::{DeliveryView, List};
use crate::model::{DeliveryId, DeliveryState, SubscriberId, Time};

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct DeliveryParams {
    /// `pending`, `sent`, `skipped` or `failed`.
    state: Option<String>,
    subscriber: Option<String>,
}

extractor!(DeliveryFilter, |request| {
    let DeliveryParams { state, subscriber } = params(request)?;
    Ok(DeliveryFilter {
        state: state.as_deref().map(state_named).transpose()?,
        subscriber: subscriber.as_deref().map(SubscriberId::named).transpose()?,
    })
});

/// A misspelt filter is refused, since it would otherwise retry everything.
#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
struct RetryParams {
    /// `failed` (the default), `pending` or `skipped`.
    state: Option<String>,
    subscriber: Option<String>,
    /// Only those made at this RFC 3339 time or later.
    since: Option<String>,
    /// Only those whose reason starts so, such as `SMTP` or `HTTP 403`.
    reason: Option<String>,
}

extractor!(RetryFilter, |request| {
    let RetryParams { state, subscriber, since, reason } = params(request)?;
    let since = since.as_deref().map(str::parse::<Timestamp>).transpose();
    let since = since.map_err(|_| Problem::bad_request("since is an RFC 3339 time, such as 2026-03-01T08:00:00Z"))?;
    let reason = reason.unwrap_or_default();
    if reason.contains(char::is_control) {
        return Err(Problem::bad_request("no reason has control characters"));
    }
    Ok(RetryFilter {
        state: state.as_deref().map_or(Ok(DeliveryState::Failed), state_named)?,
        subscriber: subscriber.as_deref().map(SubscriberId::named).transpose()?,
        since: since.map_or(Time::EPOCH, Time::from),
        reason,
    })
});

fn state_named(name: &str) -> Result<DeliveryState, Problem> {
    name.parse().map_err(|_| Problem::bad_request("state is pending, sent, skipped or failed"))
}

#[derive(Serialize, utoipa::ToSchema)]
struct Retried {
    /// How many are due now.
    retried: u64,
}

/// List deliveries
#[utoipa::path(
    tag = "admin",
    params(PageParams, DeliveryParams),
    responses((status = 200, description = "The newest first", body = List<DeliveryView>))
)]
#[get("/v1/admin/deliveries")]
pub async fn list_deliveries(
    _: Admin,
    paged: Paged<DeliveryId>,
    filter: DeliveryFilter,
    outbox: Data<Outbox>,
) -> Reply {
    let reports = outbox.list(&filter, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(reports, |report| report.delivery.id, DeliveryView::from)))
}

/// Read a delivery
#[utoipa::path(tag = "admin", responses((status = 200, description = "The delivery", body = DeliveryView)))]
#[get("/v1/admin/deliveries/{id}")]
pub async fn read_delivery(_: Admin, PathId(id): PathId<DeliveryId>, outbox: Data<Outbox>) -> Reply {
    Ok(HttpResponse::Ok().json(DeliveryView::from(outbox.get(id).await?)))
}

/// Try a delivery again now
#[utoipa::path(tag = "admin", responses((status = 202, description = "It is pending again", body = DeliveryView)))]
#[post("/v1/admin/deliveries/{id}/retry")]
pub async fn retry_delivery(_: Admin, PathId(id): PathId<DeliveryId>, outbox: Data<Outbox>) -> Reply {
    Ok(HttpResponse::Accepted().json(DeliveryView::from(outbox.retry(id).await?)))
}

/// Try many deliveries again now
#[utoipa::path(
    tag = "admin",
    params(RetryParams),
    responses((status = 202, description = "They are pending again", body = Retried))
)]
#[post("/v1/admin/deliveries/retry")]
pub async fn retry_deliveries(_: Admin, filter: RetryFilter, outbox: Data<Outbox>) -> Reply {
    Ok(HttpResponse::Accepted().json(Retried { retried: outbox.retry_all(&filter).await? }))
}
