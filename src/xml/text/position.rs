//! Where something is in a text. Lines are counted from the start each time, so only messages should ask for them.

/// The byte offset of `part`, which must be a slice of `whole`.
#[inline]
pub fn offset_in(whole: &str, part: &str) -> usize {
    part.as_ptr() as usize - whole.as_ptr() as usize
}

/// Both count from 1. A line ends at LF, CRLF or a lone CR.
pub fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_ends = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
    (line_ends + 1, before[line_start..].chars().count() + 1)
}
