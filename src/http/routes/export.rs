//! Everything of one subscriber's, as one JSON file.

use actix_web::http::header;
use actix_web::web::{Bytes, Data};
use actix_web::{HttpResponse, get};
use futures_util::{Stream, StreamExt, stream};
use serde_json::json;

use crate::accounts::{Devices, Inboxes, Item, Notices, Places, Profiles, Subscribers};
use crate::http::extract::Me;
use crate::http::problem::{Problem, Reply};
use crate::http::views::{DeviceView, ItemView, MeView, NoticeView, PlaceView, ProfileView};
use crate::model::{ItemId, Owner, Page, SubscriberId};

/// An inbox may be large, so it goes out this many items at a time.
const STEP: usize = 50;

/// Export everything of mine
#[utoipa::path(
    tag = "subscriber",
    responses((
        status = 200,
        description = "`me`, `devices`, `places`, `profiles`, `notices` and `inbox`, each as its own route gives it",
        body = Object
    ))
)]
#[get("/v1/me/export")]
pub async fn export_me(
    Me(me): Me,
    subscribers: Data<Subscribers>,
    devices: Data<Devices>,
    places: Data<Places>,
    profiles: Data<Profiles>,
    notices: Data<Notices>,
    inboxes: Data<Inboxes>,
) -> Reply {
    let account = json!(MeView::from(subscribers.account(me).await?));
    let devices = devices.list(me, Page::ALL).await?;
    let devices = json!(devices.into_iter().map(DeviceView::from).collect::<Vec<_>>());
    let places = places.list(me, Page::ALL).await?;
    let places = json!(places.into_iter().map(PlaceView::from).collect::<Vec<_>>());
    let profiles = profiles.list(Owner::Subscriber(me), Page::ALL).await?;
    let profiles = json!(profiles.into_iter().map(ProfileView::from).collect::<Vec<_>>());
    let notices = notices.list(me, Page::ALL).await?;
    let notices = json!(notices.into_iter().map(NoticeView::from).collect::<Vec<_>>());

    let head = format!(
        r#"{{"me":{account},"devices":{devices},"places":{places},"profiles":{profiles},"notices":{notices},"inbox":["#
    );
    let tail = Bytes::from_static(b"]}\n");
    let body = stream::iter([Ok(head.into())]).chain(items(inboxes, me)).chain(stream::iter([Ok(tail)]));
    let as_a_file = (header::CONTENT_DISPOSITION, r#"attachment; filename="tidings.json""#);
    Ok(HttpResponse::Ok().content_type("application/json").insert_header(as_a_file).streaming(body))
}

/// The inbox's items, one a line, with commas between them.
fn items(inboxes: Data<Inboxes>, me: SubscriberId) -> impl Stream<Item = Result<Bytes, Problem>> {
    stream::try_unfold(None, move |after: Option<ItemId>| {
        let inboxes = inboxes.clone();
        async move {
            let items = inboxes.page(me, None, Page { after, limit: STEP }).await?.items;
            let Some(last) = items.last().map(Item::id) else { return Ok(None) };
            let lines: Vec<_> =
                items.into_iter().map(|item| json!(ItemView::without_cards(item)).to_string()).collect();
            let separator = if after.is_some() { "," } else { "" };
            Ok(Some((Bytes::from(format!("{separator}\n{}", lines.join(",\n"))), Some(last))))
        }
    })
}
