//! Counts and shards.

use actix_web::web::Data;
use actix_web::{HttpResponse, get};
use serde::Serialize;
use utoipa::ToSchema;

use crate::cluster::{ShardReport, Status, ThisNode};
use crate::delivery::Outbox;
use crate::delivery::channel::Complaint;
use crate::http::extract::Admin;
use crate::http::problem::Reply;
use crate::http::views::{List, Moment};
use crate::ingest::Sources;
use crate::metrics::{Metrics, resident_bytes};
use crate::model::Page;

#[derive(Serialize, ToSchema)]
struct Stats {
    #[schema(format = Int64)]
    subscribers: usize,
    #[schema(format = Int64)]
    profiles: usize,
    sources: usize,
    /// Sources whose latest fetch or document failed.
    unhealthy_sources: usize,
    /// In the log.
    #[schema(format = Int64)]
    documents: usize,
    /// Accepted, and not yet matched by every shard.
    #[schema(format = Int64)]
    backlog: usize,
    /// Inbox items that wait for a digest.
    #[schema(format = Int64)]
    held: usize,
    #[schema(format = Int64)]
    pending_deliveries: usize,
    #[schema(format = Int64)]
    failed_deliveries: usize,
    /// In the answering node's index.
    groups: usize,
    shards: Vec<ShardReport>,
    node: NodeCounters,
    /// What FCM, APNs or the SMS provider has refused the answering node, and what a cap has, until that is seen to be over.
    complaints: Vec<ComplaintView>,
}

#[derive(Serialize, ToSchema)]
struct ComplaintView {
    provider: &'static str,
    detail: String,
    /// What to check.
    advice: &'static str,
    since: Moment,
}

impl From<Complaint> for ComplaintView {
    fn from(Complaint { provider, detail, advice, since }: Complaint) -> Self {
        Self { provider, detail, advice, since: since.into() }
    }
}

/// What the answering node has done since it started.
#[derive(Serialize, ToSchema)]
struct NodeCounters {
    address: String,
    shard: String,
    documents_accepted: u64,
    documents_matched: u64,
    match_seconds: f64,
    results: u64,
    deliveries_sent: u64,
    memory_bytes: Option<i64>,
}

impl NodeCounters {
    fn of(node: &ThisNode, metrics: &Metrics) -> Self {
        Self {
            address: node.address.clone(),
            shard: node.shard.to_string(),
            documents_accepted: metrics.documents_accepted.get(),
            documents_matched: metrics.documents_matched.get(),
            match_seconds: metrics.time_matching().as_secs_f64(),
            results: metrics.results.get(),
            deliveries_sent: metrics.deliveries_sent.get(),
            memory_bytes: resident_bytes(),
        }
    }
}

/// List the shards, with their profiles, lag and nodes
#[utoipa::path(
    tag = "admin",
    responses((status = 200, description = "Every shard of each N in use", body = List<ShardReport>))
)]
#[get("/v1/admin/shards")]
pub async fn list_shards(_: Admin, status: Data<Status>) -> Reply {
    Ok(HttpResponse::Ok().json(List { items: status.shards().await?, next: None }))
}

/// Read the counts
#[utoipa::path(tag = "admin", responses((status = 200, description = "The counts", body = Stats)))]
#[get("/v1/admin/stats")]
pub async fn read_stats(
    _: Admin,
    status: Data<Status>,
    sources: Data<Sources>,
    metrics: Data<Metrics>,
    outbox: Data<Outbox>,
) -> Reply {
    status.node.index.await_changes().await?;
    let shards = status.shards().await?;
    let sources = sources.list(Page::ALL).await?;
    let totals = status.totals().await?;
    let outstanding = status.outstanding().await?;
    Ok(HttpResponse::Ok().json(Stats {
        subscribers: totals.subscribers,
        profiles: totals.profiles,
        sources: sources.len(),
        unhealthy_sources: sources.iter().filter(|source| !source.is_healthy()).count(),
        documents: totals.documents,
        backlog: outstanding.documents,
        held: totals.held_items,
        pending_deliveries: outstanding.pending_deliveries,
        failed_deliveries: outstanding.failed_deliveries,
        groups: status.node.index.status().groups,
        shards,
        node: NodeCounters::of(&status.node, &metrics),
        complaints: outbox.complaints().into_iter().map(ComplaintView::from).collect(),
    }))
}
