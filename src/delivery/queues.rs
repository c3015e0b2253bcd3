//! The queues of deliveries in flight: leased by this node, and not yet finished.
//!
//! One destination gets its messages one at a time and in order, and one subscriber or host only so many at once.
//! Urgent deliveries have queues of their own, and so overtake the others. A host that keeps deliveries waiting counts
//! as stalled, and no more are claimed for it; nor are any for a host that is closed.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::hosts::{HostRules, Hosts};
use super::lines::line_of_host;
use super::outcome::Hold;
use super::places::Places;
use super::quota::{Quota, Request};
use super::room::{Room, Seat};
use super::ticket::{DestinationQueue, Rests, Stage, Ticket};
use crate::model::{DeliveryId, LineId, Shares, Time};
use crate::store::outbox::Delivery;

/// A delivery that takes longer than this is no longer recent.
const SLOW: Duration = Duration::from_secs(1);

struct InFlight {
    delivery: Delivery,
    seat: Seat,
    claimed: Instant,
    stage: Arc<Mutex<Stage>>,
}

/// The last delivery in a destination's queue.
struct Last {
    id: DeliveryId,
    ended: oneshot::Receiver<Hold>,
}

pub struct Queues {
    in_flight: HashMap<DeliveryId, InFlight>,
    destinations: HashMap<LineId, Last>,
    /// By the lines of hosts and subscribers.
    at_once: Places,
    /// The part of each host's that crowds may take.
    crowds_at_once: Places,
    hosts: Hosts,
    rests: Rests,
    quota: Quota,
}

impl Queues {
    pub fn new(quota: Quota) -> Self {
        Self {
            in_flight: HashMap::default(),
            destinations: HashMap::default(),
            at_once: Places::default(),
            crowds_at_once: Places::default(),
            hosts: Hosts::default(),
            rests: Rests::default(),
            quota,
        }
    }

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

    /// `shares` are its subscriber's.
    pub fn join(&mut self, delivery: Delivery, seat: Seat, rules: HostRules, shares: Shares) -> Ticket {
        let Delivery { id, subscriber, urgent, attempts, .. } = delivery;
        let way = seat.way;
        let (ends, ended) = oneshot::channel();
        let previous = self.destinations.insert(way.destination, Last { id, ended });

        let ticket = Ticket {
            id,
            queue: DestinationQueue { subscriber, address: delivery.address.clone(), urgent },
            previous_ended: previous.map(|previous| previous.ended),
            subscriber_queue: self.at_once.queue(way.subscriber, shares.sent_at_once),
            crowd_queue: seat.is_in_crowd.then(|| self.crowds_at_once.queue(way.host, rules.at_once_for_crowds())),
            host_queue: self.at_once.queue(way.host, rules.at_once),
            permits: Vec::new(),
            host: self.hosts.host(&delivery.host, rules, subscriber),
            quota: self.quota.clone(),
            request: Request {
                subscriber,
                limits: shares.flood,
                urgent,
                is_retry: attempts > 0,
                paced_host: rules.pace.map(|_| way.host),
            },
            stage: Arc::new(Mutex::new(Stage::BehindOwn)),
            rests: Arc::clone(&self.rests),
            ends: Some(ends),
        };
        let seat = Seat { at_once: shares.sent_at_once, ..seat };
        let stage = Arc::clone(&ticket.stage);
        self.in_flight.insert(id, InFlight { delivery, seat, claimed: Instant::now(), stage });
        ticket
    }

    pub fn leave(&mut self, id: DeliveryId) -> Option<Delivery> {
        let InFlight { delivery, seat, .. } = self.in_flight.remove(&id)?;
        if self.destinations.get(&seat.way.destination).is_some_and(|last| last.id == id) {
            self.destinations.remove(&seat.way.destination);
        }
        Some(delivery)
    }

    /// What those of this urgency leave.
    pub fn room(&self, urgent: bool) -> Room {
        let now = Instant::now();
        let mut room = Room::default();
        for flight in self.in_flight.values().filter(|flight| flight.delivery.urgent == urgent) {
            let is_recent = now - flight.claimed < SLOW;
            room.take(flight.seat, is_recent);
            match *flight.stage.lock() {
                Stage::BehindCrowd { since } if now - since >= SLOW => room.shut_host_to_crowds(flight.seat.way.host),
                Stage::BehindHost { since } if now - since >= SLOW => room.shut_host(flight.seat.way.host),
                Stage::BehindOwn | Stage::BehindCrowd { .. } | Stage::BehindHost { .. } | Stage::Sending => {}
            }
        }
        for host in self.hosts.closed(Time::now()) {
            room.shut_host(line_of_host(&host, urgent));
        }
        room
    }

    /// Forgets the queues that nothing waits in, and the rests that are over.
    pub fn tidy(&mut self, now: Time) {
        self.at_once.tidy();
        self.crowds_at_once.tidy();
        self.hosts.tidy(now);
        self.rests.lock().retain(|_, rest| rest.until > now);
    }
}
