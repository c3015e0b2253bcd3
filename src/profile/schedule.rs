//! When a digest goes out.

use std::fmt;

use jiff::civil::{Date, Time, Weekday};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};
use serde::{Deserialize, Serialize};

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
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_ascii_lowercase();
        let singular = text.strip_suffix('s').unwrap_or(&text);
        [Self::Second, Self::Minute, Self::Hour, Self::Day, Self::Week, Self::Month]
            .into_iter()
            .find(|unit| unit.name() == singular)
    }

    fn name(self) -> String {
        format!("{self:?}").to_ascii_lowercase()
    }

    /// `None` for the units that follow the wall clock.
    pub fn seconds(self) -> Option<i64> {
        match self {
            Self::Second => Some(1),
            Self::Minute => Some(60),
            Self::Hour => Some(3600),
            _ => None,
        }
    }
}

/// A profile's `<Every>`. Stored as JSON with each profile revision.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    pub size: u32,
    pub unit: Unit,
    pub at: Option<Time>,
    /// A weekday from Monday as 1, or a day of the month.
    pub on: Option<i8>,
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
        let (now, zone) = (now.max(created), self.zone(subscribers_zone));
        let next = match self.unit.seconds() {
            Some(seconds) => self.next_by_duration(now, created, &zone, seconds * i64::from(self.size) * 1000),
            None => self.next_by_calendar(now, created, &zone),
        };
        next.unwrap_or(Timestamp::MAX)
    }

    fn next_by_duration(
        &self,
        now: Timestamp,
        created: Timestamp,
        zone: &TimeZone,
        period_ms: i64,
    ) -> Result<Timestamp, jiff::Error> {
        let anchor = match self.at {
            Some(at) => zone.to_timestamp(zone.to_datetime(created).date().to_datetime(at))?,
            None => created,
        };
        let passed = (now.as_millisecond() - anchor.as_millisecond()).div_euclid(period_ms);
        Timestamp::from_millisecond(anchor.as_millisecond() + (passed + 1) * period_ms)
    }

    fn next_by_calendar(&self, now: Timestamp, created: Timestamp, zone: &TimeZone) -> Result<Timestamp, jiff::Error> {
        let start = zone.to_datetime(created);
        let time = self.at.unwrap_or(start.time());
        let moment = |units: i64| zone.to_timestamp(self.date(start.date(), units)?.to_datetime(time));
        // With a time or a day of its own, the first period ends at the first such moment; otherwise it is a whole one.
        let is_pinned = self.at.is_some() || self.on.is_some();
        let first = i64::from(is_pinned && moment(0)? <= created);
        let longest_unit_days = match self.unit {
            Unit::Month => 31,
            Unit::Week => 7,
            _ => 1,
        };
        let size = i64::from(self.size);
        let passed = (now.as_second() - created.as_second()) / (86_400 * longest_unit_days * size);
        let mut periods = (passed - 2).max(i64::from(!is_pinned));
        while moment(first + periods * size)? <= now {
            periods += 1;
        }
        moment(first + periods * size)
    }

    /// The day so many units after the start.
    fn date(&self, start: Date, units: i64) -> Result<Date, jiff::Error> {
        match self.unit {
            Unit::Month => {
                let month = start.first_of_month().checked_add(Span::new().try_months(units)?)?;
                month.with().day(self.on.unwrap_or(start.day()).min(month.days_in_month())).build()
            }
            Unit::Week => {
                let ahead = self.on.map_or(0, |day| (day - start.weekday().to_monday_one_offset()).rem_euclid(7));
                start.checked_add(Span::new().try_days(i64::from(ahead) + 7 * units)?)
            }
            _ => start.checked_add(Span::new().try_days(units)?),
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.size {
            1 => write!(f, "every {}", self.unit.name())?,
            size => write!(f, "every {size} {}s", self.unit.name())?,
        }
        match self.on.map(|day| (day, Weekday::from_monday_one_offset(day))) {
            Some((_, Ok(weekday))) if self.unit == Unit::Week => write!(f, " on {weekday:?}")?,
            Some((day, _)) => write!(f, " on day {day}")?,
            None => {}
        }
        if let Some(at) = self.at {
            write!(f, " at {}", at.strftime("%H:%M"))?;
        }
        self.zone.as_ref().map_or(Ok(()), |zone| write!(f, " ({zone})"))
    }
}
