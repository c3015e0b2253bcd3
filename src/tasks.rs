//! What a node's loops share: being started and stopped, waking each other, and computing off the threads that serve.

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::futures::Notified;
use tokio::sync::{Notify, Semaphore, SemaphorePermit};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::error::{Error, Result};

const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(500);
const LONGEST_WAIT_FOR_A_PROCESSOR: Duration = Duration::from_secs(20);

/// A node's background work.
#[derive(Clone, Default)]
pub struct Tasks {
    tracker: TaskTracker,
    pub stop: CancellationToken,
}

impl Tasks {
    /// Runs a task until the node stops. All its steps are transactions, so it may be dropped at any of them.
    pub fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.tracker.spawn(self.stop.clone().run_until_cancelled_owned(task));
    }

    /// A node without one of its loops would accept what it never handles, so the end of this one stops it all.
    pub fn spawn_vital(&self, task: impl Future<Output = ()> + Send + 'static) {
        let stop = self.stop.clone();
        self.spawn_graceful(async move {
            stop.run_until_cancelled(task).await;
        });
    }

    /// Some of a vital loop's work. It may end, but its panic stops the node.
    pub fn spawn_part(&self, task: impl Future<Output = ()> + Send + 'static) {
        let stops_the_node = self.stop.clone().drop_guard();
        self.spawn(async move {
            task.await;
            stops_the_node.disarm();
        });
    }

    /// A vital loop that watches [`Tasks::stop`] itself, and is left to finish.
    pub fn spawn_graceful(&self, task: impl Future<Output = ()> + Send + 'static) {
        let stops_the_node = self.stop.clone().drop_guard();
        self.tracker.spawn(async move {
            task.await;
            drop(stops_the_node);
        });
    }

    pub async fn finished(&self) {
        self.tracker.close();
        self.tracker.wait().await;
    }
}

/// Wakes a loop of this node. Each loop also looks by itself now and then, for what other nodes did.
#[derive(Clone, Default)]
pub struct Signal(Arc<Notify>);

impl Signal {
    /// If the loop is busy, its next wait ends at once.
    pub fn raise(&self) {
        self.0.notify_one();
    }

    pub async fn wait_at_most(&self, time: Duration) {
        _ = tokio::time::timeout(time, self.0.notified()).await;
    }

    /// Wakes all who have called [`Signal::listen`].
    pub fn broadcast(&self) {
        self.0.notify_waiters();
    }

    /// It hears a broadcast from now on, even before it is awaited.
    pub fn listen(&self) -> Notified<'_> {
        self.0.notified()
    }
}

/// Bounds how much computing requests can ask for at once.
#[derive(Clone)]
pub struct Processors(Arc<Semaphore>);

impl Processors {
    pub fn new(count: usize) -> Self {
        Self(Arc::new(Semaphore::new(count)))
    }

    pub async fn reserve(&self) -> Result<SemaphorePermit<'_>> {
        match tokio::time::timeout(LONGEST_WAIT_FOR_A_PROCESSOR, self.0.acquire()).await {
            Ok(Ok(permit)) => Ok(permit),
            _ => Err(Error::Busy("the service has more to parse than it can take now".into())),
        }
    }

    pub async fn compute<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        let _permit = self.reserve().await?;
        Ok(tokio::task::spawn_blocking(work).await?)
    }
}

/// Logs a loop's failed step and waits a little, for the next one to try again.
pub async fn recover<T: Default, E: Display>(what: &str, outcome: std::result::Result<T, E>) -> T {
    match outcome.map_err(|error| format!("{error:#}")) {
        Ok(value) => value,
        Err(error) => {
            tracing::warn!(error, "{what} failed; trying again");
            tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
            T::default()
        }
    }
}

/// Says whether a step that must be taken has failed, and so is to be tried again now.
pub async fn must_retry<E: Display>(what: &str, outcome: std::result::Result<(), E>) -> bool {
    !recover(what, outcome.map(|()| true)).await
}
