//! The way in for sources that we fetch: each once for all its subscribers and all nodes, under a lease.

mod events;
mod fetch;
mod follow;
mod hub;
mod lease;
mod members;
mod moves;
mod response;
mod source;
mod trial;
mod unseen;
mod vetting;

use std::sync::Arc;
use std::time::Duration;

pub use fetch::Fetcher;
use lease::{LEASE, Lease, Stop};
use source::Poll;
pub(super) use source::links_to_follow;
use tokio::sync::Semaphore;
pub use trial::{TriedUrl, UrlTrials};

use super::intake::Intake;
use super::kind::SourceKind;
use crate::error::Result;
use crate::metrics::Metrics;
use crate::model::Time;
use crate::store::Store;
use crate::store::sources::Source;
use crate::tasks::{Signal, Tasks, recover};

const AT_ONCE: usize = 256;
const IDLE_PAUSE: Duration = Duration::from_millis(250);

pub struct Poller {
    pub store: Store,
    pub intake: Arc<Intake>,
    pub fetcher: Arc<Fetcher>,
    pub metrics: Arc<Metrics>,
    /// Where hubs call back, without a closing slash.
    pub public_url: String,
    pub to_poll: Signal,
}

impl Poller {
    pub async fn run(self, tasks: Tasks) {
        let poller = Arc::new(self);
        let slots = Arc::new(Semaphore::new(AT_ONCE));
        loop {
            for source in recover("polling", poller.lease_due(slots.available_permits()).await).await {
                let slot = Arc::clone(&slots).acquire_owned().await;
                let poller = Arc::clone(&poller);
                tasks.spawn(async move {
                    recover("polling", poller.poll(&source).await).await;
                    drop(slot);
                });
            }
            poller.to_poll.wait_at_most(IDLE_PAUSE).await;
        }
    }

    /// Looking before leasing spares a write when nothing is due.
    async fn lease_due(&self, limit: usize) -> Result<Vec<Source>> {
        if !self.store.read().await?.has_due_sources(Time::now()).await? {
            return Ok(Vec::new());
        }
        let mut transaction = self.store.write().await?;
        let now = Time::now();
        let sources = transaction.lease_due_sources(now, now + LEASE, limit).await?;
        transaction.commit().await?;
        Ok(sources)
    }

    async fn poll(&self, source: &Source) -> Result<()> {
        let Some(polling) = SourceKind::of(&source.settings).polling() else { return Ok(()) };
        let lease = Lease::new(self.store.clone(), source);
        let work = async {
            let poll = Poll {
                source,
                polling: &polling,
                lease: &lease,
                store: &self.store,
                intake: &self.intake,
                fetcher: &self.fetcher,
                metrics: &self.metrics,
                is_pushed: hub::begin_poll(&self.store, &lease, source).await?,
            };
            if let Some(mut polled) = poll.run().await? {
                // Warnings come first, and do not wait for a slow list of their cancels.
                if polling.follows_links && !polled.has_failed {
                    poll.follow_links(&polled).await?;
                }
                if poll.poll_event_urls(&mut polled).await? {
                    poll.follow_links(&polled).await?;
                }
                poll.keep_subscribed(&polled, &self.public_url).await?;
            }
            lease.release().await
        };

        tokio::select! {
            outcome = work => match outcome {
                Ok(()) | Err(Stop::LeaseLost) => Ok(()),
                Err(Stop::Failed(error)) => Err(error),
            },
            () = lease.keep_until_lost() => Ok(()),
        }
    }
}
