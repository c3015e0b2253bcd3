//! Cuts content into tokens, which is how kept ranges are read back.
//!
//! Any text can be cut: nothing is checked, nothing is allocated, and each byte is searched once.

use memchr::{memchr, memchr3, memmem};

pub const CDATA_START: &str = "<![CDATA[";
pub const CDATA_END: &str = "]]>";

/// One stretch of element content.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// Still escaped.
    Text(&'a str),
    /// What a CDATA section holds.
    CData(&'a str),
    /// A start, end or empty tag, with its angle brackets.
    Tag(&'a str),
    /// A comment or a processing instruction, whole.
    Aside(&'a str),
    /// Markup that never closes, to the end of the input.
    Unclosed(&'a str),
}

pub fn tokens(mut rest: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let (token, length) = first_token(rest).unwrap_or((Token::Unclosed(rest), rest.len()));
        rest = &rest[length..];
        Some(token)
    })
}

/// The token that `text` starts with, and its length. `None` means markup that never closes.
#[inline]
fn first_token(text: &str) -> Option<(Token<'_>, usize)> {
    let bytes = text.as_bytes();
    match bytes {
        [b'<', b'!', b'-', b'-', ..] => {
            let length = delimited_length(bytes, "<!--", "-->")?;
            Some((Token::Aside(&text[..length]), length))
        }
        [b'<', b'?', ..] => {
            let length = delimited_length(bytes, "<?", "?>")?;
            Some((Token::Aside(&text[..length]), length))
        }
        [b'<', ..] if text.starts_with(CDATA_START) => {
            let length = delimited_length(bytes, CDATA_START, CDATA_END)?;
            Some((Token::CData(inside_cdata(&text[..length])), length))
        }
        [b'<', ..] => {
            let length = tag_length(bytes)?;
            Some((Token::Tag(&text[..length]), length))
        }
        _ => {
            let length = memchr(b'<', bytes).unwrap_or(bytes.len());
            Some((Token::Text(&text[..length]), length))
        }
    }
}

/// The length of the markup from `opening`, which `bytes` starts with, through the next `closing`.
fn delimited_length(bytes: &[u8], opening: &str, closing: &str) -> Option<usize> {
    let inside = memmem::find(&bytes[opening.len()..], closing.as_bytes())?;
    Some(opening.len() + inside + closing.len())
}

/// A whole CDATA section without its delimiters.
#[inline]
pub fn inside_cdata(section: &str) -> &str {
    &section[CDATA_START.len()..section.len() - CDATA_END.len()]
}

/// The length of the tag that `bytes` starts with; a `>` in quotes does not end it.
pub fn tag_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr3(b'>', b'"', b'\'', &bytes[at..])? + 1;
        match bytes[at - 1] {
            b'>' => return Some(at),
            quote => at += memchr(quote, &bytes[at..])? + 1,
        }
    }
}
