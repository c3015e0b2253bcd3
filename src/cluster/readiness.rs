//! Whether this node can do its work, judged by what it has lately got done.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;

use super::shards::SILENCE;
use super::this_node::ThisNode;
use crate::model::Time;
use crate::store::{self, Store};
use crate::tasks::Signal;

/// Whoever asks should get an answer before they give up themselves.
const LONGEST_CHECK: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
pub enum NotReady {
    #[error("the service is loading its profiles, or shutting down")]
    Loading,
    #[error("the database does not answer")]
    NoAnswer,
    #[error("the database server has been restarted or replaced, and cannot be written yet")]
    Replaced,
    #[error("the database cannot be written")]
    NotWritable,
    #[error("matching is stuck: documents wait, and no results have been stored for {0} seconds")]
    Stuck(u64),
}

pub struct Readiness {
    store: Store,
    node: ThisNode,
    stop: CancellationToken,
    /// How long work may stand still.
    patience: Duration,
    /// `None` until the profiles are loaded.
    moments: Mutex<Option<Moments>>,
}

#[derive(Clone, Copy)]
struct Moments {
    loaded: Instant,
    /// When results were last stored, or else the profiles were loaded.
    progress: Instant,
}

impl From<store::Error> for NotReady {
    fn from(error: store::Error) -> Self {
        tracing::warn!(%error, "the check of readiness failed in the database");
        if store::is_read_only(&error) { Self::NotWritable } else { Self::NoAnswer }
    }
}

impl Readiness {
    pub fn new(store: Store, node: ThisNode, stop: CancellationToken, database_timeout: Duration) -> Self {
        Self { store, node, stop, patience: database_timeout.max(SILENCE), moments: Mutex::new(None) }
    }

    /// `recorded` is broadcast whenever this node has stored results.
    pub async fn follow(self: Arc<Self>, recorded: Signal) {
        self.node.index.loaded().await;
        let loaded = Instant::now();
        loop {
            let next = recorded.listen();
            *self.moments.lock() = Some(Moments { loaded, progress: Instant::now() });
            next.await;
        }
    }

    pub async fn check(&self) -> Result<(), NotReady> {
        let moments = self.moments.lock().filter(|_| !self.stop.is_cancelled()).ok_or(NotReady::Loading)?;
        let checks = async {
            self.check_writing(moments).await?;
            self.check_matching(moments).await
        };
        tokio::select! {
            biased;
            () = self.store.outdated() => Err(NotReady::Replaced),
            outcome = checks => outcome,
            () = tokio::time::sleep(LONGEST_CHECK) => Err(NotReady::NoAnswer),
        }
    }

    /// A read-only server says so at once. A full disk, or commits that hang, show in the heartbeat.
    async fn check_writing(&self, moments: Moments) -> Result<(), NotReady> {
        // SQLite has no heartbeat, and asking its one writer would mean waiting behind all others.
        if !self.store.is_shared() {
            return Ok(());
        }
        let mut transaction = self.store.write().await?;
        transaction.try_writing().await?;
        let beats = transaction.beats().await?;

        let own = beats.iter().find(|beat| beat.node == self.node.id);
        let silence = own.map_or(moments.loaded.elapsed(), |beat| Time::now().since(beat.seen));
        if silence > self.patience { Err(NotReady::NotWritable) } else { Ok(()) }
    }

    /// A node that is behind but gets on is ready, and so is one that has nothing to do.
    async fn check_matching(&self, moments: Moments) -> Result<(), NotReady> {
        let mut reader = self.store.read().await?;
        let Some(oldest) = reader.backlog(self.node.shard.partitions()).await?.oldest else { return Ok(()) };
        let Some(accepted) = reader.accepted_at(oldest).await? else { return Ok(()) };

        let standstill = Time::now().since(accepted).min(moments.progress.elapsed());
        if standstill > self.patience { Err(NotReady::Stuck(standstill.as_secs())) } else { Ok(()) }
    }
}
