//! Heartbeats, and what they say of each shard.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::{Result, Service, recover};
use crate::model::{Partition, Shard, Time};
use crate::store::nodes::Node;

const BEAT: Duration = Duration::from_secs(2);
/// A node that has not been heard from for this long is taken for dead.
const SILENCE: Duration = Duration::from_millis(8000);
const ALARM_EVERY: Duration = Duration::from_secs(30);

#[derive(Serialize, utoipa::ToSchema)]
pub struct ShardReport {
    /// `I/N`.
    pub shard: String,
    /// As its nodes last reported.
    pub profiles: i64,
    /// Documents that wait for it.
    pub lag: usize,
    /// How long the oldest of them has waited.
    pub lag_seconds: f64,
    /// Its live nodes.
    pub nodes: Vec<NodeReport>,
    /// False if some of its profiles have no live node, under this N or another. Their documents wait.
    pub served: bool,
}

#[derive(Serialize, utoipa::ToSchema)]
pub struct NodeReport {
    pub id: String,
    pub address: String,
    pub profiles: i64,
    pub memory_bytes: i64,
}

impl Service {
    fn own_node(&self, seen: Time) -> Node {
        let (Shard { index, count }, memory) = (self.settings.shard, crate::metrics::resident_bytes().unwrap_or(0));
        Node {
            id: self.node,
            address: self.settings.address.clone(),
            shard: index,
            shards: count,
            profiles: self.index.status().profiles as i64,
            memory,
            seen,
        }
    }

    /// Every shard of each N that some live node runs with.
    pub async fn shards(&self) -> Result<Vec<ShardReport>> {
        let (mut conn, now) = (self.store.read().await?, Time::now());
        let mut nodes = if self.store.is_shared() { conn.nodes().await? } else { Vec::new() };
        nodes.retain(|node| node.id != self.node);
        nodes.insert(0, self.own_node(now));
        let shard_of = |node: &Node| Shard { index: node.shard, count: node.shards };
        let live: Vec<_> = nodes.iter().filter(|node| now.since(node.seen) < SILENCE).collect();
        let is_served = |slice: Partition| live.iter().any(|node| shard_of(node).partitions().contains(slice));
        // A gap can begin only where a shard begins, or where a live node's share ends.
        let ends: Vec<_> = live.iter().map(|node| shard_of(node).partitions().high).collect();
        let mut reports = Vec::new();
        for count in live.iter().map(|node| node.shards).collect::<BTreeSet<_>>() {
            for shard in Shard::all_of(count) {
                let (slices, backlog) = (shard.partitions(), conn.backlog(shard.partitions()).await?);
                let since = match backlog.oldest {
                    Some(oldest) => conn.accepted_at(oldest).await?,
                    None => None,
                };
                let report = |node: &&Node| NodeReport {
                    id: node.id.to_string(),
                    address: node.address.clone(),
                    profiles: node.profiles,
                    memory_bytes: node.memory,
                };
                reports.push(ShardReport {
                    shard: shard.to_string(),
                    profiles: nodes.iter().find(|node| shard_of(node) == shard).map_or(0, |node| node.profiles),
                    lag: backlog.documents,
                    lag_seconds: since.map_or(0.0, |since| now.since(since).as_secs_f64()),
                    nodes: live.iter().filter(|node| shard_of(node) == shard).map(report).collect(),
                    served: is_served(slices.low)
                        && ends.iter().filter(|end| slices.contains(**end)).all(|&end| is_served(end)),
                });
            }
        }
        Ok(reports)
    }

    async fn record_beat(&self, seen: Time) -> Result<()> {
        let mut conn = self.store.write().await?;
        conn.beat(&self.own_node(seen)).await?;
        Ok(conn.commit().await?)
    }
}

pub async fn beat(service: Arc<Service>) {
    // A node that is still loading serves no shard yet.
    service.index.loaded().await;
    // Nodes that start together get a moment to appear.
    let mut next_alarm = Instant::now() + SILENCE;
    while service.store.is_shared() {
        recover("the heartbeat", service.record_beat(Time::now()).await).await;
        if Instant::now() >= next_alarm {
            for report in recover("the report on shards", service.shards().await)
                .await
                .into_iter()
                .filter(|report| !report.served)
            {
                tracing::error!(
                    shard = report.shard,
                    waiting = report.lag,
                    "a shard has no live node; its documents wait until one starts"
                );
                next_alarm = Instant::now() + ALARM_EVERY;
            }
        }
        tokio::time::sleep(BEAT).await;
    }
    std::future::pending().await
}

/// Lets the others know at once that this node is gone.
pub async fn sign_off(service: &Service) {
    if service.store.is_shared() {
        _ = service.record_beat(Time::now() - SILENCE).await;
    }
}
