//! The inbox, for showing to a person.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, get};
use serde::Deserialize;

use crate::accounts::{InboxPage, Inboxes, Item};
use crate::http::extract::{Me, NamedId, PageParams, Paged, PathId, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::http::views::{List, NewsView};
use crate::model::{ItemId, SubscriberId, ThreadId};
use crate::news::AlertDetails;

/// So many of an item's cards get their details.
const MOST_DETAILED: usize = 10;

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct NewsParams {
    /// Only this thread's cards.
    thread: Option<String>,
}

struct OnlyThread(Option<ThreadId>);
extractor!(OnlyThread, |request| {
    let NewsParams { thread } = params(request)?;
    Ok(OnlyThread(thread.as_deref().map(ThreadId::named).transpose()?))
});

pub(super) async fn page_of_news(
    subscriber: SubscriberId,
    paged: &Paged<ItemId>,
    inboxes: &Inboxes,
    details: &AlertDetails,
) -> Reply {
    let InboxPage { items, resume_after } = inboxes.page(subscriber, None, paged.page()).await?;
    let replaced = details.replaced(&items).await?;
    let mut list = paged.list(items, Item::id, |item| NewsView::in_a_list(item, &replaced));
    // A page of large items is shorter than its limit.
    list.next = list.next.or(resume_after.map(|id| id.to_string()));
    Ok(HttpResponse::Ok().json(list))
}

/// List my inbox as a person reads it
///
/// Each item has one card for each record, in one language, and no fragments.
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "The newest first", body = List<NewsView>))
)]
#[get("/v1/me/news")]
pub async fn list_news(Me(me): Me, paged: Paged<ItemId>, inboxes: Data<Inboxes>, details: Data<AlertDetails>) -> Reply {
    page_of_news(me, &paged, &inboxes, &details).await
}

/// Read an inbox item as a person does
///
/// The first ten warnings have their instructions and areas, from the document itself.
#[utoipa::path(
    tag = "subscriber",
    params(NewsParams),
    responses((status = 200, description = "The item", body = NewsView))
)]
#[get("/v1/me/news/{id}")]
pub async fn read_news(
    Me(me): Me,
    PathId(id): PathId<ItemId>,
    OnlyThread(thread): OnlyThread,
    inboxes: Data<Inboxes>,
    details: Data<AlertDetails>,
) -> Reply {
    let item = inboxes.item(me, id).await?;
    let notes = NewsView::notes(&item, thread);
    let replaced = details.replaced(std::slice::from_ref(&item)).await?;
    let details = details.of(id.document, &notes[..notes.len().min(MOST_DETAILED)]).await?;
    Ok(HttpResponse::Ok().json(NewsView::new(&item, &notes, details, &replaced)))
}
