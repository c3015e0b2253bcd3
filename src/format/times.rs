//! Times on a card.

use jiff::ZonedDateTime;
use jiff::fmt::rfc2822;
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;

const LONGEST_TIME: usize = 40;
const UTC: &str = " UTC";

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

/// Seconds or milliseconds since 1970, as JSON and GTFS-realtime give times. Only those from 2001 on have so many digits.
pub fn counted_moment(text: &str) -> Option<ZonedDateTime> {
    let count = text.parse::<u64>().ok()?.cast_signed();
    let timestamp = match text.len() {
        10 => jiff::Timestamp::from_second(count),
        13 => jiff::Timestamp::from_millisecond(count),
        _ => return None,
    };
    Some(timestamp.ok()?.to_zoned_datetime(TimeZone::UTC))
}

/// A text with each ISO time inside it shown anew, as in a title that starts with one. `None` if it has none.
pub fn with_times(text: &str, show: impl Fn(&ZonedDateTime) -> String) -> Option<String> {
    let (mut shown, mut taken) = (String::new(), 0);
    // Within a word, it may be part of a link.
    let word_starts = text.match_indices([' ', '(']).map(|(before, _)| before + 1);
    for start in [0].into_iter().chain(word_starts) {
        if let Some((moment, length)) = leading_moment(&text[start..]).filter(|_| start >= taken) {
            shown += &text[taken..start];
            shown += &show(&moment);
            taken = start + length;
        }
    }
    (taken > 0).then(|| shown + &text[taken..])
}

/// With its length.
fn leading_moment(text: &str) -> Option<(ZonedDateTime, usize)> {
    let date = text.get(.."2026-01-31T".len()).filter(|date| date.ends_with(['T', ' ']))?;
    let clock = text[date.len()..].split(|c: char| !c.is_ascii_digit() && !".:+-Z".contains(c)).next()?;
    let (written, rest) = text.split_at(date.len() + clock.trim_end_matches(['.', ':', '-']).len());
    if rest.strip_prefix(UTC).is_some_and(|rest| !rest.starts_with(['+', '-'])) {
        return Some((moment(&format!("{written}Z"))?, written.len() + UTC.len()));
    }
    // `09:00-12:00` is a span of time, and no offset.
    let is_by_a_program = date.ends_with('T') && clock.as_bytes().get("09:00".len()) == Some(&b':');
    Some((moment(written).filter(|_| is_by_a_program || written.ends_with('Z'))?, written.len()))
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

    #[test]
    fn times_inside_a_text_are_shown_anew_if_their_zones_are_sure() {
        let shown = |text| with_times(text, |moment| format!("<{}>", moment.timestamp()));
        assert_eq!(shown("2026-09-30 17:24:05 UTC - ML 3.5").unwrap(), "<2026-09-30T17:24:05Z> - ML 3.5");
        assert_eq!(
            shown("é 2026-01-01T01:00:00+01:00, 2026-01-02T00:00Z.").unwrap(),
            "é <2026-01-01T00:00:00Z>, <2026-01-02T00:00:00Z>."
        );
        let spans = ["Closed 2026-12-28 09:00-12:00", "2026-12-28T09:00-12:00", "2026-12-28 09:00:00-12:00:00"];
        assert_eq!(spans.map(shown), [None, None, None]);
        assert_eq!(shown("see https://example.org/2026-12-28T09:00Z/map"), None);
        for text in ["on 2026-07-01 18:30", "2026-07-01 18:30 UTC+2", "ééé-é", "a - b", "2026-07-01 "] {
            assert_eq!(shown(text), None, "{text}");
        }
    }
}
