//! Counts, query groups and shards.

use std::sync::Arc;

use actix_web::{HttpResponse, get};
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::extract::Admin;
use crate::http::extract::{PageParams, Paged};
use crate::http::views::List;
use crate::http::{Reply, Shared};
use crate::model::{Owner, Page, Partitions};
use crate::service::health::ShardReport;
use crate::{GroupState, QueryGroup};

#[derive(Serialize, ToSchema)]
struct Stats {
    subscribers: usize,
    profiles: usize,
    sources: usize,
    /// Sources whose latest fetch or document failed.
    unhealthy_sources: usize,
    /// In the log.
    documents: usize,
    /// Accepted, and not yet matched by every shard.
    backlog: usize,
    /// Inbox items that wait for a digest.
    held: usize,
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

/// Queries of one shape, with their FSM.
#[derive(Serialize, ToSchema)]
struct GroupView {
    /// It holds only while the group has members, and only on this node.
    id: String,
    /// `xml-ql` or `xpath`.
    syntax: &'static str,
    profiles: u32,
    /// Distinct sets of constants.
    rows: u32,
    /// Whether the index alone decides that a member matches.
    exact: bool,
    /// Each state comes after its parent.
    states: Vec<StateView>,
}

#[derive(Serialize, ToSchema)]
struct StateView {
    /// An index into `states`; a source's start state has none.
    parent: Option<usize>,
    /// An element's name or `*`; for a start state, the source.
    name: String,
    /// Whether it is reached at any depth below its parent.
    descendant: bool,
    /// What is looked up there, with `?` for a member's constant.
    tests: Vec<String>,
}

impl From<QueryGroup> for GroupView {
    fn from(QueryGroup { id, syntax, profiles, rows, exact, states }: QueryGroup) -> Self {
        Self { id, syntax, profiles, rows, exact, states: states.into_iter().map(StateView::from).collect() }
    }
}

impl From<GroupState> for StateView {
    fn from(GroupState { parent, name, descendant, tests }: GroupState) -> Self {
        Self { parent, name, descendant, tests }
    }
}

/// List the query groups, with their FSMs
///
/// They are those of the answering node's shard.
#[utoipa::path(tag = "admin", params(PageParams), responses((status = 200, description = "The largest first", body = List<GroupView>)))]
#[get("/v1/admin/groups")]
pub async fn list_groups(state: Shared, _admin: Admin, paging: Paged<u32>) -> Reply {
    let (skip, limit) = (paging.page().after.unwrap_or(0) as usize, paging.page().limit);
    let groups = Arc::clone(&state.service.index).groups(skip, limit).await?;
    Ok(HttpResponse::Ok().json(paging.list(groups, |_| (skip + limit - 1) as u32, GroupView::from)))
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
    service.index.await_changes().await?;
    let shards = service.shards().await?;
    let mut conn = service.store.read().await?;
    let (sources, deliveries) = (conn.sources(Page::ALL).await?, conn.delivery_counts().await?);
    Ok(HttpResponse::Ok().json(Stats {
        subscribers: conn.subscriber_count().await?,
        profiles: conn.profile_count(Owner::Anyone).await?,
        sources: sources.len(),
        unhealthy_sources: sources.iter().filter(|source| !source.is_healthy()).count(),
        documents: conn.document_count().await?,
        backlog: conn.backlog(Partitions::ALL).await?.documents,
        held: conn.held_count().await?,
        pending_deliveries: deliveries.pending as i64,
        failed_deliveries: deliveries.failed as i64,
        groups: service.index.status().groups,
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
