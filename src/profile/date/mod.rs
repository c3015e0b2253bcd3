//! What `date` reads: the standard spellings, and then those that feeds use instead.
//!
//! A time without a zone is in UTC, and a text that could be two dates is none.

mod spelled;
#[cfg(test)]
mod tests;
mod zones;

use jiff::Timestamp;
use jiff::fmt::rfc2822;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

/// A longer text is tried only as RFC 3339, since the other readers copy it.
const LONGEST_SPELLING: usize = 100;

pub fn read(text: &str) -> Option<Timestamp> {
    // ISO 8601 also allows `19700102`, which is more likely a number.
    let has_dash_after_year = text.as_bytes().get("YYYY".len()) == Some(&b'-');
    match Pieces::parse(text) {
        Ok(pieces) if has_dash_after_year => iso_date(&pieces),
        _ if text.len() > LONGEST_SPELLING => None,
        // RFC 2822 would take such a zone for UTC.
        _ if ends_with_regional_zone(text) => spelled::read(text).or_else(|| mail_date(text)),
        _ => mail_date(text).or_else(|| spelled::read(text)),
    }
}

fn iso_date(pieces: &Pieces) -> Option<Timestamp> {
    let civil = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    let offset = pieces.to_numeric_offset().unwrap_or(Offset::UTC);
    offset.to_timestamp(civil).ok()
}

/// RFC 2822, also with the wrong weekday or without a zone, as feeds write it.
fn mail_date(text: &str) -> Option<Timestamp> {
    let parser = rfc2822::DateTimeParser::new().relaxed_weekday(true);
    parser.parse_timestamp(text).or_else(|_| parser.parse_timestamp(format!("{text} +0000"))).ok()
}

fn ends_with_regional_zone(text: &str) -> bool {
    text.rsplit_once(' ').is_some_and(|(_, name)| zones::regional(name).is_some())
}
