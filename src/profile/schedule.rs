//! When a digest goes out.
//!
//! The ends of periods follow from the profile's creation alone, so nothing is stored, and downtime never puts them out
//! of step. Seconds, minutes and hours are fixed lengths of time. Days, weeks and months follow the wall clock, so a
//! daily digest at 07:30 stays at 07:30 when summer time starts.

use std::fmt;

use jiff::civil::{Date, Time, Weekday};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};
use serde::{Deserialize, Serialize};

const MILLISECONDS_PER_SECOND: i64 = 1000;
const SECONDS_PER_DAY: i64 = 86_400;
const DAYS_PER_WEEK: i8 = 7;
const MOST_DAYS_PER_MONTH: i64 = 31;
/// A search starts so many periods before its estimate, which a change of the clocks can make too high.
const PERIODS_OF_MARGIN: i64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
}

impl Unit {
    const ALL: [Self; 6] = [Self::Second, Self::Minute, Self::Hour, Self::Day, Self::Week, Self::Month];

    /// Singular or plural, in any case.
    pub fn parse(text: &str) -> Option<Self> {
        let singular = text.strip_suffix(['s', 'S']).unwrap_or(text);
        Self::ALL.into_iter().find(|unit| unit.name().eq_ignore_ascii_case(singular))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Second => "second",
            Self::Minute => "minute",
            Self::Hour => "hour",
            Self::Day => "day",
            Self::Week => "week",
            Self::Month => "month",
        }
    }

    /// `None` for the units that follow the wall clock.
    pub fn seconds(self) -> Option<i64> {
        match self {
            Self::Second => Some(1),
            Self::Minute => Some(60),
            Self::Hour => Some(3600),
            Self::Day | Self::Week | Self::Month => None,
        }
    }
}

/// A profile's `<Every>`. Stored as JSON with each profile revision.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    /// How many units make a period.
    pub size: u32,
    pub unit: Unit,
    pub at: Option<Time>,
    /// A weekday from Monday as 1, or a day of the month.
    pub on: Option<i8>,
    /// Without one, the subscriber's holds.
    pub zone: Option<String>,
}

/// `HH:MM` or `HH:MM:SS`.
pub fn time_of_day(text: &str) -> Option<Time> {
    ["%H:%M", "%H:%M:%S"].iter().find_map(|format| Time::strptime(format, text).ok())
}

/// The named zone, or UTC.
pub fn zone_or_utc(name: Option<&str>) -> TimeZone {
    name.and_then(|name| TimeZone::get(name).ok()).unwrap_or(TimeZone::UTC)
}

impl Schedule {
    pub fn zone(&self, subscribers_zone: Option<&str>) -> TimeZone {
        zone_or_utc(self.zone.as_deref().or(subscribers_zone))
    }

    /// The first end of a period that is later than `now`.
    pub fn next_after(&self, now: Timestamp, created: Timestamp, subscribers_zone: Option<&str>) -> Timestamp {
        let now = now.max(created);
        let zone = self.zone(subscribers_zone);
        let next = match self.unit.seconds() {
            Some(unit_seconds) => self.next_by_duration(now, created, &zone, unit_seconds),
            None => self.next_by_calendar(now, created, &zone),
        };
        // Only a time past the end of the calendar fails.
        next.unwrap_or(Timestamp::MAX)
    }

    fn next_by_duration(
        &self,
        now: Timestamp,
        created: Timestamp,
        zone: &TimeZone,
        unit_seconds: i64,
    ) -> Result<Timestamp, jiff::Error> {
        let anchor = match self.at {
            Some(at) => {
                let first_day = zone.to_datetime(created).date();
                zone.to_timestamp(first_day.to_datetime(at))?
            }
            None => created,
        };

        let anchor_ms = anchor.as_millisecond();
        let period_ms = i64::from(self.size) * unit_seconds * MILLISECONDS_PER_SECOND;
        let passed = (now.as_millisecond() - anchor_ms).div_euclid(period_ms);
        Timestamp::from_millisecond(anchor_ms + (passed + 1) * period_ms)
    }

    fn next_by_calendar(&self, now: Timestamp, created: Timestamp, zone: &TimeZone) -> Result<Timestamp, jiff::Error> {
        let start = zone.to_datetime(created);
        let time = self.at.unwrap_or(start.time());
        let after_units = |units: i64| {
            let date = self.date_after(start.date(), units)?;
            zone.to_timestamp(date.to_datetime(time))
        };

        // With a time or a day of its own, the first period ends at the first such moment. Otherwise it is a whole one.
        let is_pinned = self.at.is_some() || self.on.is_some();
        let skipped_units = if is_pinned && after_units(0)? <= created { 1 } else { 0 };
        let least_periods = if is_pinned { 0 } else { 1 };

        let mut periods = self.periods_surely_passed(now, created).max(least_periods);
        loop {
            let end = after_units(skipped_units + periods * i64::from(self.size))?;
            if end > now {
                return Ok(end);
            }
            periods += 1;
        }
    }

    /// An estimate from below, so that the search need not start at the first period.
    fn periods_surely_passed(&self, now: Timestamp, created: Timestamp) -> i64 {
        let most_days_per_unit = match self.unit {
            Unit::Month => MOST_DAYS_PER_MONTH,
            Unit::Week => i64::from(DAYS_PER_WEEK),
            Unit::Day | Unit::Hour | Unit::Minute | Unit::Second => 1,
        };
        let longest_period = i64::from(self.size) * most_days_per_unit * SECONDS_PER_DAY;
        (now.as_second() - created.as_second()) / longest_period - PERIODS_OF_MARGIN
    }

    /// The day so many units after the start, moved to the schedule's own day if it has one.
    fn date_after(&self, start: Date, units: i64) -> Result<Date, jiff::Error> {
        match self.unit {
            Unit::Month => {
                let month = start.first_of_month().checked_add(Span::new().try_months(units)?)?;
                let day = self.on.unwrap_or(start.day()).min(month.days_in_month());
                month.with().day(day).build()
            }
            Unit::Week => {
                let start_weekday = start.weekday().to_monday_one_offset();
                let days_to_weekday = self.on.map_or(0, |day| (day - start_weekday).rem_euclid(DAYS_PER_WEEK));
                let days = i64::from(days_to_weekday) + units * i64::from(DAYS_PER_WEEK);
                start.checked_add(Span::new().try_days(days)?)
            }
            Unit::Day | Unit::Hour | Unit::Minute | Unit::Second => start.checked_add(Span::new().try_days(units)?),
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.size {
            1 => write!(f, "every {}", self.unit.name())?,
            size => write!(f, "every {size} {}s", self.unit.name())?,
        }
        if let Some(day) = self.on {
            match Weekday::from_monday_one_offset(day) {
                Ok(weekday) if self.unit == Unit::Week => write!(f, " on {weekday:?}")?,
                _ => write!(f, " on day {day}")?,
            }
        }
        if let Some(at) = self.at {
            write!(f, " at {}", at.strftime("%H:%M"))?;
        }
        if let Some(zone) = &self.zone {
            write!(f, " ({zone})")?;
        }
        Ok(())
    }
}
