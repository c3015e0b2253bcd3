//! Where deliveries wait that are due but cannot go.
//!
//! A delivery passes three gates in order: its host's, its subscriber's and its destination's. It stops at the first
//! that is shut, or that has a line already, and so overtakes no earlier one to its destination. A line's deliveries
//! are in the outbox, where they cost nothing until it moves. Each urgency has lines of its own.

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::model::{Id, LineId, Time};
use crate::store::outbox::Delivery;
use crate::store::to_json;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gate {
    Host = 1,
    Subscriber,
    Destination,
}

/// A line's id is its gate, its urgency and then a hash, so any node can take up one that it finds in the outbox.
const HASH_BITS: u32 = 60;

impl Gate {
    pub const ALL: [Self; 3] = [Self::Host, Self::Subscriber, Self::Destination];

    fn line(self, urgent: bool, name: &str, seed: i64) -> LineId {
        let hash = xxh3_64_with_seed(name.as_bytes(), seed as u64) >> (64 - HASH_BITS);
        let kind = 2 * self as i64 + i64::from(urgent);
        LineId::from_number((kind << HASH_BITS) | hash as i64)
    }

    pub fn of(line: LineId) -> Option<Self> {
        Self::ALL.into_iter().find(|&gate| gate as i64 == line.number() >> (HASH_BITS + 1))
    }
}

fn is_urgent(line: LineId) -> bool {
    (line.number() >> HASH_BITS) & 1 == 1
}

pub fn line_of_host(host: &str, urgent: bool) -> LineId {
    Gate::Host.line(urgent, host, 0)
}

/// The lines in which one delivery may have to wait.
#[derive(Clone, Copy)]
pub struct Way {
    pub host: LineId,
    pub subscriber: LineId,
    pub destination: LineId,
}

impl Way {
    pub fn of(delivery: &Delivery) -> Self {
        let owner = delivery.subscriber.number();
        Self {
            host: line_of_host(&delivery.host, delivery.urgent),
            subscriber: Gate::Subscriber.line(delivery.urgent, "", owner),
            destination: Gate::Destination.line(delivery.urgent, &to_json(&delivery.address), owner),
        }
    }

    pub fn line_at(self, gate: Gate) -> LineId {
        match gate {
            Gate::Host => self.host,
            Gate::Subscriber => self.subscriber,
            Gate::Destination => self.destination,
        }
    }
}

/// The lines that this node knows of, each with the time from which it may move.
#[derive(Default)]
pub struct Lines(HashMap<LineId, Time>);

impl Lines {
    pub fn has(&self, line: LineId) -> bool {
        self.0.contains_key(&line)
    }

    pub fn add(&mut self, line: LineId) {
        self.stand_until(line, Time::EPOCH);
    }

    pub fn stand_until(&mut self, line: LineId, time: Time) {
        let opens = self.0.entry(line).or_insert(time);
        *opens = time.max(*opens);
    }

    pub fn remove(&mut self, line: LineId) {
        self.0.remove(&line);
    }

    /// Those that have stood longest of the ones that can move now, in the order of their gates.
    pub fn next(&self, urgent: bool, is_open: impl Fn(LineId) -> bool, now: Time, most: usize) -> Vec<LineId> {
        let can_move = |&(&line, &opens): &(&LineId, &Time)| is_urgent(line) == urgent && opens <= now && is_open(line);
        let mut movable: Vec<_> = self.0.iter().filter(can_move).map(|(&line, &opens)| (opens, line)).collect();
        if movable.len() > most {
            movable.select_nth_unstable(most);
        }
        let mut next: Vec<_> = movable.into_iter().take(most).map(|(_, line)| line).collect();
        next.sort_unstable();
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lines_id_tells_its_gate_and_urgency() {
        for gate in Gate::ALL {
            for urgent in [false, true] {
                let line = gate.line(urgent, "name", -7);
                assert_eq!((Gate::of(line), is_urgent(line), line > LineId::NONE), (Some(gate), urgent, true));
            }
        }
    }

    #[test]
    fn lines_take_turns_and_one_that_stands_is_passed_over() {
        let [a, b, c] = ["a", "b", "c"].map(|host| line_of_host(host, false));
        let mut lines = Lines::default();
        for (line, opens) in [(a, 2), (b, 1), (c, 9), (c, 0)] {
            lines.stand_until(line, Time::from_millis(opens));
        }
        let next = |most| lines.next(false, |_| true, Time::from_millis(5), most);
        assert_eq!((next(1), next(3).len()), (vec![b], 2));
    }
}
