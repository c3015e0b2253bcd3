//! What numbers, dates and words mean in a query.

use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use unicode_normalization::char::is_combining_mark;

pub use super::hint::nearest;
use super::shape::{Conversion, TextTest};

/// `-1.5`, `+2`, `.5` or `3e2`.
pub fn number(text: &str) -> Option<f64> {
    // Adding zero turns -0 into 0, so that equal numbers have equal bits.
    text.parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| number + 0.0)
}

/// `56,63`, also with its thousands grouped. `1.234` could mean two things, so it is no number here.
fn comma_number(text: &str) -> Option<f64> {
    let (whole, fraction) = text.split_once(',').map_or((text, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<_> = whole.split(['.', ' ', '\u{A0}', '\u{202F}', '\'']).collect();
    let is_grouped = groups[1..].iter().all(|group| group.len() == 3) && !matches!(groups[0], "" | "0" | "-0" | "-");
    match fraction {
        None if groups.len() == 2 && is_grouped && whole.contains('.') => None,
        _ if groups.len() == 1 || is_grouped => {
            number(&[groups.concat(), fraction.map(|digits| format!(".{digits}")).unwrap_or_default()].concat())
        }
        None => number(text),
        Some(_) => None,
    }
}

/// Seconds since 1970, from RFC 3339, RFC 2822 or `YYYY-MM-DD`. UTC where no zone is given.
fn date(text: &str) -> Option<f64> {
    let timestamp = match Pieces::parse(text) {
        Ok(pieces) if text.as_bytes().get(4) == Some(&b'-') => {
            let civil = pieces.date().to_datetime(pieces.time().unwrap_or_default());
            pieces.to_numeric_offset().unwrap_or(Offset::UTC).to_timestamp(civil).ok()?
        }
        _ if text.len() > 100 => return None,
        _ => {
            let parser = jiff::fmt::rfc2822::DateTimeParser::new().relaxed_weekday(true);
            parser.parse_timestamp(text).or_else(|_| parser.parse_timestamp(format!("{text} +0000"))).ok()?
        }
    };
    Some(timestamp.as_duration().as_secs_f64())
}

impl Conversion {
    /// `None` for what it cannot read, and for `Lower`, which gives no number.
    pub fn to_number(self, text: &str) -> Option<f64> {
        match self {
            Self::Lower => None,
            Self::Number => number(text),
            Self::CommaNumber => comma_number(text),
            Self::XPathNumber => number(text).filter(|_| !text.contains(['e', 'E', '+'])),
            Self::Date => date(text),
        }
    }
}

/// A whole number has no point; any other has the shortest form that reads back.
pub fn format_number(number: f64) -> String {
    (number + 0.0).to_string()
}

/// Calls `each` with every word in lower case. A word is a run of letters and digits, with their combining marks.
pub fn each_word(text: &str, mut each: impl FnMut(&str)) {
    let is_gap =
        |c: char| if c.is_ascii() { !c.is_ascii_alphanumeric() } else { !c.is_alphanumeric() && !is_combining_mark(c) };
    for word in text.split(is_gap).filter(|word| !word.is_empty()) {
        if word.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
            each(word);
        } else {
            // By way of upper case, so that ß meets SS and final sigma meets sigma. İ is taken for I.
            let upper = word
                .chars()
                .map(|c| if c == 'İ' { 'I' } else { c })
                .flat_map(char::to_lowercase)
                .flat_map(char::to_uppercase);
            each(&upper.flat_map(char::to_lowercase).collect::<String>());
        }
    }
}

impl TextTest {
    pub fn holds(self, text: &str, sought: &str) -> bool {
        match self {
            Self::Contains => text.contains(sought),
            Self::StartsWith => text.starts_with(sought),
            Self::EndsWith => text.ends_with(sought),
            Self::HasWords => {
                let mut missing = foldhash::HashSet::default();
                each_word(sought, |word| _ = missing.insert(word.to_owned()));
                each_word(text, |word| _ = missing.remove(word));
                missing.is_empty()
            }
        }
    }
}
