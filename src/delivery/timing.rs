//! Whether news goes out now or waits: schedules, quiet hours and the flood brake. The time is always passed in.

use foldhash::HashMap;
use jiff::civil;

use crate::model::Time;
use crate::profile::schedule::zone_or_utc;
use crate::store::profiles::Routing;
use crate::store::subscribers::Hours;
use std::time::Duration;

/// If it is quiet now, when that ends.
pub fn quiet_until(hours: &Hours, now: Time) -> Option<Time> {
    let (start, end) = (hours.quiet_start?, hours.quiet_end?);
    let zone = zone_or_utc(hours.time_zone.as_deref());
    let local = zone.to_datetime(now.timestamp());
    let minute = i64::from(local.hour()) * 60 + i64::from(local.minute());
    if (minute - start).rem_euclid(1440) >= (end - start).rem_euclid(1440) {
        return None;
    }
    let day = if minute < end { local.date() } else { local.date().tomorrow().ok()? };
    let moment =
        zone.to_ambiguous_timestamp(day.to_datetime(civil::Time::new((end / 60) as i8, (end % 60) as i8, 0, 0).ok()?));
    // When clocks go back, the end comes twice.
    [moment.compatible(), moment.later()]
        .into_iter()
        .flatten()
        .map(|moment| Time::from(moment))
        .find(|&moment| moment > now)
}

/// When the profile's next digest is due, if it has a schedule.
pub fn next_digest(routing: &Routing, hours: &Hours, now: Time) -> Option<Time> {
    let (schedule, created) = routing.every.as_ref()?;
    Some(schedule.next_after(now.timestamp(), created.timestamp(), hours.time_zone.as_deref()).into())
}

/// Counts each subscriber's messages in a window of time. It lives in memory, where a count costs no write.
pub struct Brake {
    /// 0 is no limit.
    most: u32,
    window: Duration,
    /// The end of each subscriber's window, and their count in it.
    counts: HashMap<i64, (Time, u32)>,
    next_sweep: Time,
}

impl Brake {
    pub fn new(most: u32, window: Duration) -> Self {
        Self { most, window, counts: HashMap::default(), next_sweep: Time::EPOCH }
    }

    /// Counts a message. If it is one too many, gives the end of the window.
    fn holds_until(&mut self, subscriber: i64, now: Time) -> Option<Time> {
        if self.most == 0 {
            return None;
        }
        if now >= self.next_sweep {
            self.counts.retain(|_, (end, _)| *end > now);
            self.counts.shrink_to_fit();
            self.next_sweep = now + self.window;
        }
        let entry = self.counts.entry(subscriber).or_insert((now, 0));
        *entry = if entry.0 > now { (entry.0, entry.1.saturating_add(1)) } else { (now + self.window, 1) };
        (entry.1 > self.most).then_some(entry.0)
    }
}

#[derive(Debug, PartialEq)]
pub enum Timing {
    Now,
    /// In the profile's own digest.
    Scheduled(Time),
    /// In one digest with the subscriber's other news.
    Folded(Time),
}

pub fn timing(subscriber: i64, routing: &Routing, hours: &Hours, brake: &mut Brake, now: Time) -> Timing {
    match next_digest(routing, hours, now) {
        Some(due) => Timing::Scheduled(due),
        None if routing.urgent => Timing::Now,
        None => {
            quiet_until(hours, now).or_else(|| brake.holds_until(subscriber, now)).map_or(Timing::Now, Timing::Folded)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(time: &str) -> Time {
        time.parse::<jiff::Timestamp>().unwrap().into()
    }

    fn berlin(start: i64, end: i64) -> Hours {
        Hours { time_zone: Some("Europe/Berlin".into()), quiet_start: Some(start), quiet_end: Some(end) }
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
                subscriber,
                &Routing { to: Vec::new(), every: None, urgent },
                &hours,
                &mut brake,
                Time::from_millis(now),
            )
        };
        assert_eq!(
            [10, 20, 30].map(|now| time(1, false, now)),
            [Timing::Now, Timing::Now, Timing::Folded(Time::from_millis(1010))]
        );
        assert_eq!(
            [time(2, false, 40), time(1, true, 50), time(1, false, 1010)],
            [Timing::Now, Timing::Now, Timing::Now]
        );
    }
}
