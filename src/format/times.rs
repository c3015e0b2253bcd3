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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_time_with_a_sure_zone_is_a_moment() {
        let read = |text| moment(text).map(|moment| moment.timestamp().to_string());
        assert_eq!(read("2026-07-01T18:30:00-04:00").unwrap(), "2026-07-01T22:30:00Z");
        assert_eq!(read("Wed, 01 Jul 2026 18:30:00 GMT").unwrap(), "2026-07-01T18:30:00Z");
        for text in ["2026-07-01T18:30:00", "2026-07-01", "18:30", "01 Jul 2026 18:30 CEST"] {
            assert_eq!(read(text), None);
        }
    }
}
