//! Quotes a document's values and a query's words. However large those are, a quotation stays short.

use std::hash::Hash;
use std::ops::Range;

use foldhash::HashSet;

use crate::profile::Wording;
use crate::profile::scalar::number;
use crate::profile::shape::Conversion;
use crate::xml::text::{normalize, shorten};

/// How many values or names are searched for some to quote.
pub const SAMPLE: usize = 2000;
const VALUES_SHOWN: usize = 5;
const LONGEST_VALUE: usize = 80;
const LONGEST_CONDITION: usize = 120;

/// The first of each, up to [`SAMPLE`].
pub fn distinct<T: Hash + Eq + Clone>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut known = HashSet::default();
    items.filter(|item| known.insert(item.clone())).take(SAMPLE).collect()
}

/// `a, b, …`
pub fn some_of(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = if items.len() > most { ", …" } else { "" };
    let shown: Vec<_> = items.take(most).collect();
    shown.join(", ") + more
}

pub fn quote(value: &str) -> String {
    format!("\"{}\"", shorten(value, LONGEST_VALUE))
}

/// A condition or a predicate as its author wrote it.
pub fn as_written(wording: &Wording, span: &Range<usize>) -> String {
    let text = normalize(&wording.text[span.clone()]);
    shorten(&text, LONGEST_CONDITION).into_owned()
}

/// For the condition or predicate at this index among its fellows.
pub fn never_met(name: &str, index: usize) -> String {
    let scope = if index > 0 { " together with those before it" } else { "" };
    format!("{name} is never met{scope}")
}

/// `seen: "a", "b"`, with those most like the sought text first.
pub fn seen(values: &[String], sought: Option<&str>) -> String {
    let mut values = distinct(values.iter().map(String::as_str));
    if values.is_empty() {
        return "it has no value".into();
    }

    if let Some(sought) = sought {
        sort_by_likeness(&mut values, sought);
    }
    format!("seen: {}", some_of(values.into_iter().map(quote), VALUES_SHOWN))
}

fn sort_by_likeness(values: &mut [&str], sought: &str) {
    let sought = shorten(sought, LONGEST_VALUE).to_lowercase();
    values.sort_by_cached_key(|value| {
        let value = value.to_lowercase();
        let lacks_sought = !value.contains(&sought);
        let distance = strsim::levenshtein(&shorten(&value, LONGEST_VALUE), &sought);
        (lacks_sought, distance)
    });
}

/// Names a value that was to be read as a number, and is none. XPath has no variable to name.
pub fn unreadable_number(values: &[String], variable: Option<&str>) -> Option<String> {
    let mut unreadable = values.iter().filter(|value| number(value).is_none());
    let has_comma = |value: &&String| value.contains(',') && Conversion::CommaNumber.to_number(value).is_some();
    let Some(value) = unreadable.clone().find(has_comma) else {
        return Some(format!("{} is not a number", quote(unreadable.next()?)));
    };

    let may_group_thousands = value.rsplit(',').next().is_some_and(|digits| digits.len() == 3);
    let advice = match variable {
        Some(variable) if may_group_thousands => {
            format!("if that comma is a decimal one, number({variable}, \",\") reads it")
        }
        Some(variable) => format!("number({variable}, \",\") reads a decimal comma"),
        None => "in XML-QL, number($x, \",\") reads a decimal comma".to_owned(),
    };
    Some(format!("\"{value}\" is not a number as it stands; {advice}"))
}
