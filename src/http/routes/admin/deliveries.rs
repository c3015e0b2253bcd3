//! The outbox, for admins.

use actix_web::http::StatusCode;
use actix_web::web::Path;
use actix_web::{HttpRequest, HttpResponse, get, post};
use serde::Deserialize;

use crate::http::extract::Admin;
use crate::http::extract::{self, Paging};
use crate::http::problem::Problem;
use crate::http::views::{DeliveryView, List};
use crate::http::{Reply, Shared};
use crate::model::Time;
use crate::store::outbox;

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct DeliveryFilter {
    /// `pending`, `sent`, `skipped` or `failed`.
    state: Option<String>,
    subscriber: Option<String>,
}

/// List deliveries
#[utoipa::path(tag = "admin", params(Paging, DeliveryFilter), responses((status = 200, description = "The newest first", body = List<DeliveryView>)))]
#[get("/v1/admin/deliveries")]
pub async fn list_deliveries(state: Shared, _admin: Admin, request: HttpRequest) -> Reply {
    let (paging, filter) = (Paging::of(&request)?, extract::query::<DeliveryFilter>(&request)?);
    let wanted = filter.state.map(|name| name.parse()).transpose();
    let wanted = wanted.map_err(|_| Problem::bad_request("state is pending, sent, skipped or failed"))?;
    let subscriber = filter.subscriber.map(|id| extract::id(&id, "subscriber")).transpose()?;
    let deliveries = state
        .service
        .store
        .read()
        .await?
        .deliveries(&outbox::DeliveryFilter { subscriber, state: wanted }, paging.page()?)
        .await?;
    Ok(HttpResponse::Ok().json(paging.list(
        deliveries,
        |delivery| delivery.id.to_string(),
        |delivery| DeliveryView::new(delivery, &state.service.channels),
    )))
}

/// Read a delivery
#[utoipa::path(tag = "admin", responses((status = 200, description = "The delivery", body = DeliveryView)))]
#[get("/v1/admin/deliveries/{id}")]
pub async fn read_delivery(state: Shared, _admin: Admin, id: Path<String>) -> Reply {
    let delivery = state.service.store.read().await?.delivery(extract::id(&id, "delivery")?).await?;
    Ok(HttpResponse::Ok()
        .json(DeliveryView::new(delivery.ok_or_else(|| Problem::not_found("delivery"))?, &state.service.channels)))
}

/// Try a delivery again now
#[utoipa::path(tag = "admin", responses((status = 202, description = "It is pending again", body = DeliveryView)))]
#[post("/v1/admin/deliveries/{id}/retry")]
pub async fn retry_delivery(state: Shared, _admin: Admin, id: Path<String>) -> Reply {
    let (id, mut conn) = (extract::id(&id, "delivery")?, state.service.store.write().await?);
    let is_retried = conn.retry_delivery(id, Time::now()).await?;
    let delivery = conn.delivery(id).await?.ok_or_else(|| Problem::not_found("delivery"))?;
    conn.commit().await?;
    state.service.signals.to_send.raise();
    if !is_retried {
        return Err(Problem::new(StatusCode::CONFLICT, "this delivery was sent, or is being sent"));
    }
    Ok(HttpResponse::Accepted().json(DeliveryView::new(delivery, &state.service.channels)))
}
