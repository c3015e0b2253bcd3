//! Saving or resuming a profile keeps it from being paused. So a slow lane that falls behind passes over the
//! subscribers whom it keeps stopping, until it has caught up. Otherwise one of them could fill the backlog.

use foldhash::{HashMap, HashSet};

use crate::model::SubscriberId;

/// With so many documents waiting, a lane has fallen behind.
const LONG_QUEUE: usize = 8;

/// It lasts for as long as its lane is busy.
pub struct Offenders {
    /// On how many documents each was stopped.
    stops: HashMap<SubscriberId, usize>,
    most_stops: usize,
}

impl Offenders {
    /// An honest mistake ends in a pause long before it counts here.
    pub fn new(stops_in_a_row: usize) -> Self {
        Self { stops: HashMap::default(), most_stops: 2 * stops_in_a_row }
    }

    /// Those who were stopped on one document.
    pub fn add(&mut self, stopped: HashSet<SubscriberId>) {
        for subscriber in stopped {
            *self.stops.entry(subscriber).or_default() += 1;
        }
    }

    pub fn passes_over(&self, subscriber: SubscriberId, waiting_documents: usize) -> bool {
        waiting_documents >= LONG_QUEUE && self.stops.get(&subscriber).is_some_and(|&stops| stops >= self.most_stops)
    }
}
