//! Hosts that limit this service as a whole, whichever subscriber a message is for.
//!
//! A host whose limit is known is paced. One that refuses us rests, for longer each time. Then one message asks
//! whether it is back, and the others wait for the answer. The refusal may be one subscriber's after all, so whoever
//! was refused waits longer than the others, and only a further subscriber's refusal makes the rest longer. This is
//! kept in each node's memory, so a restart with mended settings tries at once.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;

use super::outcome::backoff;
use crate::model::{SubscriberId, Time};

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
    pub pace: Option<Pace>,
    /// Whether its refusals are the operator's to mend.
    pub is_operators: bool,
}

impl HostRules {
    pub const USUAL: Self = Self { at_once: 128, pace: None, is_operators: false };

    /// They leave an eighth to other deliveries.
    pub fn at_once_for_crowds(self) -> usize {
        self.at_once - self.at_once / 8
    }
}

/// So many messages at once, and then one in each interval.
#[derive(Clone, Copy)]
pub struct Pace {
    pub burst: NonZeroU32,
    pub interval: Duration,
}

impl Pace {
    /// The time in which all of a burst but one message is earned.
    fn leeway(self) -> Duration {
        self.interval.saturating_mul(self.burst.get() - 1)
    }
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
    /// When its pace will allow a whole burst again.
    refilled: Time,
    /// Those whose last message it refused.
    refused: HashMap<SubscriberId, Refused>,
}

struct Refused {
    times: u32,
    waits_until: Time,
}

impl State {
    fn fresh() -> Self {
        Self { opens: Time::EPOCH, rests: 0, refilled: Time::EPOCH, refused: HashMap::default() }
    }

    fn count_message(&mut self, pace: Pace, now: Time) {
        self.refilled = self.refilled.max(now) + pace.interval;
        self.opens = self.opens.max(self.refilled - pace.leeway());
    }

    /// The host has counted more than we have, as after a restart.
    fn use_up_burst(&mut self, pace: Pace, now: Time) {
        self.refilled = now + pace.leeway();
        self.count_message(pace, now);
    }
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
        self.0.lock().retain(|_, state| now < state.opens.max(state.refilled) + MEMORY);
    }

    pub fn host(&self, name: &str, rules: HostRules, subscriber: SubscriberId) -> Host {
        Host { all: self.clone(), name: name.to_owned(), rules, subscriber }
    }
}

/// As one subscriber meets it.
pub struct Host {
    all: Hosts,
    name: String,
    rules: HostRules,
    subscriber: SubscriberId,
}

impl Host {
    /// If it has refused this subscriber, the time until which they wait.
    pub fn bars_until(&self, now: Time) -> Option<Time> {
        let until = self.all.0.lock().get(&self.name)?.refused.get(&self.subscriber)?.waits_until;
        (now < until).then_some(until)
    }

    /// Whether it is paced, and more than half of its burst is used.
    pub fn is_scarce(&self, now: Time) -> bool {
        let Some(pace) = self.rules.pace else { return false };
        self.all.0.lock().get(&self.name).is_some_and(|state| state.refilled.since(now) > pace.leeway() / 2)
    }

    pub fn take_turn(&self, now: Time) -> Option<Turn> {
        let mut all = self.all.0.lock();
        if self.rules.pace.is_some() {
            all.entry(self.name.clone()).or_insert_with(State::fresh);
        }
        let Some(state) = all.get_mut(&self.name) else { return Some(Turn::Usual) };
        if now < state.opens {
            return None;
        }
        if let Some(pace) = self.rules.pace {
            state.count_message(pace, now);
        }
        if state.rests > 0 {
            state.opens = state.opens.max(now + PROBE);
            return Some(Turn::Probe);
        }
        Some(Turn::Usual)
    }

