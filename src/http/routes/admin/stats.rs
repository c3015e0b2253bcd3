//! Counts, query groups and shards.

use std::sync::Arc;

use actix_web::{HttpRequest, HttpResponse, get};
use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::inspect::GroupView;
use crate::http::auth::Admin;
use crate::http::extract::Paging;
use crate::http::views::List;
use crate::http::{Reply, Shared};
use crate::service::health::ShardReport;
use crate::store::shard::SLICES;

#[derive(Serialize, ToSchema)]
struct Stats {
    subscribers: i64,
    profiles: i64,
    sources: usize,
    /// Sources whose latest fetch or document failed.
    unhealthy_sources: usize,
    /// In the log.
    documents: i64,
    /// Accepted, and not yet matched by every shard.
    backlog: i64,
    /// Inbox items that wait for a digest.
    held: i64,
    pending_deliveries: i64,
    failed_deliveries: i64,
    /// In the answering node's index.
    groups: usize,
    shards: Vec<ShardReport>,
    node: NodeCounters,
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

/// List the query groups, with their FSMs
///
/// They are those of the answering node's shard.
#[utoipa::path(tag = "admin", params(Paging), responses((status = 200, description = "The largest first", body = List<GroupView>)))]
#[get("/v1/admin/groups")]
pub async fn list_groups(state: Shared, _admin: Admin, request: HttpRequest) -> Reply {
    let paging = Paging::of(&request)?;
    let (skip, limit, service) =
        (paging.after::<u32>()?.unwrap_or(0) as usize, paging.fetch() as usize, Arc::clone(&state.service));
    service.await_index().await?;
    let groups = tokio::task::spawn_blocking(move || service.engine.groups(skip, limit))
        .await
        .map_err(crate::service::Error::from)?;
    Ok(HttpResponse::Ok().json(paging.list(groups, |_| (skip + limit - 1).to_string(), |group| group)))
}

/// List the shards, with their profiles, lag and nodes
#[utoipa::path(tag = "admin", responses((status = 200, description = "Every shard of each N in use", body = List<ShardReport>)))]
#[get("/v1/admin/shards")]
pub async fn list_shards(state: Shared, _admin: Admin) -> Reply {
    Ok(HttpResponse::Ok().json(List { items: state.service.shards().await?, next: None }))
}

/// Read the counts
#[utoipa::path(tag = "admin", responses((status = 200, description = "The counts", body = Stats)))]
#[get("/v1/admin/stats")]
pub async fn read_stats(state: Shared, _admin: Admin) -> Reply {
    let (service, metrics) = (&state.service, &state.service.metrics);
    service.await_index().await?;
    let shards = service.shards().await?;
    let mut conn = service.store.read().await?;
    let (sources, (pending_deliveries, failed_deliveries)) =
        (conn.sources("", i64::MAX).await?, conn.delivery_counts().await?);
    Ok(HttpResponse::Ok().json(Stats {
        subscribers: conn.subscriber_count().await?,
        profiles: conn.profile_count(None).await?,
        sources: sources.len(),
        unhealthy_sources: sources.iter().filter(|source| !source.is_healthy()).count(),
        documents: conn.document_count().await?,
        backlog: conn.backlog(0..SLICES).await?.documents,
        held: conn.held_count().await?,
        pending_deliveries,
        failed_deliveries,
        groups: service.indexed().groups,
        shards,
        node: NodeCounters {
            address: service.settings.address.clone(),
            shard: service.settings.shard.to_string(),
            documents_accepted: metrics.documents_accepted.get(),
            documents_matched: metrics.documents_matched.get(),
            match_seconds: metrics.match_microseconds.get() as f64 / 1e6,
            results: metrics.results.get(),
            deliveries_sent: metrics.deliveries_sent.get(),
            memory_bytes: crate::metrics::resident_bytes(),
        },
    }))
}
