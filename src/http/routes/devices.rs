//! Push subscriptions.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, delete, get, post, put};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::accounts::{Devices, Subscription};
use crate::http::extract::{JsonBody, Label, Me, PageParams, Paged, PathId, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::http::views::{Created, DeviceView, List};
use crate::model::{DeviceId, Session};

/// A browser's `PushSubscription` as JSON, with an optional label.
#[derive(Deserialize, ToSchema)]
struct PushSubscription {
    endpoint: String,
    keys: PushKeys,
    #[serde(default)]
    #[schema(value_type = Option<String>)]
    label: Label,
}

#[derive(Deserialize, ToSchema)]
struct PushKeys {
    p256dh: String,
    auth: String,
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Removal {
    /// For a lost phone: revoke the token with which it registered too. If that is my own or is not known, the answer
    /// is 409.
    #[serde(default)]
    sign_out: bool,
}
extractor!(Removal, params);

impl PushSubscription {
    fn subscription(&self) -> Subscription {
        let PushKeys { p256dh, auth } = &self.keys;
        Subscription { endpoint: self.endpoint.clone(), p256dh: p256dh.clone(), auth: auth.clone() }
    }
}

/// Add a device
///
/// An endpoint that I have already keeps its id. So does a removed device that a profile names, if it comes with the
/// same endpoint or the same key.
#[utoipa::path(
    tag = "subscriber",
    request_body = PushSubscription,
    responses((status = 201, description = "The device", body = Created))
)]
#[post("/v1/devices")]
pub async fn add_device(
    session: Session,
    JsonBody(given): JsonBody<PushSubscription>,
    devices: Data<Devices>,
) -> Reply {
    let id = devices.add(session, &given.subscription(), &given.label.0).await?;
    Ok(HttpResponse::Created().json(Created::new(id)))
}

/// Give a device its renewed subscription
///
/// A removed device comes back under its id, if one of my profiles names it.
#[utoipa::path(
    tag = "subscriber",
    request_body = PushSubscription,
    responses((status = 200, description = "The device, under the same id", body = Created))
)]
#[put("/v1/devices/{id}")]
pub async fn renew_device(
    session: Session,
    PathId(id): PathId<DeviceId>,
    JsonBody(given): JsonBody<PushSubscription>,
    devices: Data<Devices>,
) -> Reply {
    devices.renew(session, id, &given.subscription(), &given.label.0).await?;
    Ok(HttpResponse::Ok().json(Created::new(id)))
}

/// List my devices
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "The oldest first", body = List<DeviceView>))
)]
#[get("/v1/devices")]
pub async fn list_devices(Me(me): Me, paged: Paged<DeviceId>, devices: Data<Devices>) -> Reply {
    let found = devices.list(me, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(found, |device| device.id, DeviceView::from)))
}

/// Remove a device
#[utoipa::path(tag = "subscriber", params(Removal), responses((status = 204, description = "It is removed")))]
#[delete("/v1/devices/{id}")]
pub async fn delete_device(
    session: Session,
    PathId(id): PathId<DeviceId>,
    removal: Removal,
    devices: Data<Devices>,
) -> Reply {
    if removal.sign_out {
        devices.sign_out(session, id).await?;
    } else {
        devices.remove(session.subscriber, id).await?;
    }
    Ok(HttpResponse::NoContent().finish())
}

/// Send a device a test notification
#[utoipa::path(
    tag = "subscriber",
    responses((status = 202, description = "The delivery, which `/v1/me/deliveries` then shows", body = Created))
)]
#[post("/v1/devices/{id}/test")]
pub async fn test_device(Me(me): Me, PathId(id): PathId<DeviceId>, devices: Data<Devices>) -> Reply {
    let delivery = devices.send_test(me, id).await?;
    Ok(HttpResponse::Accepted().json(Created::new(delivery)))
}
