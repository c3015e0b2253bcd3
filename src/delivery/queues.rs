//! The queues of deliveries in flight: leased by this node, and not yet finished.
//!
//! One destination gets its messages one at a time and in order, and one host only so many at once. Urgent
//! deliveries have queues of their own, and so overtake the others. A destination or host that keeps deliveries
//! waiting counts as stalled, and no more are claimed for it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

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
    ended: oneshot::Receiver<()>,
}

#[derive(Default)]
pub struct Queues {
    in_flight: HashMap<DeliveryId, InFlight>,
    destinations: HashMap<DestinationQueue, Last>,
    hosts: HashMap<HostQueue, Arc<Semaphore>>,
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

    pub fn join(&mut self, delivery: Delivery, at_once_for_the_host: usize) -> Ticket {
        let id = delivery.id;
        let queue = DestinationQueue::of(&delivery);
        let (ends, ended) = oneshot::channel();
        let previous = self.destinations.insert(queue.clone(), Last { id, ended });

        let host = HostQueue { host: delivery.host.clone(), urgent: delivery.urgent };
        let host = self.hosts.entry(host).or_insert_with(|| Arc::new(Semaphore::new(at_once_for_the_host)));

        let stage = Arc::new(Mutex::new(Stage::BehindDestination));
        self.in_flight.insert(id, InFlight { delivery, claimed: Instant::now(), stage: Arc::clone(&stage) });
        Ticket {
            id,
            queue,
            previous_ended: previous.map(|previous| previous.ended),
            host: Arc::clone(host),
            host_permit: None,
            stage,
            rests: Arc::clone(&self.rests),
            _ends: ends,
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
            stalled_hosts: stalled_hosts.into_iter().cloned().collect(),
            stalled_addresses: stalled_addresses.into_iter().cloned().collect(),
        })
    }

    /// Forgets the hosts that nothing waits for, and the rests that are over.
    pub fn tidy(&mut self, now: Time) {
        self.hosts.retain(|_, host| Arc::strong_count(host) > 1);
        self.rests.lock().retain(|_, rest| rest.until > now);
    }
}

/// A delivery's place in its queues. Dropping it lets the next one go.
pub struct Ticket {
    id: DeliveryId,
    queue: DestinationQueue,
    previous_ended: Option<oneshot::Receiver<()>>,
    host: Arc<Semaphore>,
    host_permit: Option<OwnedSemaphorePermit>,
    stage: Arc<Mutex<Stage>>,
    rests: Rests,
    _ends: oneshot::Sender<()>,
}

pub enum Admission {
    Send,
    RestsUntil(Time),
}

impl Ticket {
    pub async fn wait(&mut self) -> Admission {
        if let Some(previous_ended) = self.previous_ended.take() {
            _ = previous_ended.await;
        }
        let rest = self.rests.lock().get(&self.queue).copied();
        if let Some(Rest { until, except }) = rest
            && until > Time::now()
            && except != Some(self.id)
        {
            return Admission::RestsUntil(until);
        }

        *self.stage.lock() = Stage::BehindHost;
        self.host_permit = Arc::clone(&self.host).acquire_owned().await.ok();
        *self.stage.lock() = Stage::Sending;
        Admission::Send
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
