//! The inbox.

use actix_web::web::Path;
use actix_web::{HttpRequest, HttpResponse, get};
use serde::Deserialize;

use crate::http::extract::Me;
use crate::http::extract::{self, Paging};
use crate::http::problem::Problem;
use crate::http::views::{CARDS_IN_A_LIST, ItemView, List};
use crate::http::{Reply, Shared};
use crate::model::Page;

/// A page ends early once its fragments pass this size.
const PAGE_BYTES: usize = 16 << 20;
const STEP: i64 = 32;

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct InboxFilter {
    /// Only this profile's items.
    profile: Option<String>,
}

/// List my inbox
#[utoipa::path(tag = "subscriber", params(Paging, InboxFilter), responses((status = 200, description = "One item for each profile and document, the newest first", body = List<ItemView>)))]
#[get("/v1/inbox")]
pub async fn list_inbox(state: Shared, me: Me, request: HttpRequest) -> Reply {
    let (paging, filter) = (Paging::of(&request)?, extract::query::<InboxFilter>(&request)?);
    let profile = filter.profile.map(|id| extract::id(&id, "profile")).transpose()?;
    let (mut conn, mut after, mut items, mut bytes) =
        (state.service.store.read().await?, paging.after()?, Vec::new(), 0);
    while (items.len() as i64) < paging.fetch() && bytes < PAGE_BYTES {
        let wanted = STEP.min(paging.fetch() - items.len() as i64);
        let step = conn.inbox(me.0, profile, Page { after, limit: wanted as usize }).await?;
        bytes += step.iter().flat_map(|item| item.content.fragments.iter()).map(String::len).sum::<usize>();
        after = step.last().map(|item| item.id()).filter(|_| step.len() as i64 == wanted);
        items.extend(step);
        if after.is_none() {
            break;
        }
    }
    drop(conn);
    let list = paging.list(items, |item| item.id().to_string(), |item| ItemView::new(item, CARDS_IN_A_LIST));
    Ok(HttpResponse::Ok().json(List { next: list.next.or(after.map(|id| id.to_string())), ..list }))
}

/// Read an inbox item
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The item", body = ItemView)))]
#[get("/v1/inbox/{id}")]
pub async fn read_item(state: Shared, me: Me, id: Path<String>) -> Reply {
    let item = state.service.store.read().await?.item(me.0, extract::id(&id, "item")?).await?;
    Ok(HttpResponse::Ok().json(ItemView::new(item.ok_or_else(|| Problem::not_found("item"))?, usize::MAX)))
}
