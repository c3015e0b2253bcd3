//! Dates as people and their programs spell them: `Saturday, December 19th, 2026 at 3:28 p.m. GMT+7`.
//!
//! The parts may come in any order, but each only once, and every word must be understood. So prose is no date.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::tz::Offset;

use super::zones;

const MONTHS: &str = "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
const SHORTEST_ABBREVIATION: usize = 3;
const FILLERS: [&str; 8] = ["at", "of", "on", "t", "st", "nd", "rd", "th"];
const SEPARATORS: [char; 12] = [' ', ',', '.', '/', '-', '–', '年', '月', '日', '년', '월', '일'];
/// What follows the first two numbers of a date that has no month's name.
const JOINS: [[char; 2]; 5] = [['-', '-'], ['/', '/'], ['.', '.'], ['年', '月'], ['년', '월']];
const MOST_OFFSET_HOURS: i32 = 14;
const NANOSECOND_DIGITS: usize = 9;

pub fn read(text: &str) -> Option<Timestamp> {
    let text = without_comment(text).to_ascii_lowercase().replace("a.m", "am").replace("p.m", "pm");
    let mut reader = Reader { rest: &text, ..Reader::default() };
    while let Some(next) = reader.rest.chars().next() {
        match next {
            '0'..='9' => reader.number_or_time()?,
            'a'..='z' => reader.word()?,
            '+' | '-' | '−' if reader.is_at_offset(next) => reader.offset(next)?,
            _ => reader.rest = reader.rest.strip_prefix(SEPARATORS)?,
        }
    }

    let civil = reader.date()?.to_datetime(reader.time.unwrap_or_default());
    let minutes = reader.offset.or(reader.zone).unwrap_or(0);
    Offset::from_seconds(minutes * 60).ok()?.to_timestamp(civil).ok()
}

/// JavaScript and mail programs name the zone again after its offset: `+0100 (Central European Time)`.
fn without_comment(text: &str) -> &str {
    match text.strip_suffix(')').and_then(|text| text.split_once('(')) {
        Some((before, _)) if before.contains(':') && before.contains(['+', '-']) => before,
        _ => text,
    }
}

/// A day, a month or a year.
struct Number<'t> {
    digits: &'t str,
    next: Option<char>,
}

impl Number<'_> {
    fn day_or_month(&self) -> Option<i8> {
        self.digits.parse().ok().filter(|_| self.digits.len() <= 2)
    }

    fn full_year(&self) -> Option<i16> {
        self.digits.parse().ok().filter(|_| self.digits.len() == 4)
    }

    /// Two digits are read as in RFC 2822.
    fn year(&self) -> Option<i16> {
        match (self.digits.len(), self.digits.parse().ok()?) {
            (2, year @ ..50) => Some(2000 + year),
            (2, year) => Some(1900 + year),
            _ => self.full_year(),
        }
    }
}

/// Its methods give `None` where the text is no date.
#[derive(Default)]
struct Reader<'t> {
    rest: &'t str,
    numbers: Vec<Number<'t>>,
    month: Option<i8>,
    time: Option<Time>,
    /// In minutes, by its name.
    zone: Option<i32>,
    /// In minutes. It counts for more than the name.
    offset: Option<i32>,
    /// Whether the latest part was of the time. After one of the date, a dash is no minus.
    is_after_time: bool,
}

