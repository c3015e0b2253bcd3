//! The flood brake: how much is queued for one subscriber in a window of time. What is over is held, and so folds into
//! a digest. It lives in memory, where a count costs no write.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::windows::{Counts, Windows};
use crate::model::{ShareFactor, Shares, SubscriberId, Time};

/// Clones share their counts.
#[derive(Clone)]
pub struct Brake {
    usual: Shares,
    windows: Arc<Mutex<Windows<Queue, Queued>>>,
}

/// Urgent news has a count of its own, so that no other can hold it back.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Queue {
    pub subscriber: SubscriberId,
    pub urgent: bool,
}

#[derive(Default)]
struct Queued {
    items: usize,
    /// One for each destination.
    messages: usize,
    /// Those of them that are digests, or are left from earlier windows.
    digests: usize,
    most_messages: usize,
}

impl Counts for Queued {
    /// Digests fall due together and may go far over. The next windows pay for that.
    fn carried_over(&self, windows: usize) -> Option<Self> {
        let left = self.messages.saturating_sub(self.most_messages.saturating_mul(windows));
        (left > 0).then_some(Self { items: 0, messages: left, digests: left, ..*self })
    }
}

impl Brake {
    pub fn new(usual: Shares, window: Duration) -> Self {
        Self { usual, windows: Arc::new(Mutex::new(Windows::new(window))) }
    }

    /// Counts an item with its messages, or gives the time until which it is to be held.
    pub fn holds_item(&self, queue: Queue, share: ShareFactor, messages: usize, now: Time) -> Option<Time> {
        let flood = self.usual.times(share).flood?;
        let mut windows = self.windows.lock();
        let (queued, end) = windows.current(queue, now);
        queued.most_messages = flood.messages_of(queue.urgent);

        let has_too_many_items = !queue.urgent && queued.items >= flood.items;
        if has_too_many_items || queued.messages + messages > queued.most_messages {
            return Some(end);
        }
        queued.items += 1;
        queued.messages += messages;
        None
    }

    /// The same for all the digests that are due. Items that went at once do not stand in their way, or a flood that
    /// goes on would hold its own digest for ever.
    pub fn holds_digests(&self, queue: Queue, share: ShareFactor, messages: usize, now: Time) -> Option<Time> {
        let flood = self.usual.times(share).flood?;
        let mut windows = self.windows.lock();
        let (queued, end) = windows.current(queue, now);
        queued.most_messages = flood.messages_of(queue.urgent);

        if queued.digests >= queued.most_messages {
            return Some(end);
        }
        queued.digests += messages;
        queued.messages += messages;
        None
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
    fn digests_that_went_over_are_paid_for_by_the_next_windows() {
        let brake = brake();
        let passes = |now| brake.holds_digests(queue(1, false), ShareFactor::USUAL, 400, Time::from_millis(now));
        assert_eq!([0, 500, 1000, 2000].map(|now| passes(now).is_none()), [true, false, false, true]);
    }
}
