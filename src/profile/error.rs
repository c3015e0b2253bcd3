//! Errors that a profile's author can act on.

use pest::RuleType;
use pest::error::{Error, ErrorVariant, InputLocation};

use crate::xml::text::{line_and_column, shorten};
use crate::xml::{DocumentError, Fault};

/// Why a profile or a query was refused, and where.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ProfileError {
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// What is wrong, in a user's words.
    pub message: String,
    /// The text around the place, and under it a line that points there. Empty if there is no text to show.
    pub excerpt: String,
    pub(crate) too_large: bool,
}

/// How many characters of an excerpt come before the place; few enough for a phone.
const LEAD: usize = 30;

impl ProfileError {
    pub(super) fn locate(fault: Fault, text: &str) -> Self {
        let (line, column) = line_and_column(text, fault.offset);
        let (before, after) = text.split_at(text.floor_char_boundary(fault.offset));
        let before = before.rsplit(['\n', '\r']).next().unwrap_or_default().trim_start();
        let after = shorten(after.split(['\n', '\r']).next().unwrap_or_default(), LEAD + 10);
        let skipped = before.chars().count().saturating_sub(LEAD);
        let before: String = "…".chars().take(skipped).chain(before.chars().skip(skipped)).collect();
        let shown = format!("{before}{after}").replace(char::is_control, " ");
        let excerpt =
            if shown.is_empty() { shown } else { format!("{shown}\n{}^", " ".repeat(before.chars().count())) };
        Self { line, column, message: fault.message, excerpt, too_large: false }
    }

    pub(super) fn from_document(error: DocumentError) -> Self {
        Self {
            line: error.line,
            column: error.column,
            message: error.message,
            excerpt: String::new(),
            too_large: false,
        }
    }
}

/// Words a parser's error. `describe` says what a rule stands for, or `None` if it is not worth a mention.
pub(super) fn from_pest<R: RuleType>(error: &Error<R>, text: &str, describe: fn(R) -> Option<&'static str>) -> Fault {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return Fault::new(offset, "this is nested deeper than the nesting limit");
    };
    let mut expected = Vec::new();
    for phrase in positives.iter().filter_map(|&rule| describe(rule)) {
        if !expected.contains(&phrase) {
            expected.push(phrase);
        }
    }
    let rest = text[offset..].trim_start();
    let found = match rest.split_whitespace().next() {
        None => "the end".to_owned(),
        Some(word) => format!("`{}`", shorten(word, 24)),
    };
    let hint = match text[offset..].chars().next() {
        Some('\u{2018}'..='\u{201F}' | '«' | '»') => "; use straight quotes (\" or '), not curly ones",
        Some('\u{A0}' | '\u{202F}') => "; that is a no-break space, so type a plain one",
        Some(space) if space.is_whitespace() && !space.is_ascii() => {
            "; that is a wide or special space, so type a plain one"
        }
        _ => "",
    };
    match expected.is_empty() {
        true => Fault::new(offset, format!("did not expect {found} here{hint}")),
        false => Fault::new(offset, format!("expected {}, but found {found}{hint}", list(&expected))),
    }
}

/// "a, b or c".
pub(super) fn list(choices: &[&str]) -> String {
    match choices {
        [rest @ .., last] if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}

/// "; did you mean `x`?" for the choice nearest to a misspelt word, or nothing.
pub(super) fn suggestion<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    super::scalar::nearest(word, choices).map(|choice| format!("; did you mean `{choice}`?")).unwrap_or_default()
}
