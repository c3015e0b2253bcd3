//! Errors that a profile's author can act on. The excerpt is short enough for a phone, however long the line is:
//!
//! ```text
//! WHERE <a>$x</> CONSTRUCT $y
//!                          ^
//! ```

use crate::xml::text::{line_and_column, shorten};
use crate::xml::{DocumentError, Fault};

/// How much of its line an excerpt shows on either side of the place.
const CHARS_BEFORE: usize = 30;
const CHARS_AFTER: usize = 40;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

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

impl ProfileError {
    pub(super) fn locate(fault: Fault, text: &str) -> Self {
        let (line, column) = line_and_column(text, fault.offset);
        Self { line, column, message: fault.message, excerpt: excerpt(text, fault.offset), too_large: false }
    }

    pub(super) fn too_large(limit: usize) -> Self {
        let message = format!("the profile is over the size limit of {limit} bytes");
        Self { line: 1, column: 1, message, excerpt: String::new(), too_large: true }
    }

    pub(super) fn from_document(error: DocumentError) -> Self {
        let DocumentError { line, column, message, .. } = error;
        Self { line, column, message, excerpt: String::new(), too_large: false }
    }
}

fn excerpt(text: &str, offset: usize) -> String {
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let line_before = before.rsplit(LINE_ENDS).next().unwrap_or_default();
    let line_after = after.split(LINE_ENDS).next().unwrap_or_default();

    let before = last_chars(line_before.trim_start(), CHARS_BEFORE);
    let after = shorten(line_after, CHARS_AFTER);
    if before.is_empty() && after.is_empty() {
        return String::new();
    }

    let line = format!("{before}{after}").replace(char::is_control, " ");
    let indent = " ".repeat(before.chars().count());
    format!("{line}\n{indent}^")
}

/// The last `most` characters, after an ellipsis if there were more.
fn last_chars(text: &str, most: usize) -> String {
    let skipped = text.chars().count().saturating_sub(most);
    let kept: String = text.chars().skip(skipped).collect();
    if skipped == 0 { kept } else { format!("…{kept}") }
}
