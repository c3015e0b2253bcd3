//! Text as it is compared, and as it is written.

use std::borrow::Cow;

use memchr::{memchr, memchr2, memchr3, memmem};
use quick_xml::escape::resolve_xml_entity;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::names::{SPACE, is_legal, leading_token};

pub fn trim(text: &str) -> &str {
    text.trim_matches(SPACE)
}

/// NFC, trimmed, and with each run of white space as one space.
pub fn normalize(text: &str) -> Cow<'_, str> {
    let text = trim(text);
    let bytes = text.as_bytes();
    // Folds without an early exit, so that they compile to vector instructions.
    let unusual = bytes.iter().fold(false, |found, &byte| found | !(b' '..0x80).contains(&byte));
    let doubled =
        bytes.iter().zip(bytes.iter().skip(1)).fold(false, |found, (&a, &b)| found | ((a == b' ') & (b == b' ')));
    if !unusual && !doubled {
        return Cow::Borrowed(text);
    }
    let mut spaced = Cow::Borrowed(text);
    if doubled || memchr3(b'\t', b'\r', b'\n', bytes).is_some() {
        let mut joined = String::with_capacity(text.len());
        for word in text.split(SPACE).filter(|word| !word.is_empty()) {
            joined.push_str(word);
            joined.push(' ');
        }
        joined.pop();
        spaced = Cow::Owned(joined);
    }
    compose(spaced)
}

/// NFC alone.
pub fn compose(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes { text } else { text.nfc().collect() }
}

pub fn normalize_owned(text: Cow<'_, str>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => normalize(text),
        Cow::Owned(text) => Cow::Owned(normalize(&text).into_owned()),
    }
}

/// What follows an `&`.
pub enum Reference<'a> {
    /// A legal character, by number or as one of XML's five entities.
    Character(char),
    /// A number that is no character, or one that XML forbids.
    Illegal,
    Named(&'a str),
}

/// Reads the reference that `text` starts with, and gives its length. `None` means a bare `&`.
pub fn reference(text: &str) -> Option<(Reference<'_>, usize)> {
    if let Some(number) = text.strip_prefix("&#") {
        let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |hex| (hex, 16));
        let count = digits.bytes().take_while(|&byte| char::from(byte).is_digit(radix)).count();
        let rest = digits[count..].strip_prefix(';').filter(|_| count > 0)?;
        let character = u32::from_str_radix(&digits[..count], radix).ok().and_then(char::from_u32);
        let reference = character.filter(|&c| is_legal(c)).map_or(Reference::Illegal, Reference::Character);
        return Some((reference, text.len() - rest.len()));
    }
    let name = leading_token(&text[1..]);
    if !text[1 + name.len()..].starts_with(';') || !super::names::is_local_name(name) {
        return None;
    }
    let predefined = resolve_xml_entity(name).and_then(|text| text.chars().next());
    Some((predefined.map_or(Reference::Named(name), Reference::Character), name.len() + 2))
}

/// Resolves XML's five entities and character references. Any other `&` stays.
pub fn unescape(raw: &str) -> Cow<'_, str> {
    if memchr(b'&', raw.as_bytes()).is_none() {
        return Cow::Borrowed(raw);
    }
    let (mut out, mut rest) = (String::with_capacity(raw.len()), raw);
    while let Some(at) = memchr(b'&', rest.as_bytes()) {
        out.push_str(&rest[..at]);
        let (character, length) = match reference(&rest[at..]) {
            Some((Reference::Character(character), length)) => (character, length),
            _ => ('&', 1),
        };
        out.push(character);
        rest = &rest[at + length..];
    }
    Cow::Owned(out + rest)
}

/// One stretch of element content.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// Still escaped.
    Text(&'a str),
    CData(&'a str),
    /// A start, end or empty tag, with its angle brackets.
    Tag(&'a str),
    /// A comment or a processing instruction, whole.
    Aside(&'a str),
    /// Markup that never closes, to the end of the input.
    Unclosed(&'a str),
}

/// Cuts a range of content into tokens, without checking it. This is how kept ranges are read back.
pub fn tokens(mut rest: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        let bytes = rest.as_bytes();
        let through = |skip: usize, end: &[u8]| memmem::find(&bytes[skip..], end).map(|at| skip + at + end.len());
        let cut = match bytes {
            [] => return None,
            [b'<', b'!', b'-', b'-', ..] => through(4, b"-->").map(|end| (Token::Aside(&rest[..end]), end)),
            [b'<', b'?', ..] => through(2, b"?>").map(|end| (Token::Aside(&rest[..end]), end)),
            [b'<', ..] if rest.starts_with("<![CDATA[") => {
                through(9, b"]]>").map(|end| (Token::CData(&rest[9..end - 3]), end))
            }
            [b'<', ..] => tag_length(bytes).map(|end| (Token::Tag(&rest[..end]), end)),
            _ => {
                let end = memchr(b'<', bytes).unwrap_or(bytes.len());
                Some((Token::Text(&rest[..end]), end))
            }
        };
        let (token, length) = cut.unwrap_or((Token::Unclosed(rest), rest.len()));
        rest = &rest[length..];
        Some(token)
    })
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
            _ => {}
        }
    }
    Cow::Owned(out)
}

/// The value of a range of content, as it is compared.
pub fn value_of(content: &str) -> Cow<'_, str> {
    normalize_owned(text_of(content))
}

/// The value of a raw attribute, as it is compared.
pub fn attribute_value(raw: &str) -> Cow<'_, str> {
    normalize_owned(unescape(raw))
}

/// Appends `text` so that it stays text in element content.
pub fn escape_into(out: &mut String, text: &str) {
    out.push_str(&quick_xml::escape::partial_escape(text));
}

/// Appends ` name="value"`.
pub fn write_attribute(out: &mut String, name: &str, value: &str) {
    out.extend([" ", name, "=\"", &quick_xml::escape::partial_escape(value).replace('"', "&quot;"), "\""]);
}

/// Both count from 1. A line ends at LF, CRLF or a lone CR.
pub fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let ends = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
    (ends + 1, before[start..].chars().count() + 1)
}

/// At most `most` characters of `text`, the last of them an ellipsis if it was cut.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    let mut starts = text.char_indices().map(|(start, _)| start).skip(most.saturating_sub(1));
    match (starts.next(), starts.next()) {
        (Some(cut), Some(_)) => Cow::Owned(format!("{}…", text[..cut].trim_end())),
        _ => Cow::Borrowed(text),
    }
}
