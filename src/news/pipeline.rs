//! Takes waiting documents from the log, matches them on all cores, and records their results in order.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::{StreamExt, stream};

use super::indexer::Indexer;
use super::matching::Matching;
use super::recorder::Recorder;
use crate::error::Result;
use crate::model::{DocumentId, Shard};
use crate::parallel::cores;
use crate::store::Store;
use crate::store::work::Selection;
use crate::tasks::{Signal, recover};

/// How many documents are taken from the log at a time.
pub const BATCH: usize = 32;
const IDLE_PAUSE: Duration = Duration::from_millis(500);

pub struct Pipeline {
    pub store: Store,
    pub shard: Shard,
    pub indexer: Indexer,
    pub matching: Arc<Matching>,
    pub recorder: Recorder,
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
            if recover("matching", self.finish_oldest().await).await == 0 {
                to_match.wait_at_most(IDLE_PAUSE).await;
            }
        }
    }

    /// Finishes a batch for this shard, and gives its size.
    pub async fn finish_oldest(&mut self) -> Result<usize> {
        self.finish(Selection::Oldest(BATCH)).await
    }

    /// Finishes those of these that still wait for this shard.
    pub async fn finish_among(&mut self, documents: &[DocumentId]) -> Result<usize> {
        let documents = self.with_earlier_in_their_threads(documents).await?;
        self.finish(Selection::Among(&documents)).await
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

    async fn finish(&mut self, selection: Selection<'_>) -> Result<usize> {
        let documents = self.store.read().await?.unfinished(self.shard.partitions(), selection).await?;
        let count = documents.len();
        // After the documents were read, so that every revision before them is in the log.
        self.indexer.catch_up().await?;

        let matching = Arc::clone(&self.matching);
        let start = move |document| tokio::spawn(Arc::clone(&matching).match_logged(document));
        let mut in_order = stream::iter(documents).map(start).buffered(cores());
        self.recorder.discard();
        while let Some(matched) = in_order.next().await {
            self.recorder.record(matched??).await?;
        }
        self.recorder.flush().await?;
        Ok(count)
    }
}
