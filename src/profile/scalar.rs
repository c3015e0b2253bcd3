//! What numbers and tests of text mean in a query.
//!
//! The index and the evaluator both read values here, so they cannot disagree. A text that could mean two things has
//! no value, and nothing depends on a locale or on the machine's time zone.

use super::date;
pub use super::hint::nearest;
use super::shape::{Conversion, TextTest};
use super::words::has_words;

/// What may stand between the thousands of a number with a decimal comma.
const GROUP_SEPARATORS: [char; 5] = ['.', ' ', '\u{A0}', '\u{202F}', '\''];
const DIGITS_PER_GROUP: usize = 3;

impl Conversion {
    /// `None` for what it cannot read, and for those that give a text.
    pub fn to_number(self, text: &str) -> Option<f64> {
        match self {
            Self::Lower | Self::Searchable | Self::Marked { .. } => None,
            Self::Number => number(text),
            Self::CommaNumber => comma_number(text),
            Self::XPathNumber => number(text).filter(|_| !text.contains(['e', 'E', '+'])),
            Self::Date => date::read(text).map(|time| time.as_duration().as_secs_f64()),
        }
    }
}

/// `-1.5`, `+2`, `.5` or `3e2`.
pub fn number(text: &str) -> Option<f64> {
    let number: f64 = text.parse().ok()?;
    number.is_finite().then(|| without_negative_zero(number))
}

/// A whole number has no point; any other has the shortest form that reads back.
pub fn format_number(number: f64) -> String {
    without_negative_zero(number).to_string()
}

/// Adding zero turns -0 into 0, so that equal numbers have equal bits.
fn without_negative_zero(number: f64) -> f64 {
    number + 0.0
}

/// `56,63`, also with its thousands grouped.
fn comma_number(text: &str) -> Option<f64> {
    let Some((whole, fraction)) = text.split_once(',') else { return number_without_comma(text) };

    let groups: Vec<_> = whole.split(GROUP_SEPARATORS).collect();
    if groups.len() > 1 && !are_thousands(&groups) {
        return None;
    }
    number(&[&groups.concat(), ".", fraction].concat())
}

fn number_without_comma(text: &str) -> Option<f64> {
    let groups: Vec<_> = text.split(GROUP_SEPARATORS).collect();
    if !are_thousands(&groups) {
        return number(text);
    }

    // `1.234` could mean two things, so it is no number here.
    let is_ambiguous = groups.len() == 2 && text.contains('.');
    if is_ambiguous { None } else { number(&groups.concat()) }
}

fn are_thousands(groups: &[&str]) -> bool {
    let [first, rest @ ..] = groups else { return false };
    !matches!(*first, "" | "0" | "-0" | "-") && rest.iter().all(|group| group.len() == DIGITS_PER_GROUP)
}

impl TextTest {
    pub fn holds(self, text: &str, sought: &str) -> bool {
        match self {
            Self::Contains => text.contains(sought),
            Self::StartsWith => text.starts_with(sought),
            Self::EndsWith => text.ends_with(sought),
            Self::HasWords => has_words(text, sought),
        }
    }
}