    /// Gives the subscriber's wait. It outlasts the rest, so that the probe is another's.
    pub fn refused(&self, turn: Turn, reason: &str, asked_wait: Option<Duration>, now: Time) -> Duration {
        let rest_after = |refusals| backoff(refusals, 0.0).min(LONGEST_REST);
        let mut all = self.all.0.lock();
        let state = all.entry(self.name.clone()).or_insert_with(State::fresh);
        // Those that were under way together count as one refusal.
        let begins_a_rest = state.rests == 0 || turn == Turn::Probe;
        let is_further = !state.refused.contains_key(&self.subscriber);
        state.rests += u32::from(state.rests == 0 || (begins_a_rest && is_further));

        let until = now + rest_after(state.rests).max(asked_wait.unwrap_or_default());
        state.opens = if begins_a_rest { until } else { state.opens.max(until) };
        if let Some(pace) = self.rules.pace {
            state.use_up_burst(pace, now);
        }
        let rest = state.opens.since(now);

        let own = state.refused.entry(self.subscriber).or_insert(Refused { times: 0, waits_until: now });
        own.times += u32::from(own.waits_until <= now);
        let wait = rest + rest_after(own.times);
        own.waits_until = now + wait;
        drop(all);

        if begins_a_rest {
            self.report(reason, rest);
        }
        wait
    }

    /// For any outcome but a refusal of the service as a whole.
    pub fn did_not_refuse(&self, turn: Turn, now: Time) {
        let mut all = self.all.0.lock();
        let Some(state) = all.get_mut(&self.name) else { return };
        state.refused.remove(&self.subscriber);
        if turn == Turn::Probe {
            state.rests = 0;
            state.opens = self.rules.pace.map_or(now, |pace| state.refilled - pace.leeway());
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
    use crate::model::Id;

    fn at(seconds: u64) -> Time {
        Time::EPOCH + Duration::from_secs(1_000_000 + seconds)
    }

    fn subscriber(number: i64) -> SubscriberId {
        SubscriberId::from_number(number)
    }

    #[test]
    fn after_each_longer_rest_one_message_asks_whether_the_host_is_back() {
        let hosts = Hosts::default();
        let [first, second, third] = [1, 2, 3].map(|number| hosts.host("h", HostRules::USUAL, subscriber(number)));
        for _ in 0..8 {
            first.refused(Turn::Usual, "", None, at(0));
        }
        assert_eq!([1, 2, 2].map(|time| second.take_turn(at(time))), [None, Some(Turn::Probe), None]);

        second.refused(Turn::Probe, "", None, at(2));
        assert_eq!([7, 8].map(|time| third.take_turn(at(time))), [None, Some(Turn::Probe)]);
        assert_eq!(second.bars_until(at(8)), Some(at(10)));

        third.did_not_refuse(Turn::Probe, at(8));
        assert_eq!([8, 8].map(|time| third.take_turn(at(time))), [Some(Turn::Usual); 2]);
    }

    #[test]
    fn one_subscriber_who_is_always_refused_waits_ever_longer_and_the_others_do_not() {
        let hosts = Hosts::default();
        let host = hosts.host("h", HostRules::USUAL, subscriber(1));
        let waits = [0, 1000, 2000, 3000].map(|time| host.refused(Turn::Probe, "", None, at(time)).as_secs());
        assert_eq!(waits, [4, 8, 20, 56]);
        assert_eq!([3001, 3002].map(|time| hosts.closed(at(time)).len()), [1, 0]);
    }

    #[test]
    fn a_paced_host_gets_its_burst_and_then_what_it_has_earned() {
        let pace = Pace { burst: NonZeroU32::new(60).unwrap(), interval: Duration::from_secs(5) };
        let host = Hosts::default().host("h", HostRules { pace: Some(pace), ..HostRules::USUAL }, subscriber(1));
        let turns_at = |second| std::iter::from_fn(|| host.take_turn(at(second))).count();
        assert_eq!([0, 4, 5, 20, 9000].map(turns_at), [60, 0, 1, 3, 60]);

        host.refused(Turn::Usual, "", None, at(20_000));
        assert_eq!([20_004, 20_005].map(turns_at), [0, 1]);
        host.did_not_refuse(Turn::Probe, at(20_005));
        assert_eq!([20_005, 20_010].map(turns_at), [0, 1]);
    }

    #[test]
    fn a_success_from_before_a_rest_does_not_end_it() {
        let hosts = Hosts::default();
        let host = hosts.host("h", HostRules::USUAL, subscriber(1));
        host.refused(Turn::Usual, "", Some(Duration::from_secs(900)), at(0));
        host.did_not_refuse(Turn::Usual, at(1));
        assert_eq!([899, 900].map(|second| hosts.closed(at(second)).len()), [1, 0]);
    }
}
