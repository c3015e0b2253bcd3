//! Subscribers, for admins.

use actix_web::web::{Path, Payload};
use actix_web::{HttpRequest, HttpResponse, delete, get, patch, post};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::http::extract::Admin;
use crate::http::extract::{self, Paging};
use crate::http::problem::Problem;
use crate::http::views::{Credentials, List, SubscriberView};
use crate::http::{Reply, Shared};
use crate::model::{Owner, SubscriberId};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewSubscriber {
    /// They count as confirmed.
    #[serde(default)]
    emails: Vec<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Suspension {
    /// A suspended subscriber gets no results, and can only erase their data.
    suspended: bool,
}

#[derive(Serialize, ToSchema)]
struct SubscriberDetail {
    #[serde(flatten)]
    subscriber: SubscriberView,
    profiles: usize,
    devices: usize,
}

async fn detail(state: &Shared, id: SubscriberId) -> Reply {
    let mut conn = state.service.store.read().await?;
    let subscriber = conn.subscriber(id).await?.ok_or_else(|| Problem::not_found("subscriber"))?;
    let subscriber = SubscriberView::new(&subscriber, &conn.emails_of(&[id]).await?);
    Ok(HttpResponse::Ok().json(SubscriberDetail {
        subscriber,
        profiles: conn.profile_count(Owner::Subscriber(id)).await?,
        devices: conn.device_count(id).await?,
    }))
}

/// Create a subscriber, with confirmed addresses
#[utoipa::path(tag = "admin", request_body = NewSubscriber, responses((status = 201, description = "The new subscriber", body = Credentials)))]
#[post("/v1/admin/subscribers")]
pub async fn create_subscriber(state: Shared, _admin: Admin, request: HttpRequest, payload: Payload) -> Reply {
    let NewSubscriber { emails } = extract::json(&request, payload).await?;
    let (id, token) = state.service.sign_up(&emails).await?;
    Ok(HttpResponse::Created().json(Credentials { id: id.to_string(), token }))
}

/// List the subscribers
#[utoipa::path(tag = "admin", params(Paging), responses((status = 200, description = "The oldest first", body = List<SubscriberView>)))]
#[get("/v1/admin/subscribers")]
pub async fn list_subscribers(state: Shared, _admin: Admin, request: HttpRequest) -> Reply {
    let (paging, mut conn) = (Paging::of(&request)?, state.service.store.read().await?);
    let subscribers = conn.subscribers(paging.page()?).await?;
    let emails = conn.emails_of(&subscribers.iter().map(|subscriber| subscriber.id).collect::<Vec<_>>()).await?;
    Ok(HttpResponse::Ok().json(paging.list(
        subscribers,
        |subscriber| subscriber.id.to_string(),
        |subscriber| SubscriberView::new(&subscriber, &emails),
    )))
}

/// Read a subscriber
#[utoipa::path(tag = "admin", responses((status = 200, description = "The subscriber", body = SubscriberDetail)))]
#[get("/v1/admin/subscribers/{id}")]
pub async fn read_subscriber(state: Shared, _admin: Admin, id: Path<String>) -> Reply {
    detail(&state, extract::id(&id, "subscriber")?).await
}

/// Suspend a subscriber, or end that
#[utoipa::path(tag = "admin", request_body = Suspension, responses((status = 200, description = "The subscriber", body = SubscriberDetail)))]
#[patch("/v1/admin/subscribers/{id}")]
pub async fn suspend_subscriber(
    state: Shared,
    _admin: Admin,
    id: Path<String>,
    request: HttpRequest,
    payload: Payload,
) -> Reply {
    let (id, Suspension { suspended }) = (extract::id(&id, "subscriber")?, extract::json(&request, payload).await?);
    let mut conn = state.service.store.write().await?;
    conn.set_suspended(id, suspended).await?;
    conn.commit().await?;
    detail(&state, id).await
}

/// Erase a subscriber, with everything of theirs
#[utoipa::path(tag = "admin", responses((status = 204, description = "They are erased")))]
#[delete("/v1/admin/subscribers/{id}")]
pub async fn delete_subscriber(state: Shared, _admin: Admin, id: Path<String>) -> Reply {
    state.service.erase_subscriber(extract::id(&id, "subscriber")?).await?;
    Ok(HttpResponse::NoContent().finish())
}
