//! Character and entity references. Only XML's own five entities are resolved, so the text never grows.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use memchr::memchr;
use quick_xml::escape::resolve_xml_entity;

use crate::xml::names::{is_legal, is_local_name, leading_name_token};

const SURROGATES: RangeInclusive<u16> = 0xD800..=0xDFFF;

/// What follows an `&`.
pub enum Reference<'a> {
    /// A legal character, by number or as one of XML's five entities.
    Character(char),
    /// A number that is no character, or one that XML forbids.
    Illegal,
    /// Any other entity.
    Named(&'a str),
}

/// Reads the reference that `text` starts with, and gives its length. `None` means a bare `&`.
pub fn reference(text: &str) -> Option<(Reference<'_>, usize)> {
    if !text.starts_with("&#") {
        return entity_reference(text);
    }

    let numeric = NumericReference::read(text)?;
    let reference = match numeric.code.and_then(char::from_u32) {
        Some(character) if is_legal(character) => Reference::Character(character),
        _ => Reference::Illegal,
    };
    Some((reference, numeric.length))
}

fn entity_reference(text: &str) -> Option<(Reference<'_>, usize)> {
    let name = leading_name_token(&text[1..]);
    let name_end = 1 + name.len();
    if !text[name_end..].starts_with(';') || !is_local_name(name) {
        return None;
    }

    let predefined = resolve_xml_entity(name).and_then(|replacement| replacement.chars().next());
    let reference = predefined.map_or(Reference::Named(name), Reference::Character);
    Some((reference, name_end + 1))
}

/// Reads two references to surrogates, as some JavaScript and Java programs write emoji, and gives their length.
pub fn surrogate_pair(text: &str) -> Option<(char, usize)> {
    let high = NumericReference::read(text)?;
    let low = NumericReference::read(&text[high.length..])?;
    let character = char::decode_utf16([high.surrogate()?, low.surrogate()?]).next()?.ok()?;
    Some((character, high.length + low.length))
}

/// `&#65;` or `&#x41;`.
struct NumericReference {
    /// `None` if it does not fit in 32 bits.
    code: Option<u32>,
    length: usize,
}

impl NumericReference {
    #[inline]
    fn read(text: &str) -> Option<Self> {
        let number = text.strip_prefix("&#")?;
        let (number, radix) = match number.strip_prefix('x') {
            Some(hexadecimal) => (hexadecimal, 16),
            None => (number, 10),
        };

        let digit_count = number.bytes().take_while(|&byte| char::from(byte).is_digit(radix)).count();
        if digit_count == 0 {
            return None;
        }

        let (digits, rest) = number.split_at(digit_count);
        let rest = rest.strip_prefix(';')?;
        Some(Self { code: u32::from_str_radix(digits, radix).ok(), length: text.len() - rest.len() })
    }

    fn surrogate(&self) -> Option<u16> {
        u16::try_from(self.code?).ok().filter(|unit| SURROGATES.contains(unit))
    }
}

/// Resolves XML's five entities and character references. Any other `&` stays.
pub fn unescape(raw: &str) -> Cow<'_, str> {
    if memchr(b'&', raw.as_bytes()).is_none() {
        return Cow::Borrowed(raw);
    }

    let mut out = String::with_capacity(raw.len());
    let mut rest = raw;
    while let Some(at) = memchr(b'&', rest.as_bytes()) {
        let (character, length) = match reference(&rest[at..]) {
            Some((Reference::Character(character), length)) => (character, length),
            _ => ('&', 1),
        };
        out.push_str(&rest[..at]);
        out.push(character);
        rest = &rest[at + length..];
    }
    out.push_str(rest);
    Cow::Owned(out)
}
