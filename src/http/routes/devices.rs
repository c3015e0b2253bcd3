//! Devices: browsers' push subscriptions, and native apps' tokens.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, delete, get, post, put};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::accounts::{Devices, NativeService, Subscription};
use crate::http::extract::{Check, Checked, Label, Me, PageParams, Paged, PathId, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::http::views::{Created, DeviceView, List};
use crate::model::{DeviceId, Session};

/// A browser's `PushSubscription` as JSON, or a native app's token, with an optional label.
#[derive(Deserialize, ToSchema)]
struct PushSubscription {
    #[schema(nullable = false)]
    endpoint: Option<String>,
    #[schema(nullable = false)]
    keys: Option<PushKeys>,
    /// A registration token of Firebase Cloud Messaging.
    #[schema(nullable = false)]
    fcm: Option<String>,
    /// A device token of Apple's push service, in hexadecimal.
    #[schema(nullable = false)]
    apns: Option<String>,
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

struct Registration {
    subscription: Subscription,
    label: String,
}

impl Check for Registration {
    type Given = PushSubscription;

    fn check(PushSubscription { endpoint, keys, fcm, apns, label }: PushSubscription) -> Result<Self, Problem> {
        let subscription = match (endpoint, keys, fcm, apns) {
            (Some(endpoint), Some(PushKeys { p256dh, auth }), None, None) => Subscription { endpoint, p256dh, auth },
            (None, None, Some(token), None) => Subscription::of_an_app(NativeService::Fcm, &token),
            (None, None, None, Some(token)) => Subscription::of_an_app(NativeService::Apns, &token),
            _ => return Err(Problem::invalid("a device is either `endpoint` with `keys`, or `fcm`, or `apns`")),
        };
        Ok(Self { subscription, label: label.0 })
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
pub async fn add_device(session: Session, Checked(given): Checked<Registration>, devices: Data<Devices>) -> Reply {
    let id = devices.add(session, &given.subscription, &given.label).await?;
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
    Checked(given): Checked<Registration>,
    devices: Data<Devices>,
) -> Reply {
    devices.renew(session, id, &given.subscription, &given.label).await?;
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
