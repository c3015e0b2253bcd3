//! Takes waiting documents from the log into their sources' lanes.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::indexer::Indexer;
use super::lanes::QuickLanes;
use crate::error::Result;
use crate::model::{DocumentId, Shard};
use crate::store::Store;
use crate::store::work::Selection;
use crate::tasks::{Signal, recover};

/// How many documents are taken from the log at a time.
const STEP: usize = 256;
/// With so many queued, a node leaves further ones to its replicas for a while.
const ENOUGH_QUEUED: usize = 16;
const LONGEST_WAIT_FOR_ROOM: Duration = Duration::from_millis(200);
const IDLE_PAUSE: Duration = Duration::from_millis(500);

pub struct Pipeline {
    pub store: Store,
    pub shard: Shard,
    pub indexer: Indexer,
    pub lanes: Arc<QuickLanes>,
}

impl Pipeline {
    /// It keeps trying until the database has given them all.
    pub async fn load_profiles(&mut self) {
        let started = Instant::now();
        loop {
            if let Some(profiles) = recover("loading the profiles", self.indexer.catch_up().await.map(Some)).await {
                tracing::info!(profiles, ms = started.elapsed().as_millis(), shard = %self.shard, "ready");
                return;
            }
        }
    }

    /// For a node that shares its documents with no other.
    pub async fn follow_log(mut self, to_match: Signal) {
        loop {
            if recover("matching", self.take_oldest().await).await < STEP {
                to_match.wait_at_most(IDLE_PAUSE).await;
            }
        }
    }

    /// Takes some of those that wait for this shard, and gives their number.
    pub async fn take_oldest(&mut self) -> Result<usize> {
        self.take(Selection::Oldest { limit: STEP, except: &self.lanes.taken.ids() }).await
    }

    /// Takes those of these that still wait for this shard.
    pub async fn take_among(&mut self, documents: &[DocumentId]) -> Result<usize> {
        let documents = self.with_earlier_in_their_threads(documents).await?;
        self.take(Selection::Among(&documents)).await
    }

    /// The wait is bounded, since the next document may be of a source that has none queued.
    pub async fn await_room(&self) {
        let deadline = Instant::now() + LONGEST_WAIT_FOR_ROOM;
        while self.lanes.queued() >= ENOUGH_QUEUED && Instant::now() < deadline {
            self.lanes.advanced.wait_at_most(deadline - Instant::now()).await;
        }
    }

    /// Another replica may have been handed those, but an end cannot be recorded before its warning is.
    async fn with_earlier_in_their_threads(&self, documents: &[DocumentId]) -> Result<Vec<DocumentId>> {
        let mut reader = self.store.read().await?;
        let mut all = documents.to_vec();
        let mut next = 0;
        while let Some(&document) = all.get(next) {
            let mut earlier = reader.verdicts(document).await?.earlier_documents();
            earlier.retain(|earlier| !all.contains(earlier));
            if !earlier.is_empty() {
                let waiting = reader.unfinished(self.shard.partitions(), Selection::Among(&earlier)).await?;
                all.extend(waiting.iter().map(|logged| logged.id));
            }
            next += 1;
        }
        Ok(all)
    }

    async fn take(&mut self, selection: Selection<'_>) -> Result<usize> {
        let documents = self.store.read().await?.unfinished(self.shard.partitions(), selection).await?;
        // After the documents were read, so that every revision before them is in the log.
        self.indexer.catch_up().await?;
        for document in &documents {
            self.lanes.add(document);
        }
        Ok(documents.len())
    }
}
