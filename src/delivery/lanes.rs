//! Turns for deliveries in flight. One destination gets its messages one at a time and in order, and one host only so
//! many at once. Whatever is found waiting for long is reported as stalled, so that no more of its kind is claimed.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use crate::model::Time;
use crate::profile::address::Address;
use crate::store::outbox::{Claim, Delivery};

/// A delivery that takes longer than this no longer keeps a new one from being claimed.
const SLOW: Duration = Duration::from_secs(1);

const BEHIND_DESTINATION: u8 = 0;
const BEHIND_HOST: u8 = 1;
const SENDING: u8 = 2;

type Destination = (i64, Address);
/// The destinations that are left alone until some time, by messages of each urgency, but for the one that is to be retried.
type Resting = Arc<Mutex<HashMap<(Destination, bool), (Time, Option<i64>)>>>;

pub struct Flight {
    pub delivery: Delivery,
    claimed: Instant,
    stage: Arc<AtomicU8>,
}

/// Urgent deliveries have lanes of their own, in which they overtake the others.
#[derive(Default)]
pub struct Lanes {
    pub flights: HashMap<i64, Flight>,
    /// The last flight to each destination, and the signal of its end.
    last: HashMap<(Destination, bool), (i64, oneshot::Receiver<()>)>,
    hosts: HashMap<(String, bool), Arc<Semaphore>>,
    resting: Resting,
}

/// A flight's place in its lanes. Dropping it lets the next one go.
pub struct Turn {
    id: i64,
    lane: (Destination, bool),
    previous: Option<oneshot::Receiver<()>>,
    host: Arc<Semaphore>,
    stage: Arc<AtomicU8>,
    resting: Resting,
    permit: Option<OwnedSemaphorePermit>,
    _ends: oneshot::Sender<()>,
}

impl Turn {
    /// Waits until it may be sent, or gives the time until which its destination rests.
    pub async fn wait(&mut self) -> Option<Time> {
        if let Some(previous) = self.previous.take() {
            _ = previous.await;
        }
        let rests_until = self.resting.lock().get(&self.lane).copied();
        let rests_until =
            rests_until.filter(|&(until, cause)| until > Time::now() && cause != Some(self.id)).map(|(until, _)| until);
        if rests_until.is_none() {
            self.stage.store(BEHIND_HOST, Ordering::Relaxed);
            self.permit = Arc::clone(&self.host).acquire_owned().await.ok();
            self.stage.store(SENDING, Ordering::Relaxed);
        }
        rests_until
    }

    /// Hands back the messages behind this one, so that they neither overtake its retry nor each wait for a timeout.
    pub fn rest_lane(&self, until: Time) {
        self.resting.lock().insert(self.lane.clone(), (until, Some(self.id)));
    }

    /// For a Retry-After, which binds messages of either urgency.
    pub fn rest_destination(&self, until: Time) {
        self.resting.lock().extend([false, true].map(|urgent| ((self.lane.0.clone(), urgent), (until, None))));
    }
}

impl Lanes {
    pub fn enter(&mut self, delivery: Delivery, at_once: usize) -> Turn {
        let (destination, stage) =
            ((delivery.subscriber, delivery.address.clone()), Arc::new(AtomicU8::new(BEHIND_DESTINATION)));
        let (ends, ended) = oneshot::channel();
        let previous =
            self.last.insert((destination.clone(), delivery.urgent), (delivery.id, ended)).map(|(_, ended)| ended);
        let host = Arc::clone(
            self.hosts
                .entry((delivery.host.clone(), delivery.urgent))
                .or_insert_with(|| Arc::new(Semaphore::new(at_once))),
        );
        let (id, lane) = (delivery.id, (destination, delivery.urgent));
        self.flights.insert(delivery.id, Flight { delivery, claimed: Instant::now(), stage: Arc::clone(&stage) });
        Turn { id, lane, previous, host, stage, resting: Arc::clone(&self.resting), permit: None, _ends: ends }
    }

    pub fn leave(&mut self, id: i64) -> Option<Delivery> {
        let delivery = self.flights.remove(&id)?.delivery;
        let lane = ((delivery.subscriber, delivery.address.clone()), delivery.urgent);
        if self.last.get(&lane).is_some_and(|(last, _)| *last == id) {
            self.last.remove(&lane);
        }
        Some(delivery)
    }

    /// How many flights of this urgency are still recent, and what holds the others up.
    pub fn survey(&self, urgent: bool) -> (usize, Claim) {
        let (mut recent, mut hosts, mut addresses, now) = (0, HashSet::default(), HashSet::default(), Instant::now());
        for flight in self.flights.values().filter(|flight| flight.delivery.urgent == urgent) {
            match flight.stage.load(Ordering::Relaxed) {
                _ if now - flight.claimed < SLOW => recent += 1,
                BEHIND_DESTINATION => _ = addresses.insert(&flight.delivery.address),
                BEHIND_HOST => _ = hosts.insert(&flight.delivery.host),
                _ => {}
            }
        }
        (
            recent,
            Claim {
                urgent,
                limit: 0,
                stalled_hosts: hosts.into_iter().cloned().collect(),
                stalled_addresses: addresses.into_iter().cloned().collect(),
            },
        )
    }

    pub fn tidy(&mut self, now: Time) {
        self.hosts.retain(|_, host| Arc::strong_count(host) > 1);
        self.resting.lock().retain(|_, (until, _)| *until > now);
    }
}
