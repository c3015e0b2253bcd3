//! Bounds the input that a message repeats. The cost follows the bound, not the length of the input.

use std::borrow::Cow;

const SHOWN_CHARS: usize = 60;

/// At most `most` characters of `text`, the last of them an ellipsis if it was cut.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    let mut starts = text.char_indices().map(|(start, _)| start);
    let last_allowed = starts.nth(most.saturating_sub(1));
    let is_longer = starts.next().is_some();
    match last_allowed {
        Some(cut) if is_longer => Cow::Owned(format!("{}…", text[..cut].trim_end())),
        _ => Cow::Borrowed(text),
    }
}

/// A name or a value, as an error message shows it.
pub fn shown(text: &str) -> Cow<'_, str> {
    shorten(text, SHOWN_CHARS)
}

/// `text` up to its first line end.
pub fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}
