//! What an admin needs in order to answer to subscribers.

use actix_web::web::{Data, Path};
use actix_web::{HttpResponse, get};
use serde::Serialize;
use utoipa::ToSchema;

use crate::accounts::{Devices, Inboxes, Subscribers};
use crate::delivery::Outbox;
use crate::http::extract::{Admin, NamedId, PageParams, Paged, PathId};
use crate::http::problem::Reply;
use crate::http::routes::news::page_of_news;
use crate::http::views::{DeliveryView, DeviceView, List, Moment, NewsView};
use crate::ingest::Sources;
use crate::model::{DeviceId, DocumentId, ItemId, ProfileId, SubscriberId};
use crate::news::{AlertDetails, Answer, DocumentReport, Fate, LastNews, Reach, Support};

#[derive(Serialize, ToSchema)]
struct DocumentView {
    id: String,
    created: Moment,
    is_event: bool,
    bytes: usize,
    /// That of its first new record.
    headline: Option<String>,
    /// How many profiles had news from it.
    matched: usize,
}

impl From<DocumentReport> for DocumentView {
    fn from(DocumentReport { logged, headline, matched }: DocumentReport) -> Self {
        Self {
            id: logged.id.to_string(),
            created: logged.created.into(),
            is_event: !logged.is_version,
            bytes: logged.bytes,
            headline,
            matched,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct ReachView {
    /// The subscribers with a profile that is not paused, and names it or no source at all.
    followers: usize,
    /// The latest document of which a person was to be told. Its `headline` is of something that they were told.
    last_news: Option<LastNewsView>,
}

#[derive(Serialize, ToSchema)]
struct LastNewsView {
    #[serde(flatten)]
    document: DocumentView,
    /// Those in whose inboxes it is.
    people: usize,
    /// Of the pushes that went out at once, and not in a digest.
    pushes_sent: i64,
    pushes_pending: i64,
    pushes_unsent: i64,
    /// From its acceptance until a push service took the last of those. Null while any may be to come.
    seconds_to_last_phone: Option<f64>,
}

impl From<LastNews> for LastNewsView {
    fn from(LastNews { report, people, pushes, is_finished }: LastNews) -> Self {
        let last_sent = pushes.last_sent.filter(|_| is_finished && pushes.pending == 0);
        Self {
            seconds_to_last_phone: last_sent.map(|last| last.since(report.logged.created).as_secs_f64()),
            document: report.into(),
            people,
            pushes_sent: pushes.sent,
            pushes_pending: pushes.pending,
            pushes_unsent: pushes.unsent,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct AnswerView {
    outcome: Fate,
    /// The same in words, with the cause.
    text: String,
    /// When what is held goes out.
    until: Option<Moment>,
    /// Those that carry it.
    deliveries: Vec<DeliveryView>,
}

/// List a subscriber's devices
#[utoipa::path(
    tag = "admin",
    params(PageParams),
    responses((status = 200, description = "The oldest first", body = List<DeviceView>))
)]
#[get("/v1/admin/subscribers/{id}/devices")]
pub async fn list_any_devices(
    _: Admin,
    PathId(id): PathId<SubscriberId>,
    paged: Paged<DeviceId>,
    subscribers: Data<Subscribers>,
    devices: Data<Devices>,
) -> Reply {
    subscribers.account(id).await?;
    let found = devices.list(id, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(found, |device| device.id, DeviceView::from)))
}

/// List a subscriber's inbox as they read it
#[utoipa::path(
    tag = "admin",
    params(PageParams),
    responses((status = 200, description = "The newest first", body = List<NewsView>))
)]
#[get("/v1/admin/subscribers/{id}/news")]
pub async fn list_any_news(
    _: Admin,
    PathId(id): PathId<SubscriberId>,
    paged: Paged<ItemId>,
    subscribers: Data<Subscribers>,
    inboxes: Data<Inboxes>,
    details: Data<AlertDetails>,
) -> Reply {
    subscribers.account(id).await?;
    page_of_news(id, &paged, &inboxes, &details).await
}

/// List a source's documents
#[utoipa::path(
    tag = "admin",
    params(PageParams),
    responses((status = 200, description = "The newest first", body = List<DocumentView>))
)]
#[get("/v1/admin/sources/{name}/documents")]
pub async fn list_documents(
    _: Admin,
    name: Path<String>,
    paged: Paged<DocumentId>,
    sources: Data<Sources>,
    support: Data<Support>,
) -> Reply {
    let found = support.documents_of(sources.get(&name).await?.id, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(found, |report| report.logged.id, DocumentView::from)))
}

/// Read a source's followers, and how far its last news went
#[utoipa::path(tag = "admin", responses((status = 200, description = "The figures", body = ReachView)))]
#[get("/v1/admin/sources/{name}/reach")]
pub async fn read_reach(_: Admin, name: Path<String>, sources: Data<Sources>, support: Data<Support>) -> Reply {
    let Reach { followers, last_news } = support.reach(&sources.get(&name).await?).await?;
    Ok(HttpResponse::Ok().json(ReachView { followers, last_news: last_news.map(Into::into) }))
}

/// Say what became of a document for a profile
///
/// It answers "why did this not reach them?"
#[utoipa::path(tag = "admin", responses((status = 200, description = "The answer", body = AnswerView)))]
#[get("/v1/admin/profiles/{id}/documents/{document}")]
pub async fn explain_fate(
    _: Admin,
    path: Path<(String, String)>,
    support: Data<Support>,
    outbox: Data<Outbox>,
) -> Reply {
    let (profile, document) = (ProfileId::named(&path.0)?, DocumentId::named(&path.1)?);
    let Answer { fate, text, until, deliveries: ids } = support.why(profile, document).await?;
    let mut deliveries = Vec::new();
    for id in ids {
        deliveries.push(outbox.get(id).await?.into());
    }
    Ok(HttpResponse::Ok().json(AnswerView { outcome: fate, text, until: until.map(Moment::from), deliveries }))
}
