//! How the whole installation stands, as one node sees it.

use super::shards::{self, ShardReport};
use super::this_node::ThisNode;
use crate::error::Result;
use crate::model::{Owner, Partitions};
use crate::store::Store;

pub struct Status {
    pub store: Store,
    pub node: ThisNode,
}

/// What is not done yet. It is quick to count.
pub struct Outstanding {
    /// Accepted, and not yet matched by every shard.
    pub documents: usize,
    pub pending_deliveries: usize,
    pub failed_deliveries: usize,
}

pub struct Totals {
    pub subscribers: usize,
    pub profiles: usize,
    pub documents: usize,
    pub held_items: usize,
}

impl Status {
    pub async fn shards(&self) -> Result<Vec<ShardReport>> {
        shards::report(&self.store, &self.node).await
    }

    /// Documents are counted first: one that is finished meanwhile then shows among the deliveries.
    pub async fn outstanding(&self) -> Result<Outstanding> {
        let mut reader = self.store.read().await?;
        let documents = reader.backlog(Partitions::ALL).await?.documents;
        let deliveries = reader.delivery_counts().await?;
        Ok(Outstanding { documents, pending_deliveries: deliveries.pending, failed_deliveries: deliveries.failed })
    }

    pub async fn totals(&self) -> Result<Totals> {
        let mut reader = self.store.read().await?;
        reader.allow_long_work().await?;
        Ok(Totals {
            subscribers: reader.subscriber_count().await?,
            profiles: reader.profile_count(Owner::Anyone).await?,
            documents: reader.document_count().await?,
            held_items: reader.held_count().await?,
        })
    }
}
