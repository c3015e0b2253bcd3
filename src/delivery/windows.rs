//! Counts that start again after a window of time. A key's window begins with its first count.

use std::hash::Hash;
use std::time::Duration;

use foldhash::HashMap;

use crate::model::Time;

pub trait Counts: Default {
    /// What is left of them once so many windows have ended.
    fn carried_over(&self, _windows: usize) -> Option<Self> {
        None
    }
}

impl Counts for usize {}

pub struct Windows<K, C> {
    length: Duration,
    by_key: HashMap<K, Window<C>>,
    next_sweep: Time,
}

struct Window<C> {
    end: Time,
    counts: C,
}

impl<C: Counts> Window<C> {
    fn carried_over(&self, length: Duration, now: Time) -> Option<C> {
        let further = now.since(self.end).as_millis() / length.as_millis();
        self.counts.carried_over(1 + further as usize)
    }
}

impl<K: Eq + Hash, C: Counts> Windows<K, C> {
    pub fn new(length: Duration) -> Self {
        Self { length, by_key: HashMap::default(), next_sweep: Time::EPOCH }
    }

    /// The counts of the window that holds now, and its end.
    pub fn current(&mut self, key: K, now: Time) -> (&mut C, Time) {
        let length = self.length;
        if now >= self.next_sweep {
            self.by_key.retain(|_, window| now < window.end || window.carried_over(length, now).is_some());
            self.by_key.shrink_to_fit();
            self.next_sweep = now + length;
        }

        let window = self.by_key.entry(key).or_insert_with(|| Window { end: now + length, counts: C::default() });
        if window.end <= now {
            *window = Window { end: now + length, counts: window.carried_over(length, now).unwrap_or_default() };
        }
        (&mut window.counts, window.end)
    }
}
