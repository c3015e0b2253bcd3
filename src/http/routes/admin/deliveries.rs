//! The outbox, for admins.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, get, post};
use serde::Deserialize;

use crate::delivery::{DeliveryFilter, Outbox};
use crate::http::extract::{Admin, NamedId, PageParams, Paged, PathId, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::http::views::{DeliveryView, List};
use crate::model::{DeliveryId, SubscriberId};

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct DeliveryParams {
    /// `pending`, `sent`, `skipped` or `failed`.
    state: Option<String>,
    subscriber: Option<String>,
}

extractor!(DeliveryFilter, |request| {
    let DeliveryParams { state, subscriber } = params(request)?;
    let state = state.as_deref().map(str::parse).transpose();
    Ok(DeliveryFilter {
        state: state.map_err(|_| Problem::bad_request("state is pending, sent, skipped or failed"))?,
        subscriber: subscriber.as_deref().map(SubscriberId::named).transpose()?,
    })
});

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
