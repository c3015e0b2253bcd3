//! The service: ingest, matching, change detection and polling. It knows nothing of HTTP requests.

pub mod accounts;
pub mod cluster;
pub mod demo;
mod error;
pub mod health;
mod housekeeping;
mod indexer;
pub mod ingest;
mod matching;
pub mod poll;
pub mod preview;
pub mod profiles;
mod results;
mod shelf;
pub mod sources;

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Notify, Semaphore, SemaphorePermit, watch};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use error::{Error, Result};

use crate::delivery::outbound::Outbound;
use crate::delivery::push::{self, Pusher};
use crate::delivery::worker::Worker;
use crate::delivery::{Mailer, Post};
use crate::metrics::Metrics;
use crate::profile::Limits;
use crate::store::shard::Shard;
use crate::store::{Millis, Store, ids};
use crate::{Budget, Engine, ReadOptions};
use cluster::Bus;
use indexer::Indexed;
use shelf::Shelf;

const VAPID_KEY: &str = "vapid_key";

pub struct Settings {
    /// Without a closing slash.
    pub public_url: String,
    pub contact: String,
    /// Where this node listens, for reports.
    pub address: String,
    pub allow_private_targets: bool,
    pub shard: Shard,
    pub reading: ReadOptions,
    pub profile_limits: Limits,
    pub budget: Budget,
    pub max_profiles: i64,
    /// For one profile from one document.
    pub max_news: usize,
    pub max_news_bytes: usize,
    pub max_backlog: i64,
    pub flood_limit: u32,
    pub flood_window: Millis,
    pub retention: Millis,
    pub send_timeout: Duration,
    pub fetch_timeout: Duration,
}

/// Wakes this node's loops. Each also looks by itself now and then, for what other nodes did.
#[derive(Default)]
struct Signals {
    to_match: Notify,
    to_announce: Notify,
    to_send: Arc<Notify>,
    to_poll: Notify,
    finished: Notify,
}

pub struct Service {
    pub store: Store,
    pub settings: Settings,
    pub engine: Engine,
    pub metrics: Arc<Metrics>,
    pub post: Arc<Post>,
    pub stop: CancellationToken,
    node: i64,
    vapid_key: String,
    shelf: Shelf,
    signals: Signals,
    /// Bounds the parsing that requests ask for.
    processors: Semaphore,
    /// Previews have their own turns, so that costly ones keep no publisher waiting.
    previewers: Semaphore,
    /// What the index held when it last caught up; `None` until it is loaded. Reading it waits for no match.
    indexed: watch::Sender<Option<Indexed>>,
    tasks: TaskTracker,
}

impl Service {
    pub async fn new(store: Store, settings: Settings, mailer: Option<Mailer>) -> anyhow::Result<Arc<Self>> {
        let mut conn = store.write().await?;
        let key = conn.setting_or(VAPID_KEY, &push::new_key()?).await?;
        if !store.is_shared() {
            conn.void_leases().await?;
        }
        conn.commit().await?;
        let outbound = Outbound::new(settings.allow_private_targets, &settings.contact, settings.send_timeout)?;
        let post = Post {
            outbound,
            pusher: Pusher::new(&key, &settings.contact)?,
            mailer,
            public_url: settings.public_url.clone(),
        };
        Ok(Arc::new(Self {
            store,
            settings,
            engine: Engine::new(),
            metrics: Arc::default(),
            post: Arc::new(post),
            stop: CancellationToken::new(),
            node: ids::new_id(),
            vapid_key: key,
            shelf: Shelf::default(),
            signals: Signals::default(),
            processors: Semaphore::new(2 * crate::parallel::cores()),
            previewers: Semaphore::new(crate::parallel::cores()),
            indexed: watch::Sender::new(None),
            tasks: TaskTracker::new(),
        }))
    }

    /// Starts the loops. With a bus, documents come from NATS; without, straight from the log.
    pub fn start(self: &Arc<Self>, bus: Option<Bus>, senders: tokio::runtime::Handle) {
        let worker = Worker::new(
            self.store.clone(),
            Arc::clone(&self.post),
            Arc::clone(&self.metrics),
            senders,
            self.stop.clone(),
        );
        let sending = worker.run(Arc::clone(&self.signals.to_send));
        let stop = self.stop.clone().drop_guard();
        self.tasks.spawn(async move {
            let _stop = stop;
            sending.await;
        });
        if let Some(bus) = &bus {
            self.spawn_vital(cluster::announce(Arc::clone(self), bus.clone()));
        }
        self.spawn_vital(matching::run(Arc::clone(self), bus));
        self.spawn_vital(poll::run(Arc::clone(self)));
        self.spawn_vital(housekeeping::fold_digests(Arc::clone(self)));
        self.spawn_vital(housekeeping::prune(Arc::clone(self)));
        self.spawn_vital(housekeeping::watch_key(Arc::clone(self)));
        self.spawn_vital(health::beat(Arc::clone(self)));
    }

    /// Runs a task until the service stops. All its steps are transactions, so it may be dropped at any of them.
    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.tasks.spawn(self.stop.clone().run_until_cancelled_owned(task));
    }

    /// A service without one of its loops would accept what it never handles, so the end of one stops it all.
    fn spawn_vital(&self, task: impl Future<Output = ()> + Send + 'static) {
        let stop = self.stop.clone().drop_guard();
        self.spawn(async move {
            let _stop = stop;
            task.await;
        });
    }

    pub async fn shut_down(&self) {
        self.stop.cancel();
        self.tasks.close();
        if tokio::time::timeout(Duration::from_secs(15), async {
            tokio::join!(self.tasks.wait(), health::sign_off(self))
        })
        .await
        .is_err()
        {
            tracing::warn!("the database did not answer in time; leases will run out by themselves");
        }
    }

    /// Whether the profiles are loaded, and it is not shutting down.
    pub fn is_ready(&self) -> bool {
        self.indexed.borrow().is_some() && !self.stop.is_cancelled()
    }

    /// Runs a request's computation off the threads that serve.
    async fn compute<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        let _turn = turn_at(&self.processors).await?;
        Ok(tokio::task::spawn_blocking(work).await?)
    }
}

async fn turn_at(workers: &Semaphore) -> Result<SemaphorePermit<'_>> {
    let turn = tokio::time::timeout(Duration::from_secs(20), workers.acquire()).await.ok().and_then(|turn| turn.ok());
    turn.ok_or_else(|| Error::Busy("the service has more to parse than it can take now".into()))
}

/// Waits for a signal, but no longer than `most`.
async fn pause(signal: &Notify, most: Duration) {
    _ = tokio::time::timeout(most, signal.notified()).await;
}

/// Logs a loop's failed step and waits a little, for the next one to try again.
async fn recover<T: Default, E: std::fmt::Display>(what: &str, outcome: std::result::Result<T, E>) -> T {
    match outcome.map_err(|error| format!("{error:#}")) {
        Ok(value) => value,
        Err(error) => {
            tracing::warn!(error, "{what} failed; trying again");
            tokio::time::sleep(Duration::from_millis(500)).await;
            T::default()
        }
    }
}
