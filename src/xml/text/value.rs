//! Values: text in the one form in which it is compared.
//!
//! Texts that differ only in escaping, white space or the composition of accents have one value: `" Caf&#233;\n noir"`
//! is `"Café noir"`. ASCII text with single spaces is its own value, which costs two quick passes and no copy.

use std::borrow::Cow;

use memchr::{memchr2, memchr2_iter, memchr3};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::reference::unescape;
use super::token::{Token, tokens};
use crate::xml::names::{SPACE, is_space};

/// The usual one, the one as wide as a digit, and the narrow one.
pub const NO_BREAK_SPACES: [char; 3] = ['\u{A0}', '\u{2007}', '\u{202F}'];

/// What a value makes of no-break spaces.
#[derive(Clone, Copy, PartialEq)]
pub enum Spaces {
    /// They stay: in results, and in keys and digests, whose hashes are stored.
    Kept,
    /// They are white space: wherever a query compares.
    Plain,
}

impl Spaces {
    /// The value of a range of content.
    #[inline]
    pub fn value_of(self, content: &str) -> Cow<'_, str> {
        self.normalize_owned(text_of(content))
    }

    /// The value of a raw attribute.
    #[inline]
    pub fn attribute_value(self, raw: &str) -> Cow<'_, str> {
        self.normalize_owned(unescape(raw))
    }

    /// NFC, trimmed, and with each run of white space as one space.
    pub fn normalize(self, text: &str) -> Cow<'_, str> {
        let text = trim(text);
        let bytes = text.as_bytes();
        let is_plain_ascii = !has_control_or_non_ascii(bytes);
        if is_plain_ascii && !has_double_space(bytes) {
            return Cow::Borrowed(text);
        }

        let replaced = if self == Self::Plain { with_plain_spaces(text) } else { None };
        compose(with_single_spaces(replaced.map_or(Cow::Borrowed(text), Cow::Owned)))
    }

    fn normalize_owned(self, text: Cow<'_, str>) -> Cow<'_, str> {
        match text {
            Cow::Borrowed(text) => self.normalize(text),
            Cow::Owned(text) => Cow::Owned(self.normalize(&text).into_owned()),
        }
    }
}

/// [`Spaces::value_of`], with no-break spaces kept.
pub fn value_of(content: &str) -> Cow<'_, str> {
    Spaces::Kept.value_of(content)
}

/// [`Spaces::attribute_value`], with no-break spaces kept.
pub fn attribute_value(raw: &str) -> Cow<'_, str> {
    Spaces::Kept.attribute_value(raw)
}

/// [`Spaces::normalize`], with no-break spaces kept.
pub fn normalize(text: &str) -> Cow<'_, str> {
    Spaces::Kept.normalize(text)
}

/// All the text in a range of content, with references and CDATA resolved.
pub fn text_of(content: &str) -> Cow<'_, str> {
    if memchr2(b'<', b'&', content.as_bytes()).is_none() {
        return Cow::Borrowed(content);
    }

    let mut out = String::new();
    for token in tokens(content) {
        match token {
            Token::Text(raw) => out.push_str(&unescape(raw)),
            Token::CData(text) => out.push_str(text),
            Token::Tag(_) | Token::Aside(_) | Token::Unclosed(_) => {}
        }
    }
    Cow::Owned(out)
}

/// Without XML's white space at either end.
pub fn trim(text: &str) -> &str {
    // By bytes, which needs no decoding: all of that white space is ASCII.
    let leading = text.bytes().take_while(|&byte| is_space(byte)).count();
    let text = &text[leading..];
    let trailing = text.bytes().rev().take_while(|&byte| is_space(byte)).count();
    &text[..text.len() - trailing]
}

/// NFC alone.
pub fn compose(text: Cow<'_, str>) -> Cow<'_, str> {
    let is_composed = text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes;
    if is_composed { text } else { text.nfc().collect() }
}

/// A fold without an early exit, so that it compiles to vector instructions.
#[inline]
fn has_control_or_non_ascii(bytes: &[u8]) -> bool {
    bytes.iter().fold(false, |found, byte| found | !(b' '..0x80).contains(byte))
}

/// A fold without an early exit, so that it compiles to vector instructions.
#[inline]
fn has_double_space(bytes: &[u8]) -> bool {
    let neighbours = bytes.iter().zip(bytes.iter().skip(1));
    neighbours.fold(false, |found, (&first, &second)| found | ((first == b' ') & (second == b' ')))
}

/// `None` if it has no no-break space. In UTF-8 those begin with one of two bytes, so nothing else is decoded.
fn with_plain_spaces(text: &str) -> Option<String> {
    let mut plain = String::new();
    let mut rest = text;
    for at in memchr2_iter(0xC2, 0xE2, text.as_bytes()) {
        if let Some(after) = text[at..].strip_prefix(NO_BREAK_SPACES) {
            plain.push_str(&text[text.len() - rest.len()..at]);
            plain.push(' ');
            rest = after;
        }
    }
    (!plain.is_empty()).then(|| plain + rest)
}

fn with_single_spaces(text: Cow<'_, str>) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let is_uneven =
        memchr3(b'\t', b'\r', b'\n', bytes).is_some() || trim(&text).len() < text.len() || has_double_space(bytes);
    if is_uneven { Cow::Owned(collapse_spaces(&text)) } else { text }
}

fn collapse_spaces(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    for word in text.split(SPACE).filter(|word| !word.is_empty()) {
        joined.push_str(word);
        joined.push(' ');
    }
    joined.pop();
    joined
}
