//! Whether news goes out now or waits: schedules, snoozes and quiet hours. The time is always passed in.

use crate::model::{Hours, Time};
use crate::profile::preferences::Severity;
use crate::profile::schedule::zone_or_utc;
use crate::store::held::HoldReason;
use crate::store::routing::{Periods, Routing};

#[derive(Debug, PartialEq)]
pub enum Timing {
    Now,
    Held { due: Time, reason: HoldReason },
}

pub fn timing(routing: &Routing, hours: &Hours, now: Time) -> Timing {
    match next_digest(routing, hours, now) {
        Some(due) => Timing::Held { due, reason: HoldReason::Schedule },
        None if routing.urgent => Timing::Now,
        None => folded_until(quiet_until(hours, now)),
    }
}

/// The least severity that goes out at once, whatever the timing.
pub fn grave_from(routing: &Routing, now: Time) -> Option<Severity> {
    // Making a profile urgent must not let a snooze hold more of it.
    let is_only_snoozed = routing.urgent && routing.every.is_none() && routing.snooze_at(now).is_some();
    routing.preferences.urgent_from.or(is_only_snoozed.then_some(Severity::Extreme))
}

pub fn folded_until(due: Option<Time>) -> Timing {
    due.map_or(Timing::Now, |due| Timing::Held { due, reason: HoldReason::Folded })
}

/// When the profile's next digest is due, if it has a schedule or is snoozed.
pub fn next_digest(routing: &Routing, hours: &Hours, now: Time) -> Option<Time> {
    let snooze = routing.snooze_at(now);
    let Some(Periods { schedule, counted_from }) = &routing.every else { return snooze };
    let after = snooze.unwrap_or(now).timestamp();
    Some(schedule.next_after(after, counted_from.timestamp(), hours.time_zone.as_deref()).into())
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

#[cfg(test)]
mod tests {
    use super::*;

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
}
