//! Times on a card.

use jiff::ZonedDateTime;
use jiff::fmt::rfc2822;
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;

const LONGEST_TIME: usize = 40;

/// A text that is wholly a time, and says which zone it is in.
pub fn moment(text: &str) -> Option<ZonedDateTime> {
    if text.len() > LONGEST_TIME || !text.contains(':') {
        return None;
    }
    let iso = || {
        let offset = Pieces::parse(text).ok()?.to_numeric_offset()?;
        Some(text.parse::<jiff::Timestamp>().ok()?.to_zoned_datetime(TimeZone::fixed(offset)))
    };
    // RFC 2822 takes a zone that it does not know, such as CEST, for UTC.
    let is_sure = |moment: &ZonedDateTime| {
        !moment.offset().is_zero() || ["0000", "GMT", "UT", "UTC", " Z"].iter().any(|zone| text.ends_with(zone))
    };
    iso().or_else(|| rfc2822::parse(text).ok().filter(is_sure))
}

/// Without the reader's zone, it stays in the publisher's.
pub fn readable(moment: &ZonedDateTime, zone: Option<&TimeZone>) -> String {
    const CLOCK: &str = "%a %-d %b %Y, %H:%M";
    match zone {
        Some(zone) => moment.with_time_zone(zone.clone()).strftime(&format!("{CLOCK} %Z")).to_string(),
        None if moment.offset().is_zero() => format!("{} UTC", moment.strftime(CLOCK)),
        None => format!("{} UTC{}", moment.strftime(CLOCK), moment.strftime("%:z")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_shown_in_the_readers_zone_or_else_the_publishers() {
        let berlin = TimeZone::get("Europe/Berlin").unwrap();
        let time = moment("2026-07-01T18:30:00-04:00").unwrap();
        assert_eq!(readable(&time, Some(&berlin)), "Thu 2 Jul 2026, 00:30 CEST");
        assert_eq!(readable(&time, None), "Wed 1 Jul 2026, 18:30 UTC-04:00");
        assert_eq!(readable(&moment("Wed, 01 Jul 2026 18:30:00 GMT").unwrap(), None), "Wed 1 Jul 2026, 18:30 UTC");
        assert!(
            ["2026-07-01T18:30:00", "2026-07-01", "18:30", "01 Jul 2026 18:30 CEST"]
                .iter()
                .all(|text| moment(text).is_none())
        );
    }
}
