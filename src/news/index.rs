//! This node's engine, and how far it has followed the log of revisions. The engine's ids are revisions, not profiles.

use std::sync::Arc;
use std::time::Duration;

use foldhash::HashSet;
use parking_lot::RwLock;
use tokio::sync::watch;

use crate::engine::{Engine, QueryGroup};
use crate::error::Result;
use crate::model::{Id, RevisionId, Tick};
use crate::store::Store;
use crate::tasks::Signal;

/// How long a report waits for the index to catch up.
const PATIENCE: Duration = Duration::from_millis(1500);

pub struct ProfileIndex {
    pub(super) engine: Engine,
    /// Those of the engine whose results are urgent, or may be by their severity.
    pub(super) urgent: RwLock<HashSet<RevisionId>>,
    /// `None` until it is loaded. Reading it waits for no match, as asking the engine might.
    status: watch::Sender<Option<IndexStatus>>,
    store: Store,
    to_match: Signal,
}

/// What the index held when it last caught up.
#[derive(Clone, Copy, Default)]
pub struct IndexStatus {
    tick: Tick,
    pub profiles: usize,
    pub groups: usize,
}

pub(super) fn engine_id(revision: RevisionId) -> u64 {
    revision.number() as u64
}

pub(super) fn revision_of(engine_id: u64) -> RevisionId {
    RevisionId::from_number(engine_id as i64)
}

impl ProfileIndex {
    pub fn new(store: Store, to_match: Signal) -> Self {
        Self { engine: Engine::new(), urgent: RwLock::default(), status: watch::Sender::new(None), store, to_match }
    }

    pub fn status(&self) -> IndexStatus {
        self.status.borrow().unwrap_or_default()
    }

    pub fn is_loaded(&self) -> bool {
        self.status.borrow().is_some()
    }

    pub async fn loaded(&self) {
        _ = self.status.subscribe().wait_for(Option::is_some).await;
    }

    pub(super) fn has_caught_up(&self, tick: Tick) {
        let status = IndexStatus { tick, profiles: self.engine.len(), groups: self.engine.group_count() };
        self.status.send_replace(Some(status));
    }

    /// Gives it a moment to take in the changes that are committed, so that a report on it is up to date.
    pub async fn await_changes(&self) -> Result<()> {
        let tick = self.store.read().await?.last_tick().await?;
        let mut statuses = self.status.subscribe();
        self.to_match.raise();
        let caught_up = statuses.wait_for(|status| status.is_some_and(|status| status.tick >= tick));
        _ = tokio::time::timeout(PATIENCE, caught_up).await;
        Ok(())
    }

    /// The largest first.
    pub async fn groups(self: Arc<Self>, skip: usize, limit: usize) -> Result<Vec<QueryGroup>> {
        self.await_changes().await?;
        Ok(tokio::task::spawn_blocking(move || self.engine.groups(skip, limit)).await?)
    }
}
