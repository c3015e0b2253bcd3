//! The flood brake: how much is queued for one subscriber in a window of time. What is over is held, and so folds into
//! a digest. It lives in memory, where a count costs no write.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::windows::{Counts, Windows};
use crate::model::{FloodLimits, ShareFactor, Shares, SubscriberId, Time};

/// Clones share their counts.
#[derive(Clone)]
pub struct Brake {
    usual: Shares,
    window: Duration,
    windows: Arc<Mutex<Windows<SubscriberId, Queued>>>,
}

/// A subscriber's messages of one urgency.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Queue {
    pub subscriber: SubscriberId,
    pub urgent: bool,
}

#[derive(Default)]
struct Queued {
    ordinary_items: usize,
    ordinary: Messages,
    urgent: Messages,
    limits: Option<FloodLimits>,
}

/// One for each destination.
#[derive(Clone, Copy, Default)]
struct Messages {
    all: usize,
    /// Those of them that are digests, or are left from earlier windows.
    digests: usize,
}

impl Queued {
    fn of(&mut self, urgent: bool) -> &mut Messages {
        if urgent { &mut self.urgent } else { &mut self.ordinary }
    }
}

impl Counts for Queued {
    /// Digests fall due together and may go far over. The next windows pay for that, as the quota lets them out.
    fn carried_over(&self, windows: usize) -> Option<Self> {
        let limits = self.limits?;
        let urgent = self.urgent.all.saturating_sub(limits.messages_of(true).saturating_mul(windows));
        let room = limits.messages_of(false).saturating_mul(windows).saturating_sub(self.urgent.all);
        let ordinary = self.ordinary.all.saturating_sub(room);

        let left = |all| Messages { all, digests: all };
        let carried = Self { ordinary_items: 0, ordinary: left(ordinary), urgent: left(urgent), limits: self.limits };
        (ordinary + urgent > 0).then_some(carried)
    }
}

impl Brake {
    pub fn new(usual: Shares, window: Duration) -> Self {
        Self { usual, window, windows: Arc::new(Mutex::new(Windows::new(window))) }
    }

    /// Counts an item with its messages, or gives the time until which it is to be held.
    pub fn holds_item(&self, queue: Queue, share: ShareFactor, messages: usize, now: Time) -> Option<Time> {
        let limits = self.usual.times(share).flood?;
        let mut windows = self.windows.lock();
        let (queued, end) = windows.current(queue.subscriber, now);
        queued.limits = Some(limits);

        // However many ordinary ones wait, they take no more than their part.
        let taken = queued.urgent.all + queued.ordinary.all.min(limits.messages_of(false));
        let has_too_many_items = !queue.urgent && queued.ordinary_items >= limits.items;
        if has_too_many_items || taken + messages > limits.messages_of(queue.urgent) {
            return Some(end);
        }
        queued.ordinary_items += usize::from(!queue.urgent);
        queued.of(queue.urgent).all += messages;
        None
    }

    /// The same for all the digests that are due. Items that went at once do not stand in their way, or a flood that
    /// goes on would hold its own digest for ever.
    pub fn holds_digests(&self, queue: Queue, share: ShareFactor, messages: usize, now: Time) -> Option<Time> {
        let limits = self.usual.times(share).flood?;
        let mut windows = self.windows.lock();
        let (queued, end) = windows.current(queue.subscriber, now);
        queued.limits = Some(limits);

        let own = queued.of(queue.urgent);
        if let windows_owed @ 1.. = own.digests / limits.messages_of(queue.urgent) {
            return Some(end + self.window.saturating_mul(windows_owed as u32 - 1));
        }
        own.digests += messages;
        own.all += messages;
        None
    }

    /// For an item whose digest is held until `end` after so many earlier waits. The wait doubles each time, so a
    /// backlog that only grows costs little. `None` once it has waited for longer than `longest`.
    pub fn next_try(&self, end: Time, waits: u32, longest: Duration) -> Option<Time> {
        let waited = self.window.saturating_mul(1_u32.checked_shl(waits)? - 1);
        (waited <= longest).then(|| end + waited)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Id;

    fn brake() -> Brake {
        Brake::new(Shares::DEFAULT.with_flood_limit(2), Duration::from_secs(1))
    }

    fn queue(subscriber: i64, urgent: bool) -> Queue {
        Queue { subscriber: SubscriberId::from_number(subscriber), urgent }
    }

    #[test]
    fn one_subscribers_flood_is_held_and_their_urgent_news_passes() {
        let brake = brake();
        let held = |queue, now| brake.holds_item(queue, ShareFactor::USUAL, 1, Time::from_millis(now));
        assert_eq!([10, 20, 30].map(|now| held(queue(1, false), now)), [None, None, Some(Time::from_millis(1010))]);
        assert_eq!([held(queue(2, false), 40), held(queue(1, true), 50), held(queue(1, false), 1010)], [None; 3]);
    }

    #[test]
    fn urgent_news_is_counted_by_destination() {
        let brake = brake();
        let passes = |_: &usize| brake.holds_item(queue(1, true), ShareFactor::USUAL, 10, Time::EPOCH).is_none();
        assert_eq!((0..100).filter(passes).count(), 20);
    }

    #[test]
    fn whatever_is_asked_for_no_more_is_queued_than_the_quota_lets_out() {
        let brake = Brake::new(Shares::DEFAULT, Duration::from_secs(1));
        let mut queued = 0;
        for now in (0..100_000).step_by(20).map(Time::from_millis) {
            for queue in [queue(1, false), queue(1, true)] {
                queued += 10 * usize::from(brake.holds_item(queue, ShareFactor::USUAL, 10, now).is_none());
                queued += 10 * usize::from(brake.holds_digests(queue, ShareFactor::USUAL, 10, now).is_none());
            }
        }
        assert!((150 * 100..=200 * 103).contains(&queued), "{queued}");
    }

    #[test]
    fn a_held_digest_waits_twice_as_long_each_time_until_it_is_too_old() {
        let next = |waits| brake().next_try(Time::EPOCH, waits, Duration::from_secs(10));
        assert_eq!([0, 1, 2, 3].map(next), [0, 1000, 3000, 7000].map(|millis| Some(Time::from_millis(millis))));
        assert_eq!([4, 40].map(next), [None; 2]);
    }

    #[test]
    fn digests_that_went_over_are_paid_for_by_the_next_windows() {
        let brake = brake();
        let passes = |now| brake.holds_digests(queue(1, false), ShareFactor::USUAL, 400, Time::from_millis(now));
        assert_eq!([0, 500, 1000, 2000].map(|now| passes(now).is_none()), [true, false, false, true]);
    }
}
