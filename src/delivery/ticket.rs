//! One delivery's wait for its turn: behind its destination's earlier ones, its subscriber's others, and its host's.

use std::sync::Arc;
use std::time::Instant;

use foldhash::HashMap;
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use super::hosts::{Host, Turn};
use super::outcome::{Culprit, Hold};
use super::quota::{Quota, Request};
use crate::model::{DeliveryId, SubscriberId, Time};
use crate::profile::address::Address;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DestinationQueue {
    pub subscriber: SubscriberId,
    pub address: Address,
    pub urgent: bool,
}

/// A time in which a destination is left alone.
#[derive(Clone, Copy)]
pub struct Rest {
    pub until: Time,
    /// The delivery whose retry the others wait for.
    except: Option<DeliveryId>,
}

pub type Rests = Arc<Mutex<HashMap<DestinationQueue, Rest>>>;

#[derive(Clone, Copy)]
pub enum Stage {
    BehindOwn,
    BehindCrowd { since: Instant },
    BehindHost { since: Instant },
    Sending,
}

/// A delivery's place in its queues. Dropping it lets the next one go.
pub struct Ticket {
    pub id: DeliveryId,
    pub queue: DestinationQueue,
    pub previous_ended: Option<oneshot::Receiver<Hold>>,
    pub subscriber_queue: Arc<Semaphore>,
    /// If it came in a crowd.
    pub crowd_queue: Option<Arc<Semaphore>>,
    pub host_queue: Arc<Semaphore>,
    pub permits: Vec<OwnedSemaphorePermit>,
    pub host: Host,
    pub quota: Quota,
    pub request: Request,
    pub stage: Arc<Mutex<Stage>>,
    pub rests: Rests,
    /// It tells the next one if this was held back.
    pub ends: Option<oneshot::Sender<Hold>>,
}

impl Ticket {
    pub async fn wait(&mut self) -> Result<Turn, Hold> {
        let turn = self.wait_in_order().await;
        // These may end at any moment, and the next one must not then overtake this.
        if let Err(hold @ (Hold::HostClosed | Hold::Resting { culprit: Culprit::Share | Culprit::Host, .. })) = turn
            && let Some(ends) = self.ends.take()
        {
            _ = ends.send(hold);
        }
        turn
    }

    async fn wait_in_order(&mut self) -> Result<Turn, Hold> {
        if let Some(previous_ended) = self.previous_ended.take()
            && let Ok(hold) = previous_ended.await
        {
            return Err(hold);
        }
        let rest = self.rests.lock().get(&self.queue).copied();
        if let Some(Rest { until, except }) = rest
            && until > Time::now()
            && except != Some(self.id)
        {
            return Err(Hold::Resting { until, culprit: Culprit::Destination });
        }

        self.permits.extend(Arc::clone(&self.subscriber_queue).acquire_owned().await);
        if let Some(crowd_queue) = self.crowd_queue.take() {
            *self.stage.lock() = Stage::BehindCrowd { since: Instant::now() };
            self.permits.extend(crowd_queue.acquire_owned().await);
        }
        *self.stage.lock() = Stage::BehindHost { since: Instant::now() };
        self.permits.extend(Arc::clone(&self.host_queue).acquire_owned().await);
        *self.stage.lock() = Stage::Sending;

        let now = Time::now();
        if let Some(until) = self.host.bars_until(now) {
            return Err(Hold::Resting { until, culprit: Culprit::Host });
        }
        let turn = self.quota.spend(self.request, self.host.is_scarce(now), now, || self.host.take_turn(now));
        let hold = |until| match self.request.is_retry {
            true => Hold::NoMoreRetries { until },
            false => Hold::Resting { until, culprit: Culprit::Share },
        };
        turn.map_err(hold)?.ok_or(Hold::HostClosed)
    }

    /// Hands back the messages behind this one, so that they neither overtake its retry nor each wait for a timeout.
    /// The wait that a destination asked for binds its messages of the other urgency too.
    pub fn rest(&self, until: Time, asked_until: Option<Time>) {
        let mut rests = self.rests.lock();
        rests.insert(self.queue.clone(), Rest { until, except: Some(self.id) });
        if let Some(until) = asked_until {
            let other = DestinationQueue { urgent: !self.queue.urgent, ..self.queue.clone() };
            rests.insert(other, Rest { until, except: None });
        }
    }
}
