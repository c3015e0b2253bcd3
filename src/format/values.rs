//! The values seen in one field, and what kind they are.

use std::cmp::Reverse;

use foldhash::HashMap;
use serde::Serialize;

use super::html;
use crate::profile::geo::{Area, Point};
use crate::profile::shape::Conversion;
use crate::xml::text::shorten;

const MOST_DISTINCT: usize = 2000;
/// Only so many characters of a value are kept.
const LONGEST_KEPT: usize = 20_000;
/// A text longer than this is not offered for comparing.
const LONGEST_OFFERED: usize = 200;
/// Texts whose mean length in bytes is above this are prose.
const PROSE_LENGTH: usize = 50;

#[derive(Clone, Copy, PartialEq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Text,
    /// Too long to be compared whole.
    Prose,
    Number,
    /// Written with a decimal comma.
    CommaNumber,
    Date,
    Link,
    Point,
    /// A polygon or a circle.
    Area,
}

#[derive(Clone, Serialize, utoipa::ToSchema)]
pub struct Common {
    pub value: String,
    /// As a person reads it, without HTML.
    pub text: String,
    pub count: usize,
}

struct Sighting {
    count: usize,
    /// How many other values were seen before it.
    order: usize,
    last_document: usize,
}

#[derive(Default)]
pub struct Values {
    seen: HashMap<String, Sighting>,
    /// Whether one document has a value twice.
    pub has_equal_ones: bool,
}

impl Values {
    pub fn add(&mut self, value: &str, document: usize) {
        let value = shorten(value, LONGEST_KEPT);
        let order = self.seen.len();
        if let Some(sighting) = self.seen.get_mut(&*value) {
            self.has_equal_ones |= sighting.last_document == document;
            sighting.count += 1;
            sighting.last_document = document;
        } else if !value.is_empty() && order < MOST_DISTINCT {
            self.seen.insert(value.into_owned(), Sighting { count: 1, order, last_document: document });
        }
    }

    /// Whether any has these letters in it.
    pub fn mention(&self, letters: &str) -> bool {
        self.seen.keys().any(|value| value.contains(letters))
    }

    pub fn distinct(&self) -> usize {
        self.seen.len()
    }

    /// What nearly all the values are, or `None` without any. The field's name decides doubtful cases.
    pub fn kind(&self, field: &str) -> Option<Kind> {
        if self.seen.is_empty() {
            return None;
        }
        let field = field.to_lowercase();
        let is_called = |words: &[&str]| words.iter().any(|word| field.contains(word));
        let are_points = || {
            let has_two_decimals = |value: &str| value.matches('.').count() == 2;
            self.mostly(|value| Point::parse(value).is_some())
                && (is_called(&["point", "pos", "coord", "loc"]) || self.mostly(has_two_decimals))
        };

        Some(if self.read_as(Conversion::Number) {
            if self.seen.keys().any(|value| is_code(value)) { Kind::Text } else { Kind::Number }
        } else if self.read_as(Conversion::Date) {
            Kind::Date
        } else if are_points() {
            Kind::Point
        } else if is_called(&["polygon", "circle", "poslist"]) && self.mostly(|value| Area::parse(value).is_some()) {
            Kind::Area
        } else if self.read_as(Conversion::CommaNumber) {
            Kind::CommaNumber
        } else if self.mostly(is_link) {
            Kind::Link
        } else if self.seen.keys().map(String::len).sum::<usize>() > PROSE_LENGTH * self.seen.len() {
            Kind::Prose
        } else {
            Kind::Text
        })
    }

    /// Whether it holds of nine in ten.
    fn mostly(&self, holds: impl Fn(&str) -> bool) -> bool {
        self.seen.keys().filter(|value| holds(value)).count() * 10 >= self.seen.len() * 9
    }

    fn read_as(&self, conversion: Conversion) -> bool {
        self.mostly(|value| conversion.to_number(value).is_some())
    }

    /// Texts are offered to choose from; of other kinds, a few serve as examples.
    pub fn commonest(&self, kind: Kind) -> Vec<Common> {
        let most = match kind {
            Kind::Text => 100,
            Kind::Number | Kind::CommaNumber => 20,
            Kind::Prose | Kind::Date | Kind::Link | Kind::Point | Kind::Area => 3,
        };
        let is_offered = |value: &str| kind != Kind::Text || value.chars().count() <= LONGEST_OFFERED;
        let mut offered: Vec<_> = self.seen.iter().filter(|(value, _)| is_offered(value)).collect();
        offered.sort_unstable_by_key(|(_, sighting)| (Reverse(sighting.count), sighting.order));
        offered.truncate(most);

        let common = |(value, sighting): (&String, &Sighting)| Common {
            value: shorten(value, LONGEST_OFFERED).into_owned(),
            text: shorten(&html::plain_text(value), LONGEST_OFFERED).into_owned(),
            count: sighting.count,
        };
        offered.into_iter().map(common).collect()
    }
}

/// Digits with a leading zero, such as a postcode.
fn is_code(value: &str) -> bool {
    value.len() > 1 && value.starts_with('0') && value.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_link(value: &str) -> bool {
    value.starts_with("http") && value.contains("://") && !value.contains(' ')
}
