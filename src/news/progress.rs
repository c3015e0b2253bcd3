//! Waiting for a document's results, on whichever nodes they are made.

use std::time::{Duration, Instant};

use tokio_util::sync::CancellationToken;

use crate::error::Result;
use crate::model::DocumentId;
use crate::store::Store;
use crate::tasks::Signal;

const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// Other nodes send no signal, so the log is read again after a pause, which grows with the wait.
const SHORTEST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

pub struct Progress {
    pub store: Store,
    /// Broadcast whenever this node has stored results.
    pub recorded: Signal,
    pub stop: CancellationToken,
}

impl Progress {
    /// How many results they had, once every shard has stored them; `None` if that takes too long.
    pub async fn await_all(&self, documents: &[DocumentId]) -> Result<Option<usize>> {
        let started = Instant::now();
        let mut total = 0;
        for &document in documents {
            let Some(count) = self.await_results(document, started).await? else { return Ok(None) };
            total += count;
        }
        Ok(Some(total))
    }

    async fn await_results(&self, document: DocumentId, started: Instant) -> Result<Option<usize>> {
        loop {
            let recorded_here = self.recorded.listen();
            if let Some(count) = self.results(document).await? {
                return Ok(Some(count));
            }
            if started.elapsed() > LONGEST_WAIT || self.stop.is_cancelled() {
                return Ok(None);
            }
            let pause = (started.elapsed() / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
            _ = tokio::time::timeout(pause, recorded_here).await;
        }
    }

    async fn results(&self, document: DocumentId) -> Result<Option<usize>> {
        let mut reader = self.store.read().await?;
        if !reader.is_finished(document).await? {
            return Ok(None);
        }
        Ok(Some(reader.item_count(document).await?))
    }
}
