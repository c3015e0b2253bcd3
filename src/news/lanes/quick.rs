//! The lanes that every document goes through.

use std::sync::Arc;

use futures_util::{StreamExt, stream};
use tokio::sync::Semaphore;

use super::slow::SlowLanes;
use super::{Queues, Taken};
use crate::engine::Rationing;
use crate::error::Result;
use crate::model::{DocumentId, SourceId};
use crate::news::index::{ProfileIndex, revision_of};
use crate::news::matchers::{Failure, Matchers};
use crate::news::matching::{Matched, news};
use crate::news::recorder::Recording;
use crate::parallel::cores;
use crate::store::documents::Logged;
use crate::store::work::Selection;
use crate::tasks::{Signal, Tasks, must_retry};

/// How many of a source's documents may share a transaction.
const BATCH: usize = 32;
/// How many sources are served at once. Each holds a few documents' results in memory.
const MOST_LANES: usize = 16;

pub struct QuickLanes {
    index: Arc<ProfileIndex>,
    matchers: Matchers,
    recording: Arc<Recording>,
    slow: Arc<SlowLanes>,
    pub taken: Taken,
    tasks: Tasks,
    queues: Queues<DocumentId>,
    at_once: Semaphore,
    /// Raised whenever some documents have left a queue.
    pub advanced: Signal,
}

impl QuickLanes {
    /// `matchers` are its own, and the rest it shares with the slow lanes.
    pub fn new(matchers: Matchers, slow: SlowLanes) -> Self {
        Self {
            index: Arc::clone(&slow.index),
            matchers,
            recording: Arc::clone(&slow.recording),
            taken: slow.taken.clone(),
            tasks: slow.tasks.clone(),
            slow: Arc::new(slow),
            queues: Queues::default(),
            at_once: Semaphore::new(MOST_LANES),
            advanced: Signal::default(),
        }
    }

    /// The index must have every revision from before it. One that is taken already is passed over.
    pub fn add(self: &Arc<Self>, document: &Logged) {
        if self.taken.take(document.id) && self.queues.push(document.source, document.id) {
            self.tasks.spawn_part(Arc::clone(self).serve(document.source));
        }
    }

    /// Those that are not begun.
    pub fn queued(&self) -> usize {
        self.queues.len()
    }

    async fn serve(self: Arc<Self>, source: SourceId) {
        while let Some(mut documents) = self.queues.next_few(source, BATCH) {
            self.advanced.raise();
            let _turn = self.at_once.acquire().await;
            while must_retry("matching", self.finish(&mut documents).await).await {}
            for document in documents {
                self.taken.release(document);
            }
        }
    }

    /// It takes out those that go on to the slow lane.
    async fn finish(self: &Arc<Self>, documents: &mut Vec<DocumentId>) -> Result<()> {
        let Recording { store, partitions, .. } = &*self.recording;
        // A replica may have finished some meanwhile.
        let waiting = store.read().await?.unfinished(*partitions, Selection::Among(documents)).await?;
        let start = |document| tokio::spawn(Arc::clone(self).match_quickly(document));
        let mut in_order = stream::iter(waiting).map(start).buffered(cores());

        let mut recorder = self.recording.recorder();
        while let Some(matched) = in_order.next().await {
            let matched = matched??;
            let document = matched.document.clone();
            let slow = self.slow.behind.to_be_slow(store, &matched).await?;
            recorder.record(matched, |revision| !slow.contains(&revision)).await?;
            if slow.is_empty() {
                recorder.complete(document.id);
            } else {
                recorder.flush().await?;
                documents.retain(|&id| id != document.id);
                self.slow.add(document, slow.into_iter().collect());
            }
        }
        recorder.flush().await
    }

    async fn match_quickly(self: Arc<Self>, document: Logged) -> Result<Matched> {
        let index = Arc::clone(&self.index);
        let rationing = Rationing::Quick { put_off_before: Arc::new(self.slow.behind.profiles(document.source)) };
        let matched =
            self.matchers.run(&document, rationing, move |matcher, inputs| news(&index.engine, matcher, inputs));
        match matched.await? {
            Ok(matched) => Ok(matched),
            // The slow lane finds the profile at fault.
            Err(Failure::Panic(_)) => {
                let put_off = self.index.engine.profiles().into_iter().map(revision_of).collect();
                Ok(Matched { put_off, ..Matched::without_results(document) })
            }
            Err(failure @ Failure::Unreadable(_)) => {
                self.recording.stops.note_fault(&document, &failure.to_string()).await?;
                Ok(Matched::without_results(document))
            }
        }
    }
}
