//! Hosts that limit this service as a whole, whichever subscriber a message is for.
//!
//! A host that refuses us rests, for longer each time. Then one message asks whether it is back, and the others wait
//! for the answer. This is kept in each node's memory, so a restart with mended settings tries at once.

use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;

use super::outcome::backoff;
use crate::model::Time;

const LONGEST_REST: Duration = Duration::from_mins(5);
/// If a probe takes longer than this, another may go.
const PROBE: Duration = Duration::from_secs(30);
/// How long after its rest a host that nothing was sent to is forgotten.
const MEMORY: Duration = Duration::from_hours(1);

/// How a channel's hosts are to be treated.
#[derive(Clone, Copy)]
pub struct HostRules {
    /// Deliveries of one urgency that it gets at once.
    pub at_once: usize,
    /// Whether its refusals are the operator's to mend.
    pub is_operators: bool,
}

impl HostRules {
    pub const USUAL: Self = Self { at_once: 128, is_operators: false };
}

/// Leave to send one message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Turn {
    Usual,
    /// It is the first after a rest.
    Probe,
}

struct State {
    /// Nothing is sent before then.
    opens: Time,
    /// How many rests it has had since it last took a message.
    rests: u32,
}

impl State {
    const FRESH: Self = Self { opens: Time::EPOCH, rests: 0 };
}

/// Clones share what they know.
#[derive(Clone, Default)]
pub struct Hosts(Arc<Mutex<HashMap<String, State>>>);

impl Hosts {
    /// Those that take nothing now.
    pub fn closed(&self, now: Time) -> Vec<String> {
        self.0.lock().iter().filter(|(_, state)| now < state.opens).map(|(name, _)| name.clone()).collect()
    }

    pub fn tidy(&self, now: Time) {
        self.0.lock().retain(|_, state| now < state.opens + MEMORY);
    }

    pub fn host(&self, name: &str, rules: HostRules) -> Host {
        Host { all: self.clone(), name: name.to_owned(), rules }
    }
}

pub struct Host {
    all: Hosts,
    name: String,
    rules: HostRules,
}

impl Host {
    pub fn take_turn(&self, now: Time) -> Option<Turn> {
        let mut all = self.all.0.lock();
        let Some(state) = all.get_mut(&self.name) else { return Some(Turn::Usual) };
        if now < state.opens {
            return None;
        }
        if state.rests > 0 {
            state.opens = now + PROBE;
            return Some(Turn::Probe);
        }
        Some(Turn::Usual)
    }

    /// Gives the wait for the refused message. It outlasts the rest, so that the probe is another destination's, and
    /// one message that is always refused cannot keep the host closed.
    pub fn refused(&self, turn: Turn, reason: &str, asked_wait: Option<Duration>, now: Time) -> Duration {
        let mut all = self.all.0.lock();
        let state = all.entry(self.name.clone()).or_insert(State::FRESH);
        // Those that were under way together count as one refusal.
        let begins_a_rest = state.rests == 0 || turn == Turn::Probe;
        state.rests += u32::from(begins_a_rest);

        let usual = backoff(state.rests, 0.0).min(LONGEST_REST);
        let rest = usual.max(asked_wait.unwrap_or_default());
        state.opens = if begins_a_rest { now + rest } else { state.opens.max(now + rest) };
        drop(all);

        if begins_a_rest {
            self.report(reason, rest);
        }
        rest + usual
    }

    /// For any outcome but a refusal of the service as a whole.
    pub fn did_not_refuse(&self, turn: Turn, now: Time) {
        if turn == Turn::Probe {
            self.all.0.lock().insert(self.name.clone(), State { opens: now, ..State::FRESH });
            tracing::info!(host = self.name, "a host's rest is over");
        }
    }

    fn report(&self, reason: &str, rest: Duration) {
        let host = &self.name;
        let seconds = rest.as_secs();
        if self.rules.is_operators {
            tracing::error!(host, reason, seconds, "the relay takes no mail, so all of it waits; check its settings");
        } else {
            tracing::warn!(host, reason, seconds, "a host refuses this service, so all messages to it wait");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(seconds: u64) -> Time {
        Time::EPOCH + Duration::from_secs(1_000_000 + seconds)
    }

    #[test]
    fn after_each_longer_rest_one_message_asks_whether_the_host_is_back() {
        let host = Hosts::default().host("h", HostRules::USUAL);
        for _ in 0..8 {
            host.refused(Turn::Usual, "", None, at(0));
        }
        assert_eq!([1, 2, 2].map(|second| host.take_turn(at(second))), [None, Some(Turn::Probe), None]);

        let own_wait = host.refused(Turn::Probe, "", None, at(2));
        assert_eq!([7, 8].map(|second| host.take_turn(at(second))), [None, Some(Turn::Probe)]);
        assert!(at(2) + own_wait > at(8));

        host.did_not_refuse(Turn::Probe, at(8));
        assert_eq!([8, 8].map(|second| host.take_turn(at(second))), [Some(Turn::Usual); 2]);
    }

    #[test]
    fn a_success_from_before_a_rest_does_not_end_it() {
        let hosts = Hosts::default();
        let host = hosts.host("h", HostRules::USUAL);
        host.refused(Turn::Usual, "", Some(Duration::from_secs(900)), at(0));
        host.did_not_refuse(Turn::Usual, at(1));
        assert_eq!([899, 900].map(|second| hosts.closed(at(second)).len()), [1, 0]);
    }
}
