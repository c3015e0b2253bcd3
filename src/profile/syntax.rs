//! What the readers of all three grammars share: taking pest's pairs apart, and putting its errors in words.

use std::ops::Range;

use pest::RuleType;
use pest::error::{Error, ErrorVariant, InputLocation};
use pest::iterators::Pair;

use super::hint::list;
use super::scalar;
use super::shape::Comparison;
use crate::xml::Fault;
use crate::xml::text::shorten;

const SHOWN_WORD_CHARS: usize = 24;

/// A fault at the start of a pair.
pub fn fault<R: RuleType>(pair: &Pair<R>, message: impl Into<String>) -> Fault {
    Fault::new(pair.as_span().start(), message)
}

pub fn range<R: RuleType>(pair: &Pair<R>) -> Range<usize> {
    let span = pair.as_span();
    span.start()..span.end()
}

/// Takes the next child of a pair, which the grammar guarantees.
pub fn next<'i, R: RuleType>(pairs: &mut impl Iterator<Item = Pair<'i, R>>) -> Result<Pair<'i, R>, Fault> {
    pairs.next().ok_or_else(|| Fault::new(0, "this is incomplete"))
}

pub fn first_child<R: RuleType>(pair: Pair<R>) -> Result<Pair<R>, Fault> {
    next(&mut pair.into_inner())
}

/// The only one of `parts`, or all of them joined by `several`.
pub fn only_or<T>(mut parts: Vec<T>, several: fn(Vec<T>) -> T) -> T {
    if parts.len() == 1 { parts.remove(0) } else { several(parts) }
}

/// The meaning of a `comparator`.
pub fn comparison(sign: &str) -> Comparison {
    match sign {
        "=" => Comparison::Equal,
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        // `!=` or `<>`.
        _ => Comparison::NotEqual,
    }
}

pub fn number<R: RuleType>(pair: &Pair<R>) -> Result<f64, Fault> {
    scalar::number(pair.as_str()).ok_or_else(|| fault(pair, "this number is too large"))
}

/// Words a parser's error. `describe` says what a rule stands for, or `None` if it is not worth a mention.
pub fn from_pest<R: RuleType>(error: &Error<R>, text: &str, describe: fn(R) -> Option<&'static str>) -> Fault {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    // pest's only other error is that of its stack guard.
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return Fault::new(offset, "this is nested deeper than the nesting limit");
    };

    let mut expected = Vec::new();
    for phrase in positives.iter().filter_map(|&rule| describe(rule)) {
        if !expected.contains(&phrase) {
            expected.push(phrase);
        }
    }

    let rest = &text[offset..];
    let found = match rest.split_whitespace().next() {
        Some(word) => format!("`{}`", shorten(word, SHOWN_WORD_CHARS)),
        None => "the end".to_owned(),
    };
    let hint = rest.chars().next().map_or("", lookalike_hint);

    if expected.is_empty() {
        return Fault::new(offset, format!("did not expect {found} here{hint}"));
    }
    Fault::new(offset, format!("expected {}, but found {found}{hint}", list(&expected)))
}

/// For the characters that phones and word processors put in place of plain ones.
fn lookalike_hint(found: char) -> &'static str {
    match found {
        '\u{2018}'..='\u{201F}' | '«' | '»' => "; use straight quotes (\" or '), not curly ones",
        '\u{A0}' | '\u{202F}' => "; that is a no-break space, so type a plain one",
        _ if found.is_whitespace() && !found.is_ascii() => "; that is a wide or special space, so type a plain one",
        _ => "",
    }
}
