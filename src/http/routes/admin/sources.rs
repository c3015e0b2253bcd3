//! Sources with their settings, for admins.

use std::collections::BTreeMap;

use actix_web::web::{Data, Path};
use actix_web::{HttpResponse, delete, get, put};
use serde::Serialize;
use utoipa::ToSchema;

use crate::error::Result;
use crate::http::extract::{Admin, JsonBody, PageParams, Paged};
use crate::http::problem::Reply;
use crate::http::views::{List, Moment, SourceView};
use crate::ingest::{Coverages, Declared, HubState, Source, SourceName, SourceSettings, Sources, WebSub};
use crate::model::Time;

#[derive(Serialize, ToSchema)]
struct SourceDetail {
    #[serde(flatten)]
    source: SourceView,
    /// Where it is polled now, after any permanent redirects.
    url: Option<String>,
    /// The `url` of its settings. Send this one back to save them: `headers` go to the origin of the URL that is saved.
    declared_url: Option<String>,
    event_urls: Vec<String>,
    hub: Option<String>,
    websub: Option<bool>,
    poll_seconds: Option<u32>,
    headers: BTreeMap<String, String>,
    strict: bool,
    follow_links: bool,
    remember: Option<bool>,
    alarm_seconds: Option<u32>,
    /// Null if it is not polled, as after a 410.
    next_poll: Option<Moment>,
    /// Null if it has no WebSub hub.
    subscription: Option<HubView>,
}

#[derive(Serialize, ToSchema)]
struct HubView {
    hub: String,
    topic: String,
    /// The end of its lease. Null while it has none.
    until: Option<Moment>,
    last_push: Option<Moment>,
    error: Option<String>,
}

impl From<HubState> for HubView {
    fn from(state: HubState) -> Self {
        let until = state.lease_at(Time::now()).map(Moment::from);
        Self {
            hub: state.hub,
            topic: state.topic,
            until,
            last_push: state.last_push.map(Moment::from),
            error: state.error,
        }
    }
}

impl SourceDetail {
    async fn of(source: Source, coverages: &Coverages, hubs: &WebSub) -> Result<Self> {
        let view = SourceView::for_admins(&source, coverages).await?;
        let SourceSettings {
            title: _,
            url,
            event_urls,
            hub,
            websub,
            poll_seconds,
            headers,
            strict,
            follow_links,
            remember,
            alarm_seconds,
        } = source.settings;
        Ok(Self {
            source: view,
            url: source.poll_state.moved.trusted_at(Time::now()).map(str::to_owned).or(url.clone()),
            declared_url: url,
            event_urls,
            hub,
            websub,
            poll_seconds,
            headers,
            strict,
            follow_links,
            remember,
            alarm_seconds,
            next_poll: source.next_poll.map(Moment::from),
            subscription: hubs.state_of(source.id).await?.map(HubView::from),
        })
    }
}

/// List the sources, with their settings
#[utoipa::path(
    tag = "admin",
    params(PageParams),
    responses((status = 200, description = "By name", body = List<SourceDetail>))
)]
#[get("/v1/admin/sources")]
pub async fn list_source_settings(
    _: Admin,
    paged: Paged<String>,
    sources: Data<Sources>,
    coverages: Data<Coverages>,
    hubs: Data<WebSub>,
) -> Reply {
    let mut found = Vec::new();
    for source in sources.list(paged.page()).await? {
        found.push((source.name.clone(), SourceDetail::of(source, &coverages, &hubs).await?));
    }
    Ok(HttpResponse::Ok().json(paged.list(found, |(name, _)| name.clone(), |(_, detail)| detail)))
}

/// Read a source, with its settings
#[utoipa::path(tag = "admin", responses((status = 200, description = "The source", body = SourceDetail)))]
#[get("/v1/admin/sources/{name}")]
pub async fn read_source_settings(
    _: Admin,
    name: Path<String>,
    sources: Data<Sources>,
    coverages: Data<Coverages>,
    hubs: Data<WebSub>,
) -> Reply {
    Ok(HttpResponse::Ok().json(SourceDetail::of(sources.get(&name).await?, &coverages, &hubs).await?))
}

/// Create a source, or replace its settings
#[utoipa::path(
    tag = "admin",
    params(("name" = String, Path)),
    request_body = SourceSettings,
    responses(
        (status = 201, description = "It is new", body = SourceDetail),
        (status = 200, description = "It is changed", body = SourceDetail)
    )
)]
#[put("/v1/admin/sources/{name}")]
pub async fn declare_source(
    _: Admin,
    name: SourceName,
    JsonBody(settings): JsonBody<SourceSettings>,
    sources: Data<Sources>,
    coverages: Data<Coverages>,
    hubs: Data<WebSub>,
) -> Reply {
    Ok(match sources.declare(&name, &settings).await? {
        Declared::New(source) => HttpResponse::Created().json(SourceDetail::of(source, &coverages, &hubs).await?),
        Declared::Known(source) => HttpResponse::Ok().json(SourceDetail::of(source, &coverages, &hubs).await?),
    })
}

/// Delete a source
///
/// Profiles that name it stay, and documents that were accepted are still matched.
#[utoipa::path(tag = "admin", responses((status = 204, description = "It is deleted")))]
#[delete("/v1/admin/sources/{name}")]
pub async fn delete_source(_: Admin, name: Path<String>, sources: Data<Sources>) -> Reply {
    sources.delete(&name).await?;
    Ok(HttpResponse::NoContent().finish())
}
