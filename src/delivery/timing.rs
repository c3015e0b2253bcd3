//! Whether news goes out now or waits: schedules, quiet hours and the flood brake. The time is always passed in.

use std::time::Duration;

use foldhash::HashMap;

use crate::model::{Hours, SubscriberId, Time};
use crate::profile::schedule::zone_or_utc;
use crate::store::held::HoldReason;
use crate::store::routing::{Periods, Routing};

#[derive(Debug, PartialEq)]
pub enum Timing {
    Now,
    Held { due: Time, reason: HoldReason },
}

/// For one new item. The brake counts it if nothing else decides.
pub fn timing(subscriber: SubscriberId, routing: &Routing, hours: &Hours, brake: &mut Brake, now: Time) -> Timing {
    match timing_without_brake(routing, hours, now) {
        Timing::Now if !routing.urgent => folded_until(brake.holds_until(subscriber, now)),
        decided => decided,
    }
}

pub fn timing_without_brake(routing: &Routing, hours: &Hours, now: Time) -> Timing {
    match next_digest(routing, hours, now) {
        Some(due) => Timing::Held { due, reason: HoldReason::Schedule },
        None if routing.urgent => Timing::Now,
        None => folded_until(quiet_until(hours, now)),
    }
}

fn folded_until(due: Option<Time>) -> Timing {
    due.map_or(Timing::Now, |due| Timing::Held { due, reason: HoldReason::Folded })
}

/// When the profile's next digest is due, if it has a schedule.
pub fn next_digest(routing: &Routing, hours: &Hours, now: Time) -> Option<Time> {
    let Periods { schedule, counted_from } = routing.every.as_ref()?;
    Some(schedule.next_after(now.timestamp(), counted_from.timestamp(), hours.time_zone.as_deref()).into())
}

/// If it is quiet now, when that ends.
pub fn quiet_until(hours: &Hours, now: Time) -> Option<Time> {
    let quiet = hours.quiet?;
    let zone = zone_or_utc(hours.time_zone.as_deref());
    let local = zone.to_datetime(now.timestamp());
    if !quiet.contains(local.time()) {
        return None;
    }

    let day = if local.time() < quiet.end { local.date() } else { local.date().tomorrow().ok()? };
    // When clocks go back, the end comes twice.
    let end = zone.to_ambiguous_timestamp(day.to_datetime(quiet.end));
    [end.compatible(), end.later()].into_iter().flatten().map(Time::from).find(|&end| end > now)
}

/// Counts each subscriber's messages in a window of time. It lives in memory, where a count costs no write.
pub struct Brake {
    /// 0 is no limit.
    most: u32,
    length: Duration,
    windows: HashMap<SubscriberId, Window>,
    next_sweep: Time,
}

#[derive(Clone, Copy)]
struct Window {
    end: Time,
    messages: u32,
}

impl Brake {
    pub fn new(most: u32, length: Duration) -> Self {
        Self { most, length, windows: HashMap::default(), next_sweep: Time::EPOCH }
    }

    /// Counts a message. If it is one too many, gives the end of the window.
    fn holds_until(&mut self, subscriber: SubscriberId, now: Time) -> Option<Time> {
        if self.most == 0 {
            return None;
        }
        if now >= self.next_sweep {
            self.windows.retain(|_, window| window.end > now);
            self.windows.shrink_to_fit();
            self.next_sweep = now + self.length;
        }

        let fresh = Window { end: now + self.length, messages: 0 };
        let window = self.windows.entry(subscriber).or_insert(fresh);
        if window.end <= now {
            *window = fresh;
        }
        window.messages = window.messages.saturating_add(1);
        (window.messages > self.most).then_some(window.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Id;

    fn at(time: &str) -> Time {
        time.parse::<jiff::Timestamp>().unwrap().into()
    }

    /// Quiet between these minutes after midnight.
    fn berlin(start: i64, end: i64) -> Hours {
        let [start, end] =
            [start, end].map(|minutes| jiff::civil::Time::MIN + jiff::SignedDuration::from_mins(minutes));
        Hours { time_zone: Some("Europe/Berlin".into()), quiet: crate::model::QuietHours::new(start, end) }
    }

    #[test]
    fn quiet_hours_run_over_midnight_in_the_subscribers_zone() {
        let hours = berlin(22 * 60, 7 * 60);
        assert_eq!(quiet_until(&hours, at("2026-01-10T21:59+01:00")), None);
        assert_eq!(quiet_until(&hours, at("2026-01-10T22:00+01:00")), Some(at("2026-01-11T07:00+01:00")));
        assert_eq!(quiet_until(&hours, at("2026-01-11T06:59+01:00")), Some(at("2026-01-11T07:00+01:00")));
        assert_eq!(quiet_until(&hours, at("2026-01-11T07:00+01:00")), None);
        assert_eq!(
            quiet_until(&berlin(12 * 60, 14 * 60), at("2026-01-11T13:00+01:00")),
            Some(at("2026-01-11T14:00+01:00"))
        );
    }

    #[test]
    fn quiet_hours_follow_the_wall_clock_across_dst() {
        assert_eq!(
            quiet_until(&berlin(22 * 60, 7 * 60), at("2026-03-28T23:00+01:00")),
            Some(at("2026-03-29T07:00+02:00"))
        );
        assert_eq!(
            quiet_until(&berlin(22 * 60, 150), at("2026-03-29T01:00+01:00")),
            Some(at("2026-03-29T03:30+02:00"))
        );
        assert_eq!(
            quiet_until(&berlin(22 * 60, 150), at("2026-10-25T02:10+01:00")),
            Some(at("2026-10-25T02:30+01:00"))
        );
    }

    #[test]
    fn the_brake_folds_one_subscribers_flood_and_lets_urgent_news_pass() {
        let (mut brake, hours) = (Brake::new(2, Duration::from_secs(1)), Hours::default());
        let mut time = |subscriber, urgent, now| {
            timing(
                SubscriberId::from_number(subscriber),
                &Routing { to: Vec::new(), every: None, urgent, preferences: Default::default() },
                &hours,
                &mut brake,
                Time::from_millis(now),
            )
        };
        assert_eq!(
            [10, 20, 30].map(|now| time(1, false, now)),
            [Timing::Now, Timing::Now, Timing::Held { due: Time::from_millis(1010), reason: HoldReason::Folded }]
        );
        assert_eq!(
            [time(2, false, 40), time(1, true, 50), time(1, false, 1010)],
            [Timing::Now, Timing::Now, Timing::Now]
        );
    }
}
