//! Values: text in the one form in which it is compared.
//!
//! Texts that differ only in escaping, white space or the composition of accents have one value: `" Caf&#233;\n noir"`
//! is `"Café noir"`. ASCII text with single spaces is its own value, which costs two quick passes and no copy.

use std::borrow::Cow;

use memchr::{memchr2, memchr3};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::reference::unescape;
use super::token::{Token, tokens};
use crate::xml::names::{SPACE, is_space};

/// The value of a range of content.
pub fn value_of(content: &str) -> Cow<'_, str> {
    normalize_owned(text_of(content))
}

/// The value of a raw attribute.
pub fn attribute_value(raw: &str) -> Cow<'_, str> {
    normalize_owned(unescape(raw))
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

/// NFC, trimmed, and with each run of white space as one space.
pub fn normalize(text: &str) -> Cow<'_, str> {
    let text = trim(text);
    let bytes = text.as_bytes();
    let is_plain_ascii = !has_control_or_non_ascii(bytes);
    let has_double_space = has_double_space(bytes);
    if is_plain_ascii && !has_double_space {
        return Cow::Borrowed(text);
    }

    if has_double_space || memchr3(b'\t', b'\r', b'\n', bytes).is_some() {
        compose(Cow::Owned(collapse_spaces(text)))
    } else {
        compose(Cow::Borrowed(text))
    }
}

fn normalize_owned(text: Cow<'_, str>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => normalize(text),
        Cow::Owned(text) => Cow::Owned(normalize(&text).into_owned()),
    }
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

fn collapse_spaces(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    for word in text.split(SPACE).filter(|word| !word.is_empty()) {
        joined.push_str(word);
        joined.push(' ');
    }
    joined.pop();
    joined
}
