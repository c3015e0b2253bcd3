//! A large fan-out waits apart from other deliveries, so that it holds none of them up.
//!
//! Past its first thousand, a document's deliveries are queued in *crowds*: one for each host that gets many, and one
//! for all other hosts. Digests count together as if they were one document, and so do notices. A crowd is a line of the
//! outbox, which takes turns with the others and never gets all the room, in this node or at its host.

use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;

use super::lines::line_of_host;
use super::windows::{Counts, Windows};
use crate::model::{DocumentId, Id, LineId, Time};
use crate::store::leases::Head;
use crate::store::outbox::NewDelivery;
use crate::store::payload::Payload;
use crate::store::{self, Transaction};

/// So many of one occasion and urgency are queued as any others are.
const MOST_OUTSIDE: usize = 1000;
/// A host that gets more than this has a crowd of its own.
const MOST_IN_MIXED: usize = 100;
/// The counts then start again, and so do the crowds.
const WINDOW: Duration = Duration::from_mins(1);
/// In a crowd's id. The rest of that is random.
const OF_ONE_HOST: i64 = 1;

/// One that has deliveries.
pub struct Crowd {
    pub head: Head,
    /// The line of its host, if it has only one.
    pub host: Option<LineId>,
}

impl Crowd {
    pub fn new(head: Head, urgent: bool) -> Self {
        let is_of_one_host = head.line.number() & OF_ONE_HOST != 0;
        Self { host: is_of_one_host.then(|| line_of_host(&head.host, urgent)), head }
    }

    /// Whether one destination may have deliveries in both.
    pub fn may_overlap(&self, other: &Self) -> bool {
        let hosts_differ = self.host.zip(other.host).is_some_and(|(own, others)| own != others);
        self.head.line != other.head.line && !hosts_differ
    }
}

fn new_line(flags: i64) -> LineId {
    LineId::from_number((fastrand::i64(2..=LineId::LAST_CROWD.number()) & !OF_ONE_HOST) | flags)
}

#[derive(PartialEq, Eq, Hash)]
enum Occasion {
    Document(DocumentId),
    Digests,
    Others,
}

impl Occasion {
    fn of(payload: &Payload) -> Self {
        match payload {
            Payload::Item(item) => Self::Document(item.id.document),
            Payload::Digest(_) => Self::Digests,
            Payload::Notice(_) | Payload::Confirmation | Payload::Test => Self::Others,
        }
    }
}

/// The deliveries of one occasion and urgency.
#[derive(Default)]
struct FanOut {
    all: Tally,
    /// Of those past [`MOST_OUTSIDE`].
    by_host: HashMap<LineId, Tally>,
}

impl Counts for FanOut {}

#[derive(Default)]
struct Tally {
    count: usize,
    crowd: Option<LineId>,
}

impl Tally {
    /// Gives its crowd once it has counted more than `most`.
    fn count(&mut self, most: usize, flags: i64) -> Option<LineId> {
        self.count += 1;
        (self.count > most).then(|| *self.crowd.get_or_insert_with(|| new_line(flags)))
    }
}

impl FanOut {
    fn line_for(&mut self, delivery: &NewDelivery) -> LineId {
        let Some(mixed) = self.all.count(MOST_OUTSIDE, 0) else { return LineId::NONE };
        let of_host = self.by_host.entry(line_of_host(&delivery.route.host, delivery.urgent)).or_default();
        of_host.count(MOST_IN_MIXED, OF_ONE_HOST).unwrap_or(mixed)
    }
}

/// Queues deliveries, and sees when they come in crowds. Clones share their counts.
#[derive(Clone)]
pub struct Crowding(Arc<Mutex<Windows<(Occasion, bool), FanOut>>>);

impl Default for Crowding {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Windows::new(WINDOW))))
    }
}

impl Crowding {
    pub async fn enqueue(&self, transaction: &mut Transaction, all: &[NewDelivery], now: Time) -> store::Result<()> {
        let lines: Vec<_> = all.iter().map(|delivery| self.line_for(delivery, now)).collect();
        transaction.enqueue_in(all, &lines, now).await?;
        Ok(())
    }

    fn line_for(&self, delivery: &NewDelivery, now: Time) -> LineId {
        let mut fan_outs = self.0.lock();
        let (fan_out, _) = fan_outs.current((Occasion::of(&delivery.payload), delivery.urgent), now);
        fan_out.line_for(delivery)
    }
}
