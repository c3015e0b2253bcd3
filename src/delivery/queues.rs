//! The queues of deliveries in flight: leased by this node, and not yet finished.
//!
//! One destination gets its messages one at a time and in order, and one host only so many at once. Urgent
//! deliveries have queues of their own, and so overtake the others. A destination or host that keeps deliveries
//! waiting counts as stalled, and no more are claimed for it; nor are any for a host that is closed.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use super::hosts::{Host, HostRules, Hosts, Turn};
use super::outcome::{Culprit, Hold};
use crate::model::{DeliveryId, SubscriberId, Time};
use crate::profile::address::Address;
use crate::store::outbox::{Claim, Delivery};

/// How many recent deliveries of each urgency are in flight, and how many in all. This bounds memory and sockets.
const WINDOW: usize = 1024;
const MOST_IN_FLIGHT: usize = 8192;
/// A delivery that takes longer than this no longer keeps a new one from being claimed.
const SLOW: Duration = Duration::from_secs(1);

#[derive(Clone, PartialEq, Eq, Hash)]
struct DestinationQueue {
    subscriber: SubscriberId,
    address: Address,
    urgent: bool,
}

impl DestinationQueue {
    fn of(delivery: &Delivery) -> Self {
        Self { subscriber: delivery.subscriber, address: delivery.address.clone(), urgent: delivery.urgent }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct HostQueue {
    host: String,
    urgent: bool,
}

/// A time in which a destination is left alone.
#[derive(Clone, Copy)]
struct Rest {
    until: Time,
    /// The delivery whose retry the others wait for.
    except: Option<DeliveryId>,
    culprit: Culprit,
}

type Rests = Arc<Mutex<HashMap<DestinationQueue, Rest>>>;

#[derive(Clone, Copy)]
enum Stage {
    BehindDestination,
    BehindHost,
    Sending,
}

struct InFlight {
    delivery: Delivery,
    claimed: Instant,
    stage: Arc<Mutex<Stage>>,
}

/// The last delivery in a destination's queue.
struct Last {
    id: DeliveryId,
    ended: oneshot::Receiver<Hold>,
}

#[derive(Default)]
pub struct Queues {
    in_flight: HashMap<DeliveryId, InFlight>,
    destinations: HashMap<DestinationQueue, Last>,
    host_queues: HashMap<HostQueue, Arc<Semaphore>>,
    hosts: Hosts,
    rests: Rests,
}

impl Queues {
    pub fn len(&self) -> usize {
        self.in_flight.len()
    }

    pub fn is_empty(&self) -> bool {
        self.in_flight.is_empty()
    }

    pub fn contains(&self, id: DeliveryId) -> bool {
        self.in_flight.contains_key(&id)
    }

    pub fn ids(&self) -> Vec<DeliveryId> {
        self.in_flight.keys().copied().collect()
    }

    pub fn join(&mut self, delivery: Delivery, rules: HostRules) -> Ticket {
        let id = delivery.id;
        let queue = DestinationQueue::of(&delivery);
        let (ends, ended) = oneshot::channel();
        let previous = self.destinations.insert(queue.clone(), Last { id, ended });

        let host = self.hosts.host(&delivery.host, rules);
        let host_queue = HostQueue { host: delivery.host.clone(), urgent: delivery.urgent };
        let host_queue = self.host_queues.entry(host_queue).or_insert_with(|| Arc::new(Semaphore::new(rules.at_once)));

        let stage = Arc::new(Mutex::new(Stage::BehindDestination));
        self.in_flight.insert(id, InFlight { delivery, claimed: Instant::now(), stage: Arc::clone(&stage) });
        Ticket {
            id,
            queue,
            previous_ended: previous.map(|previous| previous.ended),
            host,
            host_queue: Arc::clone(host_queue),
            host_permit: None,
            stage,
            rests: Arc::clone(&self.rests),
            ends: Some(ends),
        }
    }

    pub fn leave(&mut self, id: DeliveryId) -> Option<Delivery> {
        let delivery = self.in_flight.remove(&id)?.delivery;
        let queue = DestinationQueue::of(&delivery);
        if self.destinations.get(&queue).is_some_and(|last| last.id == id) {
            self.destinations.remove(&queue);
        }
        Some(delivery)
    }

    /// What there is room for, of this urgency, if anything.
    pub fn next_claim(&self, urgent: bool) -> Option<Claim> {
        let now = Instant::now();
        let mut recent = 0;
        let mut stalled_hosts = HashSet::default();
        let mut stalled_addresses = HashSet::default();
        for InFlight { delivery, claimed, stage } in self.in_flight.values() {
            if delivery.urgent != urgent {
                continue;
            }
            if now - *claimed < SLOW {
                recent += 1;
                continue;
            }
            match *stage.lock() {
                Stage::BehindDestination => stalled_addresses.insert(&delivery.address),
                Stage::BehindHost => stalled_hosts.insert(&delivery.host),
                Stage::Sending => continue,
            };
        }

        // However many others are in flight, urgent ones have a window's room.
        let most_in_flight = if urgent { MOST_IN_FLIGHT + WINDOW } else { MOST_IN_FLIGHT };
        let limit = WINDOW.saturating_sub(recent).min(most_in_flight.saturating_sub(self.len()));
        (limit > 0).then(|| Claim {
            urgent,
            limit,
            stalled_hosts: stalled_hosts.into_iter().cloned().chain(self.hosts.closed(Time::now())).collect(),
            stalled_addresses: stalled_addresses.into_iter().cloned().collect(),
        })
    }

    /// Forgets the hosts that nothing waits for, and the rests that are over.
    pub fn tidy(&mut self, now: Time) {
        self.host_queues.retain(|_, queue| Arc::strong_count(queue) > 1);
        self.hosts.tidy(now);
        self.rests.lock().retain(|_, rest| rest.until > now);
    }
}

/// A delivery's place in its queues. Dropping it lets the next one go.
pub struct Ticket {
    id: DeliveryId,
    queue: DestinationQueue,
    previous_ended: Option<oneshot::Receiver<Hold>>,
    pub host: Host,
    host_queue: Arc<Semaphore>,
    host_permit: Option<OwnedSemaphorePermit>,
    stage: Arc<Mutex<Stage>>,
    rests: Rests,
    /// It tells the next one if the host was closed.
    ends: Option<oneshot::Sender<Hold>>,
}

impl Ticket {
    pub async fn wait(&mut self) -> Result<Turn, Hold> {
        let turn = self.wait_in_order().await;
        // The host may open at any moment, and the next one must not then overtake this.
        if let Err(Hold::HostClosed) = turn
            && let Some(ends) = self.ends.take()
        {
            _ = ends.send(Hold::HostClosed);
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
        if let Some(Rest { until, except, culprit }) = rest
            && until > Time::now()
            && except != Some(self.id)
        {
            return Err(Hold::BehindRetry { until, culprit });
        }

        *self.stage.lock() = Stage::BehindHost;
        self.host_permit = Arc::clone(&self.host_queue).acquire_owned().await.ok();
        *self.stage.lock() = Stage::Sending;
        self.host.take_turn(Time::now()).ok_or(Hold::HostClosed)
    }

    /// Hands back the messages behind this one, so that they neither overtake its retry nor each wait for a timeout.
    /// The wait that a destination asked for binds its messages of the other urgency too.
    pub fn rest(&self, until: Time, asked_until: Option<Time>, culprit: Culprit) {
        let mut rests = self.rests.lock();
        rests.insert(self.queue.clone(), Rest { until, except: Some(self.id), culprit });
        if let Some(until) = asked_until {
            let other = DestinationQueue { urgent: !self.queue.urgent, ..self.queue.clone() };
            rests.insert(other, Rest { until, except: None, culprit });
        }
    }
}
