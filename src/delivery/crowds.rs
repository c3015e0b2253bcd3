//! Deliveries that come in great numbers wait apart from the others, so that they hold none of those up.
//!
//! Past a hundred in a second, a source's deliveries are queued in its *crowds*, and past a thousand, a document's are
//! in crowds of its own. Each has one for every host that gets many, and a mixed one for all other hosts. Digests count
//! as one more source, and so do notices. A crowd is a line of the outbox that takes turns with the others, and never
//! gets all the room, in this node or at a host. A delivery that is leased or waits for a retry is on its crowd's siding,
//! so that a great many retries hold up no others either.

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

/// In a crowd's id.
const OF_ONE_HOST: i64 = 1;
/// The bits of that id which are a hash.
const HASH: i64 = i32::MAX as i64 & !OF_ONE_HOST & !LineId::SIDING;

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

/// What decides a new delivery's line.
struct Newcomer<'a> {
    cause: Cause,
    document: Option<DocumentId>,
    host: &'a str,
    urgent: bool,
}

impl<'a> Newcomer<'a> {
    fn of(delivery: &'a NewDelivery, cause: Cause) -> Self {
        let document = match &delivery.payload {
            Payload::Item(item) => Some(item.id.document),
            _ => None,
        };
        Self { cause, document, host: &delivery.route.host, urgent: delivery.urgent }
    }
}

/// Queues deliveries, and sees when they come in crowds. Clones share their counts.
#[derive(Clone, Default)]
pub struct CrowdCounter(Arc<Mutex<Tally>>);

struct Tally {
    by_second: Windows<Kind, usize>,
    by_minute: Windows<Kind, usize>,
    /// Its seed is secret, so nobody can name a host so that it joins another's crowd.
    hasher: RandomState,
}

impl Default for Tally {
    fn default() -> Self {
        Self {
            by_second: Windows::new(Duration::from_secs(1)),
            by_minute: Windows::new(Duration::from_mins(1)),
            hasher: RandomState::default(),
        }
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
        let line_for = |delivery| self.0.lock().line_for(Newcomer::of(delivery, cause), now);
        let lines: Vec<_> = deliveries.iter().map(line_for).collect();
        transaction.enqueue_in(deliveries, &lines, now).await?;
        Ok(())
    }
}

impl Tally {
    fn line_for(&mut self, Newcomer { cause, document, host, urgent }: Newcomer, now: Time) -> LineId {
        let mut kind = Kind { cause, urgent, host: None };
        let of_document = document.map(|document| Kind { cause: Cause::Document(document), ..kind });
        match of_document {
            Some(own) if count(&mut self.by_minute, own, now) > MOST_WITH_THEIR_SOURCE => kind = own,
            _ if count(&mut self.by_second, kind, now) <= MOST_OUTSIDE_IN_A_SECOND => return LineId::NONE,
            _ => {}
        }

        let of_host = Kind { host: Some(line_of_host(host, urgent)), ..kind };
        let has_its_own = count(&mut self.by_minute, of_host, now) > MOST_OF_A_HOST_IN_MIXED;
        self.line_of(if has_its_own { of_host } else { kind })
    }

    fn line_of(&self, kind: Kind) -> LineId {
        let hash = self.hasher.hash_one(kind) as i64 & HASH;
        // No crowd is `LineId::NONE`.
        let hash = if hash == 0 { HASH } else { hash };
        LineId::from_number(hash | if kind.host.is_some() { OF_ONE_HOST } else { 0 })
    }
}

/// Counts one more, and gives how many there are then.
fn count(windows: &mut Windows<Kind, usize>, kind: Kind, now: Time) -> usize {
    let (count, _) = windows.current(kind, now);
    *count += 1;
    *count
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(tally: &mut Tally, document: i64, host: &str) -> LineId {
        let cause = Cause::Source(SourceId::from_number(1));
        let newcomer = Newcomer { cause, document: Some(DocumentId::from_number(document)), host, urgent: true };
        tally.line_for(newcomer, Time::EPOCH)
    }

    #[test]
    fn a_fan_out_joins_its_sources_crowds_and_then_gets_its_own() {
        let mut tally = Tally::default();
        let lines: Vec<_> = (0..1300).map(|_| line(&mut tally, 1, "host")).collect();
        let runs: Vec<_> = lines.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect();
        let [(outside, 100), (mixed, 100), (of_host, 800), (own_mixed, 100), (own_of_host, 200)] = runs[..] else {
            panic!("{runs:?}");
        };

        assert_eq!(outside, LineId::NONE);
        assert_eq!([line(&mut tally, 2, "other"), line(&mut tally, 2, "host")], [mixed, of_host]);
        assert_eq!([line(&mut tally, 1, "other"), line(&mut tally, 1, "host")], [own_mixed, own_of_host]);
    }
}
