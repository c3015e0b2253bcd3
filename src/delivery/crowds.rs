//! Deliveries that come in great numbers wait apart from the others, so that they hold none of those up.
//!
//! Past a hundred in a second, a source's deliveries are queued in its *crowds*, and past a thousand, a document's are
//! in crowds of its own. Each has one for every host that gets many, and a mixed one for all other hosts. Digests count
//! as one more source, and so do notices. A crowd is a line of the outbox that takes turns with the others, and never
//! gets all the room, in this node or at a host. A delivery stays in its crowd while it is leased or waits for a retry.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::Duration;

use foldhash::fast::RandomState;
use parking_lot::Mutex;

use super::lines::line_of_host;
use super::windows::Windows;
use crate::model::{DocumentId, Id, LineId, SourceId, Time};
use crate::store::leases::Head;
use crate::store::outbox::NewDelivery;
use crate::store::payload::Payload;
use crate::store::{self, Transaction};

const MOST_OUTSIDE_IN_A_SECOND: usize = 100;
/// These two are counted by the minute.
const MOST_WITH_THEIR_SOURCE: usize = 1000;
const MOST_OF_A_HOST_IN_MIXED: usize = 100;

/// In a crowd's id. The rest of that is a hash.
const OF_ONE_HOST: i64 = 1;

/// One that has deliveries which are due.
pub struct Crowd {
    pub head: Head,
    /// The line of its host, unless it is mixed.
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

/// What some deliveries are for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cause {
    Source(SourceId),
    Document(DocumentId),
    Digests,
    Notices,
}

/// Deliveries that are counted together, and may be a crowd.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Kind {
    cause: Cause,
    urgent: bool,
    host: Option<LineId>,
}

/// Queues deliveries, and sees when they come in crowds. Clones share their counts.
#[derive(Clone)]
pub struct CrowdCounter(Arc<Mutex<Counts>>);

struct Counts {
    by_second: Windows<Kind, usize>,
    by_minute: Windows<Kind, usize>,
    /// Its seed is secret, so nobody can name a host so that it joins another's crowd.
    hasher: RandomState,
}

impl Default for CrowdCounter {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Counts {
            by_second: Windows::new(Duration::from_secs(1)),
            by_minute: Windows::new(Duration::from_mins(1)),
            hasher: RandomState::default(),
        })))
    }
}

impl CrowdCounter {
    pub async fn enqueue(
        &self,
        transaction: &mut Transaction,
        cause: Cause,
        deliveries: &[NewDelivery],
        now: Time,
    ) -> store::Result<()> {
        let lines: Vec<_> = deliveries.iter().map(|delivery| self.0.lock().line_for(cause, delivery, now)).collect();
        transaction.enqueue_in(deliveries, &lines, now).await?;
        Ok(())
    }
}

impl Counts {
    fn line_for(&mut self, cause: Cause, delivery: &NewDelivery, now: Time) -> LineId {
        let mut kind = Kind { cause, urgent: delivery.urgent, host: None };
        let of_document = match &delivery.payload {
            Payload::Item(item) => Some(Kind { cause: Cause::Document(item.id.document), ..kind }),
            _ => None,
        };
        match of_document {
            Some(own) if count(&mut self.by_minute, own, now) > MOST_WITH_THEIR_SOURCE => kind = own,
            _ if count(&mut self.by_second, kind, now) <= MOST_OUTSIDE_IN_A_SECOND => return LineId::NONE,
            _ => {}
        }

        let of_host = Kind { host: Some(line_of_host(&delivery.route.host, delivery.urgent)), ..kind };
        let has_its_own = count(&mut self.by_minute, of_host, now) > MOST_OF_A_HOST_IN_MIXED;
        self.line_of(if has_its_own { of_host } else { kind })
    }

    fn line_of(&self, kind: Kind) -> LineId {
        let hash = self.hasher.hash_one(kind) as i64 & LineId::LAST_CROWD.number() & !OF_ONE_HOST;
        // No crowd is `LineId::NONE`.
        LineId::from_number(hash.max(2) | if kind.host.is_some() { OF_ONE_HOST } else { 0 })
    }
}

/// Counts one more, and gives how many there are then.
fn count(windows: &mut Windows<Kind, usize>, kind: Kind, now: Time) -> usize {
    let (count, _) = windows.current(kind, now);
    *count += 1;
    *count
}
