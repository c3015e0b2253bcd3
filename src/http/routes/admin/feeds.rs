//! Finding feeds to poll: trying a URL, and importing a list of them.

use actix_web::web::Data;
use actix_web::{HttpResponse, post};
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::extract::{Admin, DocumentBody, JsonBody};
use crate::http::problem::Reply;
use crate::ingest::{FeedOutcome, ImportedFeed, SourceSettings, Sources, TriedUrl, UrlTrials};

#[derive(Serialize, ToSchema)]
struct TrialView {
    /// As in an outline.
    format: &'static str,
    /// What a feed calls itself.
    title: Option<String>,
    /// How many it has of its likeliest kind of record.
    records: usize,
    /// The ids of the built-in recipes that it would have.
    recipes: Vec<String>,
    bytes: usize,
    repairs: Vec<String>,
    /// Where permanent redirects have led, if any.
    moved_to: Option<String>,
}

impl From<TriedUrl> for TrialView {
    fn from(TriedUrl { moved_to, bytes, repairs, outline }: TriedUrl) -> Self {
        Self {
            format: outline.format,
            title: outline.title,
            records: outline.records.first().map_or(0, |record| record.count),
            recipes: outline.recipes.into_iter().map(|recipe| recipe.id).collect(),
            bytes,
            repairs,
            moved_to,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct ImportedFeeds {
    /// In the order of the file.
    items: Vec<ImportedFeedView>,
}

#[derive(Serialize, ToSchema)]
struct ImportedFeedView {
    title: Option<String>,
    url: String,
    /// `added`; `known` if a source polls it already; or `refused`.
    outcome: &'static str,
    /// The name of that source.
    source: Option<String>,
    /// Why it was refused.
    reason: Option<String>,
}

impl From<ImportedFeed> for ImportedFeedView {
    fn from(ImportedFeed { feed, outcome }: ImportedFeed) -> Self {
        let (outcome, source, reason) = match outcome {
            FeedOutcome::Added(name) => ("added", Some(name), None),
            FeedOutcome::Known(name) => ("known", Some(name), None),
            FeedOutcome::Refused(reason) => ("refused", None, Some(reason)),
        };
        Self { title: feed.title, url: feed.url, outcome, source, reason }
    }
}

/// Try a source's URL, and store nothing
///
/// A fetch that fails, or brings no usable document, gets 422 with the cause.
#[utoipa::path(
    tag = "admin",
    request_body = SourceSettings,
    responses((status = 200, description = "What it brought", body = TrialView))
)]
#[post("/v1/admin/source-preview")]
pub async fn try_url(_: Admin, JsonBody(settings): JsonBody<SourceSettings>, trials: Data<UrlTrials>) -> Reply {
    Ok(HttpResponse::Ok().json(TrialView::from(trials.run(&settings).await?)))
}

/// Import feeds from OPML
///
/// Each that no source polls yet becomes one, named after its title.
#[utoipa::path(
    tag = "admin",
    request_body(content = String, content_type = "text/x-opml"),
    responses((status = 200, description = "What became of each", body = ImportedFeeds))
)]
#[post("/v1/admin/opml")]
pub async fn import_opml(_: Admin, file: DocumentBody, sources: Data<Sources>) -> Reply {
    let imported = sources.import_opml(file.received).await?;
    Ok(HttpResponse::Ok().json(ImportedFeeds { items: imported.into_iter().map(Into::into).collect() }))
}
