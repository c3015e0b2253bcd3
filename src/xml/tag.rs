//! Tags and their attributes, read in place: every name and value is a slice of the text, and nothing is allocated.

use memchr::memchr2;

use super::names::{declared_prefix, is_space, split};

#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    /// As written, with its prefix.
    pub name: &'a str,
    /// Between the quotes, still escaped.
    pub raw: &'a str,
}

impl<'a> Attribute<'a> {
    /// The prefix that this attribute declares, empty for the default namespace.
    pub fn declared_prefix(&self) -> Option<&'a str> {
        declared_prefix(self.name)
    }

    /// Empty if there is none.
    pub fn prefix(&self) -> &'a str {
        split(self.name).0
    }
}

/// Reads the attributes that follow a tag's name. Nothing comes after a malformed one.
pub struct Attributes<'a>(pub &'a str);

pub struct Malformed<'a> {
    /// The text from the attribute on.
    pub rest: &'a str,
    /// It completes the sentence "the attribute …".
    pub cause: &'static str,
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Result<Attribute<'a>, Malformed<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        // The rest is put back only after a good attribute.
        let text = std::mem::take(&mut self.0);
        let bytes = text.as_bytes();
        let start = skip_space(bytes, 0);
        if start == bytes.len() {
            return None;
        }

        let malformed = |cause| Some(Err(Malformed { rest: &text[start..], cause }));
        if start == 0 {
            return malformed("needs a space before it");
        }

        let name_end = skip_while(bytes, start, |byte| byte != b'=' && !is_space(byte));
        let equals = skip_space(bytes, name_end);
        if bytes.get(equals) != Some(&b'=') {
            return malformed("has no value");
        }

        let opening_quote = skip_space(bytes, equals + 1);
        let Some(&quote @ (b'"' | b'\'')) = bytes.get(opening_quote) else {
            return malformed("needs quotes around its value");
        };

        // One search finds the value's end, or a `<` that comes before it.
        let value_start = opening_quote + 1;
        let value_end = match memchr2(quote, b'<', &bytes[value_start..]) {
            Some(length) if bytes[value_start + length] == quote => value_start + length,
            _ => return malformed("has a `<` in its value, or no closing quote"),
        };

        self.0 = &text[value_end + 1..];
        Some(Ok(Attribute { name: &text[start..name_end], raw: &text[value_start..value_end] }))
    }
}

#[inline]
fn skip_space(bytes: &[u8], from: usize) -> usize {
    skip_while(bytes, from, is_space)
}

#[inline]
fn skip_while(bytes: &[u8], from: usize, is_skipped: impl Fn(u8) -> bool) -> usize {
    from + bytes[from..].iter().take_while(|&&byte| is_skipped(byte)).count()
}

/// A whole tag, with its angle brackets.
#[derive(Clone, Copy)]
pub struct Tag<'a>(pub &'a str);

impl<'a> Tag<'a> {
    pub fn is_end(self) -> bool {
        self.0.starts_with("</")
    }

    /// Whether it is an empty-element tag, such as `<a/>`.
    pub fn is_empty(self) -> bool {
        self.0.ends_with("/>")
    }

    /// How many more elements are open after it than before.
    #[inline]
    pub fn depth_change(self) -> isize {
        if self.is_end() { -1 } else { isize::from(!self.is_empty()) }
    }

    /// The name and the attributes.
    pub fn inside(self) -> &'a str {
        let inside = &self.0["<".len()..self.0.len() - ">".len()];
        inside.strip_suffix('/').unwrap_or(inside)
    }

    pub fn name(self) -> &'a str {
        let inside = self.inside();
        let length = inside.bytes().position(is_space).unwrap_or(inside.len());
        &inside[..length]
    }

    /// Namespace declarations are among them.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        let after_name = &self.inside()[self.name().len()..];
        Attributes(after_name).flatten()
    }
}
