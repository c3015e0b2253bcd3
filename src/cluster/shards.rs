//! What the heartbeats and the log say of each shard.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::Serialize;

use super::this_node::ThisNode;
use crate::error::Result;
use crate::model::{Partition, Partitions, Shard, Time};
use crate::store::nodes::Beat;
use crate::store::{Reader, Store};

/// A node that has not been heard from for this long is taken for dead.
pub const SILENCE: Duration = Duration::from_secs(8);

#[derive(Serialize, utoipa::ToSchema)]
pub struct ShardReport {
    /// `I/N`.
    pub shard: String,
    /// As its nodes last reported.
    pub profiles: i64,
    /// Documents that wait for it.
    #[schema(format = Int64)]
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
    id: String,
    address: String,
    profiles: i64,
    memory_bytes: i64,
}

impl From<&Beat> for NodeReport {
    fn from(beat: &Beat) -> Self {
        let Beat { node, address, profiles, memory_bytes, .. } = beat.clone();
        Self { id: node.to_string(), address, profiles, memory_bytes }
    }
}

/// Every shard of each N that some live node runs with.
pub async fn report(store: &Store, this_node: &ThisNode) -> Result<Vec<ShardReport>> {
    let mut reader = store.read().await?;
    let now = Time::now();
    let mut beats = vec![this_node.beat(now)];
    if store.is_shared() {
        beats.extend(reader.beats().await?.into_iter().filter(|beat| beat.node != this_node.id));
    }

    let nodes = Nodes { beats, now };
    let counts: BTreeSet<_> = nodes.live().map(|beat| beat.shard.count).collect();
    let mut reports = Vec::new();
    for shard in counts.into_iter().flat_map(Shard::all_of) {
        reports.push(nodes.report(&mut reader, shard).await?);
    }
    Ok(reports)
}

struct Nodes {
    /// The latest first.
    beats: Vec<Beat>,
    now: Time,
}

impl Nodes {
    fn live(&self) -> impl Iterator<Item = &Beat> {
        self.beats.iter().filter(|beat| self.now.since(beat.seen) < SILENCE)
    }

    fn serve(&self, partitions: Partitions) -> bool {
        let is_served = |partition: Partition| self.live().any(|beat| beat.shard.partitions().contains(partition));
        // A gap can begin only where the range begins, or where a live node's share ends.
        let ends = self.live().map(|beat| beat.shard.partitions().high);
        is_served(partitions.low) && ends.filter(|&end| partitions.contains(end)).all(is_served)
    }

    async fn report(&self, reader: &mut Reader, shard: Shard) -> Result<ShardReport> {
        let backlog = reader.backlog(shard.partitions()).await?;
        let waiting_since = match backlog.oldest {
            Some(oldest) => reader.accepted_at(oldest).await?,
            None => None,
        };
        Ok(ShardReport {
            shard: shard.to_string(),
            profiles: self.beats.iter().find(|beat| beat.shard == shard).map_or(0, |beat| beat.profiles),
            lag: backlog.documents,
            lag_seconds: waiting_since.map_or(0.0, |since| self.now.since(since).as_secs_f64()),
            nodes: self.live().filter(|beat| beat.shard == shard).map(NodeReport::from).collect(),
            served: self.serve(shard.partitions()),
        })
    }
}
