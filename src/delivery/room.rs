//! How many more deliveries of one urgency this node may lease, and for whom. This bounds its memory and sockets, and
//! keeps one subscriber from taking the room of others.

use foldhash::{HashMap, HashSet};

use super::lines::{Gate, Way};
use crate::model::{LineId, Shares};

/// How many recent deliveries are in flight, and how many in all.
const WINDOW: usize = 1024;
const MOST_IN_FLIGHT: usize = 8192;
/// Of both, so that another delivery can always be leased at once.
const KEPT_FROM_CROWDS: usize = 128;
/// When so many have finished, it is worth a round to fill their seats, while the others keep the senders busy.
pub const WORTH_A_ROUND: usize = WINDOW / 2;
/// Of the fragments of large messages. A small one is bounded by the numbers above.
const MOST_BYTES: usize = 48 << 20;
const MOST_BYTES_WITH_CROWDS: usize = MOST_BYTES / 2;
const SMALL_MESSAGE: usize = 8 << 10;
/// One subscriber's large messages, unless there is only one.
const MOST_BYTES_OF_A_SUBSCRIBER: usize = 1 << 20;
/// For each that a subscriber may have sent at once, so many may be leased. Half may be for one destination.
const LEASED_FOR_EACH_SENT: usize = 8;

/// What a delivery in flight takes up.
#[derive(Clone, Copy)]
pub struct Seat {
    pub way: Way,
    pub bytes: usize,
    /// Its subscriber's [`Shares::sent_at_once`].
    pub at_once: usize,
    pub is_in_crowd: bool,
}

#[derive(Clone, Copy)]
struct Taken {
    count: usize,
    recent: usize,
    bytes: usize,
    most: usize,
}

#[derive(Default)]
pub struct Room {
    in_flight: usize,
    recent: usize,
    /// Those of both that came in crowds.
    in_flight_of_crowds: usize,
    recent_of_crowds: usize,
    bytes: usize,
    /// By the lines of subscribers and destinations.
    taken: HashMap<LineId, Taken>,
    shut_hosts: HashSet<LineId>,
    /// The hosts that only crowds are waiting for.
    shut_to_crowds: HashSet<LineId>,
}

impl Room {
    /// A delivery that is no longer recent keeps no new one from being leased. Nor do those that only wait for
    /// their own subscriber's.
    pub fn take(&mut self, seat: Seat, is_recent: bool) {
        let bytes = if seat.bytes > SMALL_MESSAGE { seat.bytes } else { 0 };
        let most = seat.at_once.saturating_mul(LEASED_FOR_EACH_SENT);
        let nothing = |most| Taken { count: 0, recent: 0, bytes: 0, most };
        self.taken.entry(seat.way.destination).or_insert(nothing(most / 2)).count += 1;

        let own = self.taken.entry(seat.way.subscriber).or_insert(nothing(most));
        own.count += 1;
        own.bytes += bytes;
        if is_recent && own.recent < seat.at_once {
            own.recent += 1;
            self.recent += 1;
            self.recent_of_crowds += usize::from(seat.is_in_crowd);
        }
        self.in_flight += 1;
        self.in_flight_of_crowds += usize::from(seat.is_in_crowd);
        self.bytes += bytes;
    }

    pub fn shut_host(&mut self, line: LineId) {
        self.shut_hosts.insert(line);
    }

    pub fn seats_left(&self) -> usize {
        WINDOW.saturating_sub(self.recent).min(MOST_IN_FLIGHT.saturating_sub(self.in_flight))
    }

    pub fn shut_host_to_crowds(&mut self, line: LineId) {
        self.shut_to_crowds.insert(line);
    }

    pub fn lets_crowd_pass(&self, host: LineId) -> bool {
        !self.shut_hosts.contains(&host) && !self.shut_to_crowds.contains(&host)
    }

    pub fn seats_for_crowds(&self) -> usize {
        let recent = (WINDOW - KEPT_FROM_CROWDS).saturating_sub(self.recent_of_crowds);
        let in_flight = (MOST_IN_FLIGHT - KEPT_FROM_CROWDS).saturating_sub(self.in_flight_of_crowds);
        self.seats_left().min(recent).min(in_flight)
    }

    pub fn has_bytes_for_crowd(&self, seat: Seat) -> bool {
        seat.bytes <= SMALL_MESSAGE || self.bytes == 0 || self.bytes + seat.bytes <= MOST_BYTES_WITH_CROWDS
    }

    /// How many may pass at the head of this line.
    pub fn seats_for(&self, line: LineId) -> usize {
        if self.shut_hosts.contains(&line) {
            return 0;
        }
        self.taken.get(&line).map_or(WINDOW, |taken| taken.most.saturating_sub(taken.count))
    }

    pub fn lets_pass(&self, gate: Gate, seat: Seat) -> bool {
        let line = seat.way.line_at(gate);
        let has_bytes = gate != Gate::Subscriber || seat.bytes <= SMALL_MESSAGE || self.has_bytes(line, seat.bytes);
        has_bytes && self.seats_for(line) > 0
    }

    fn has_bytes(&self, subscriber: LineId, bytes: usize) -> bool {
        let fits = |taken: usize, most: usize| taken == 0 || taken + bytes <= most;
        let own = self.taken.get(&subscriber).map_or(0, |taken| taken.bytes);
        fits(own, MOST_BYTES_OF_A_SUBSCRIBER) && fits(self.bytes, MOST_BYTES)
    }
}

/// As many as one subscriber usually may have leased.
pub const LINE_STEP: usize = Shares::DEFAULT.sent_at_once * LEASED_FOR_EACH_SENT;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Id;

    fn seat(subscriber: usize, bytes: usize, is_in_crowd: bool) -> Seat {
        let line = |number: usize| LineId::from_number(number as i64);
        let way = Way { host: line(1), subscriber: line(2 * subscriber + 2), destination: line(2 * subscriber + 3) };
        Seat { way, bytes, at_once: 4, is_in_crowd }
    }

    #[test]
    fn a_crowd_leaves_seats_and_bytes_to_others() {
        for bytes in [100, 500_000] {
            let mut room = Room::default();
            let mut seats = (1..).map(|subscriber| seat(subscriber, bytes, true));
            while let Some(seat) =
                seats.next().filter(|&seat| room.seats_for_crowds() > 0 && room.has_bytes_for_crowd(seat))
            {
                room.take(seat, true);
            }

            assert!(room.in_flight > 10 && room.seats_left() >= KEPT_FROM_CROWDS, "{bytes}");
            assert!(room.lets_pass(Gate::Subscriber, seat(0, bytes, false)), "{bytes}");
        }
    }
}
