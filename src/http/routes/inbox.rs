//! What has reached a subscriber: the inbox, and the deliveries made from it.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, get};
use serde::Deserialize;

use crate::accounts::{InboxPage, Inboxes, Item};
use crate::delivery::{DeliveryFilter, Outbox};
use crate::http::extract::{Me, NamedId, PageParams, Paged, PathId, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::http::views::{DeliveryView, ItemView, List};
use crate::model::{DeliveryId, ItemId, ProfileId};

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct InboxParams {
    /// Only this profile's items.
    profile: Option<String>,
}

struct OnlyProfile(Option<ProfileId>);
extractor!(OnlyProfile, |request| {
    let InboxParams { profile } = params(request)?;
    Ok(OnlyProfile(profile.as_deref().map(ProfileId::named).transpose()?))
});

/// List my inbox
#[utoipa::path(
    tag = "subscriber",
    params(PageParams, InboxParams),
    responses((
        status = 200,
        description = "One item for each profile and document, the newest first",
        body = List<ItemView>
    ))
)]
#[get("/v1/inbox")]
pub async fn list_inbox(Me(me): Me, paged: Paged<ItemId>, only: OnlyProfile, inboxes: Data<Inboxes>) -> Reply {
    let InboxPage { items, resume_after } = inboxes.page(me, only.0, paged.page()).await?;
    let mut list = paged.list(items, Item::id, ItemView::in_a_list);
    // A page of large items is shorter than its limit.
    list.next = list.next.or(resume_after.map(|id| id.to_string()));
    Ok(HttpResponse::Ok().json(list))
}

/// Read an inbox item
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The item", body = ItemView)))]
#[get("/v1/inbox/{id}")]
pub async fn read_item(Me(me): Me, PathId(id): PathId<ItemId>, inboxes: Data<Inboxes>) -> Reply {
    Ok(HttpResponse::Ok().json(ItemView::whole(inboxes.item(me, id).await?)))
}

/// List my deliveries, with the reason for each that did not arrive
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "The newest first", body = List<DeliveryView>))
)]
#[get("/v1/me/deliveries")]
pub async fn list_own_deliveries(Me(me): Me, paged: Paged<DeliveryId>, outbox: Data<Outbox>) -> Reply {
    let reports = outbox.list(&DeliveryFilter { subscriber: Some(me), state: None }, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(reports, |report| report.delivery.id, DeliveryView::from)))
}
