//! Reads `<Every>` into a schedule, each field of which is then within its range.

use jiff::civil::Weekday;
use jiff::tz::TimeZone;

use super::element::Element;
use crate::profile::schedule::{Schedule, Unit, time_of_day};
use crate::xml::Fault;

/// In seconds, minutes or hours.
const LONGEST_FIXED_PERIOD: u32 = 1_000_000;
/// In days, weeks or months.
const LONGEST_CALENDAR_PERIOD: u32 = 1000;
const LAST_DAY_OF_MONTH: u32 = 31;
/// As in `Mon`.
const SHORTEST_WEEKDAY: usize = 3;

pub fn schedule(every: &Element) -> Result<Schedule, Fault> {
    every.refuse_attributes()?;
    let [size, unit, at, on, zone] = every.unique_children(["PeriodSize", "PeriodType", "At", "On", "TimeZone"])?;

    let Some(unit) = unit else {
        return Err(every.fault("<Every> needs a <PeriodType>, such as day"));
    };
    let unit = unit.parsed("a period: second, minute, hour, day, week or month", Unit::parse)?;

    let size = size.map(|size| period_size(&size, unit)).transpose()?;
    let at = at.map(|at| at.parsed("a time of day, such as 07:30", time_of_day)).transpose()?;
    let on = on.map(|on| day(&on, unit)).transpose()?;
    let zone = zone.map(|zone| zone.parsed("an IANA time zone, such as Asia/Yangon", zone_name)).transpose()?;
    Ok(Schedule { size: size.unwrap_or(1), unit, at, on, zone })
}

fn period_size(size: &Element, unit: Unit) -> Result<u32, Fault> {
    let most = if unit.seconds().is_some() { LONGEST_FIXED_PERIOD } else { LONGEST_CALENDAR_PERIOD };
    size.parsed(&format!("a whole number from 1 to {most}"), |text| from_one_to(most, text))
}

fn day(on: &Element, unit: Unit) -> Result<i8, Fault> {
    match unit {
        Unit::Week => on.parsed("a weekday, such as Monday", weekday),
        Unit::Month => {
            let day = on.parsed("a day of the month, from 1 to 31", |text| from_one_to(LAST_DAY_OF_MONTH, text))?;
            Ok(day as i8)
        }
        Unit::Second | Unit::Minute | Unit::Hour | Unit::Day => {
            Err(on.fault("<On> goes only with a period of weeks or months"))
        }
    }
}

fn from_one_to(most: u32, text: &str) -> Option<u32> {
    text.parse().ok().filter(|number| (1..=most).contains(number))
}

/// From `mon` to `Mondays`, in any case. Monday is 1.
fn weekday(text: &str) -> Option<i8> {
    if text.len() < SHORTEST_WEEKDAY {
        return None;
    }

    let text = text.to_ascii_lowercase();
    let mut week = Weekday::Monday.cycle_forward().take(7);
    let day = week.find(|day| format!("{day:?}s").to_ascii_lowercase().starts_with(&text))?;
    Some(day.to_monday_one_offset())
}

/// The zone's name as the IANA spells it.
fn zone_name(text: &str) -> Option<String> {
    let zone = TimeZone::get(text).ok()?;
    zone.iana_name().map(str::to_owned)
}
