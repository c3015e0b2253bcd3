//! Push subscriptions.

use actix_web::web::{Path, Payload};
use actix_web::{HttpRequest, HttpResponse, delete, get, post, put};
use serde::Deserialize;
use utoipa::ToSchema;

use super::{committed, label};
use crate::http::extract::Me;
use crate::http::extract::{self, Paging};
use crate::http::views::{Created, DeviceView, List};
use crate::http::{Reply, Shared};
use crate::model::DeviceId;
use crate::store::devices::Subscription;

/// A browser's `PushSubscription` as JSON, with an optional label.
#[derive(Deserialize, ToSchema)]
struct PushSubscription {
    endpoint: String,
    keys: PushKeys,
    label: Option<String>,
}

#[derive(Deserialize, ToSchema)]
struct PushKeys {
    p256dh: String,
    auth: String,
}

async fn save(
    state: &Shared,
    me: Me,
    id: Option<DeviceId>,
    request: &HttpRequest,
    payload: Payload,
) -> Result<Created, crate::http::problem::Problem> {
    let PushSubscription { endpoint, keys, label: given } = extract::json(request, payload).await?;
    let subscription = Subscription { endpoint, p256dh: keys.p256dh, auth: keys.auth };
    Ok(Created { id: state.service.save_device(me.0, id, subscription, &label(given)).await?.to_string() })
}

/// Add a device
///
/// An endpoint that I have already keeps its id.
#[utoipa::path(tag = "subscriber", request_body = PushSubscription, responses((status = 201, description = "The device", body = Created)))]
#[post("/v1/devices")]
pub async fn add_device(state: Shared, me: Me, request: HttpRequest, payload: Payload) -> Reply {
    Ok(HttpResponse::Created().json(save(&state, me, None, &request, payload).await?))
}

/// Give a device its renewed subscription
#[utoipa::path(tag = "subscriber", request_body = PushSubscription, responses((status = 200, description = "The device, under the same id", body = Created)))]
#[put("/v1/devices/{id}")]
pub async fn renew_device(state: Shared, me: Me, id: Path<String>, request: HttpRequest, payload: Payload) -> Reply {
    Ok(HttpResponse::Ok().json(save(&state, me, Some(extract::id(&id, "device")?), &request, payload).await?))
}

/// List my devices
#[utoipa::path(tag = "subscriber", params(Paging), responses((status = 200, description = "The oldest first", body = List<DeviceView>)))]
#[get("/v1/devices")]
pub async fn list_devices(state: Shared, me: Me, request: HttpRequest) -> Reply {
    let paging = Paging::of(&request)?;
    let after = paging.after()?;
    let mut devices = state.service.store.read().await?.devices_of(&[me.0]).await?;
    devices.retain(|device| Some(device.id) > after);
    Ok(HttpResponse::Ok().json(paging.list(devices, |device| device.id.to_string(), DeviceView::from)))
}

/// Remove a device
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is removed")))]
#[delete("/v1/devices/{id}")]
pub async fn delete_device(state: Shared, me: Me, id: Path<String>) -> Reply {
    let mut conn = state.service.store.write().await?;
    let was_there = conn.delete_device(me.0, extract::id(&id, "device")?).await?;
    committed(conn, was_there, "device").await
}

/// Send a device a test notification
#[utoipa::path(tag = "subscriber", responses((status = 202, description = "The delivery, which `/v1/me/deliveries` then shows", body = Created)))]
#[post("/v1/devices/{id}/test")]
pub async fn test_device(state: Shared, me: Me, id: Path<String>) -> Reply {
    Ok(HttpResponse::Accepted()
        .json(Created { id: state.service.send_test(me.0, extract::id(&id, "device")?).await?.to_string() }))
}