/// Reading the parts.
impl<'t> Reader<'t> {
    fn take(&mut self, is_wanted: fn(&u8) -> bool) -> &'t str {
        let (taken, rest) = self.rest.split_at(self.rest.bytes().take_while(is_wanted).count());
        self.rest = rest;
        taken
    }

    /// The digits after this mark, if it comes next and has some.
    fn digits_after(&mut self, mark: char) -> Option<&'t str> {
        self.rest = self.rest.strip_prefix(mark).filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))?;
        Some(self.take(u8::is_ascii_digit))
    }

    fn number_or_time(&mut self) -> Option<()> {
        let digits = self.take(u8::is_ascii_digit);
        let Some(minute) = self.digits_after(':') else {
            self.numbers.push(Number { digits, next: self.rest.chars().next() });
            self.is_after_time = false;
            return Some(());
        };

        let second = self.digits_after(':');
        // `08:00-10:00` could be a span.
        if second.is_none() && self.rest.starts_with('-') {
            return None;
        }
        let fraction = second.and_then(|_| self.digits_after('.')).unwrap_or_default();
        let nanosecond = format!("{fraction:0<NANOSECOND_DIGITS$.NANOSECOND_DIGITS$}").parse().ok()?;

        let time =
            Time::new(digits.parse().ok()?, two_digits(minute)?, second.map_or(Some(0), two_digits)?, nanosecond);
        self.is_after_time = true;
        set_once(&mut self.time, time.ok()?)
    }

    fn word(&mut self) -> Option<()> {
        let word = self.take(u8::is_ascii_alphabetic);
        if let Some(index) = position_among(MONTHS, word) {
            self.is_after_time = false;
            set_once(&mut self.month, index as i8 + 1)
        } else if let Some(minutes) = zones::named(word) {
            self.is_after_time = true;
            set_once(&mut self.zone, minutes)
        } else if word == "am" || word == "pm" {
            self.half_of_day(word == "pm")
        } else {
            (FILLERS.contains(&word) || position_among(WEEKDAYS, word).is_some()).then_some(())
        }
    }

    fn half_of_day(&mut self, is_afternoon: bool) -> Option<()> {
        let time = match self.time {
            Some(time) => time,
            None => Time::new(self.numbers.pop()?.day_or_month()?, 0, 0, 0).ok()?,
        };
        let hour = match (time.hour(), is_afternoon) {
            (13.., false) => return None,
            (hour, false) => hour % 12,
            (hour, true) => hour % 12 + 12,
        };

        self.time = Some(time.with().hour(hour).build().ok()?);
        self.is_after_time = true;
        Some(())
    }

    fn is_at_offset(&self, sign: char) -> bool {
        self.is_after_time && self.rest[sign.len_utf8()..].starts_with(|c: char| c.is_ascii_digit())
    }

    /// `+7`, `+07`, `+0700` or `+5:30`, alone or after GMT.
    fn offset(&mut self, sign: char) -> Option<()> {
        let digits = self.digits_after(sign)?;
        let (hours, minutes) = match digits.len() {
            1 | 2 => (digits, self.digits_after(':').unwrap_or("00")),
            length => digits.split_at(length - 2),
        };

        let hours: i32 = hours.parse().ok()?;
        let minutes = i32::from(two_digits(minutes)?);
        if hours > MOST_OFFSET_HOURS || minutes >= 60 || self.zone.is_some_and(|zone| zone != 0) {
            return None;
        }
        let size = hours * 60 + minutes;
        set_once(&mut self.offset, if sign == '+' { size } else { -size })
    }
}

/// Putting them together.
impl Reader<'_> {
    fn date(&self) -> Option<Date> {
        match (self.month, self.numbers.as_slice()) {
            (Some(month), [first, second]) => {
                let (day, year) = if first.full_year().is_some() { (second, first) } else { (first, second) };
                Date::new(year.year()?, month, day.day_or_month()?).ok()
            }
            (None, [first, second, third]) if JOINS.contains(&[first.next?, second.next?]) => {
                numeric_date(first, second, third)
            }
            _ => None,
        }
    }
}

fn numeric_date(first: &Number, second: &Number, third: &Number) -> Option<Date> {
    let date = |year, month: &Number, day: &Number| Date::new(year, month.day_or_month()?, day.day_or_month()?).ok();
    if let Some(year) = first.full_year() {
        return date(year, second, third);
    }

    let year = third.full_year()?;
    let day_first = date(year, second, first);
    // Those who write dots all put the day first.
    if first.next == Some('.') {
        return day_first;
    }
    match (day_first, date(year, first, second)) {
        (Some(one), Some(other)) if one != other => None,
        (one, other) => one.or(other),
    }
}

/// By its whole name, or an abbreviation.
fn position_among(names: &str, word: &str) -> Option<usize> {
    names.split(' ').position(|name| word.len() >= SHORTEST_ABBREVIATION && name.starts_with(word))
}

fn two_digits(digits: &str) -> Option<i8> {
    digits.parse().ok().filter(|_| digits.len() == 2)
}

fn set_once<T>(part: &mut Option<T>, value: T) -> Option<()> {
    part.replace(value).is_none().then_some(())
}
