//! The service's own words and times, as one person reads them.

mod catalogue;

use std::fmt::{Display, Write};

pub use catalogue::Catalogue;
use jiff::ZonedDateTime;
use jiff::tz::TimeZone;

use crate::profile::preferences::Language;

/// `say!(locale, "and {count} more", count = 3)`. The text must be a literal, so that a test can find it.
macro_rules! say {
    ($locale:expr, $english:literal $(, $name:ident = $value:expr)* $(,)?) => {
        $locale.translate($english, &[$((stringify!($name), &$value)),*])
    };
}
pub(crate) use say;

#[derive(Clone)]
pub struct Locale {
    pub catalogue: &'static Catalogue,
    zone: Option<TimeZone>,
}

impl Default for Locale {
    fn default() -> Self {
        Self::new(None, None)
    }
}

impl Locale {
    /// An unknown zone counts as none.
    pub fn new(language: Option<&Language>, zone: Option<&str>) -> Self {
        Self {
            catalogue: language.map_or(Catalogue::english(), |language| Catalogue::nearest(language.as_str())),
            zone: zone.and_then(|name| TimeZone::get(name).ok()),
        }
    }

    /// For programs, which may rely on the words.
    pub fn in_english(self) -> Self {
        Self { catalogue: Catalogue::english(), ..self }
    }

    /// For [`say!`]. Braces in a value stay as they are.
    pub fn translate(&self, english: &'static str, values: &[(&str, &dyn Display)]) -> String {
        let mut pieces = self.catalogue.translate(english).split('{');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (name, rest) = piece.split_once('}').unwrap_or(("", piece));
            if let Some((_, value)) = values.iter().find(|(known, _)| *known == name) {
                write!(text, "{value}").expect("writing to a string cannot fail");
            }
            text += rest;
        }
        text
    }

    /// Without the reader's zone, it stays in the publisher's.
    pub fn time(&self, moment: &ZonedDateTime) -> String {
        let (local, zone) = match &self.zone {
            Some(zone) => {
                let local = moment.with_time_zone(zone.clone());
                (local.datetime(), local.strftime("%Z").to_string())
            }
            None if moment.offset().is_zero() => (moment.datetime(), "UTC".to_owned()),
            None => (moment.datetime(), moment.strftime("UTC%:z").to_string()),
        };
        let nth = |list: &str, index: i8| list.split(',').nth(index as usize).unwrap_or_default().trim().to_owned();
        let weekdays = say!(self, "Mon, Tue, Wed, Thu, Fri, Sat, Sun");
        let months = say!(self, "Jan, Feb, Mar, Apr, May, Jun, Jul, Aug, Sep, Oct, Nov, Dec");
        say!(
            self,
            "{weekday} {day} {month} {year}, {clock} {zone}",
            weekday = nth(&weekdays, local.weekday().to_monday_zero_offset()),
            day = local.day(),
            month = nth(&months, local.month() - 1),
            year = local.year(),
            clock = local.strftime("%H:%M"),
            zone = zone,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn locale(language: &str, zone: Option<&str>) -> Locale {
        Locale::new(Language::parse(language).as_ref(), zone)
    }

    #[test]
    fn a_time_is_shown_in_the_readers_zone_or_else_the_publishers() {
        let time = "2026-07-01T18:30:00-04:00[-04:00]".parse().unwrap();
        assert_eq!(locale("en", Some("Europe/Berlin")).time(&time), "Thu 2 Jul 2026, 00:30 CEST");
        assert_eq!(locale("de", Some("Europe/Berlin")).time(&time), "Do., 2. Juli 2026, 00:30 CEST");
        assert_eq!(Locale::default().time(&time), "Wed 1 Jul 2026, 18:30 UTC-04:00");
        assert_eq!(Locale::default().time(&"2026-07-01T18:30:00Z[UTC]".parse().unwrap()), "Wed 1 Jul 2026, 18:30 UTC");
    }

    #[test]
    fn a_value_is_not_read_for_further_values() {
        let text = Locale::default().translate("{a} and {b}", &[("a", &"{b}"), ("b", &2)]);
        assert_eq!(text, "{b} and 2");
    }
}
