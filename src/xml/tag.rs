//! The inside of a start tag.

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

    pub fn prefix(&self) -> &'a str {
        split(self.name).0
    }
}

/// Reads the attributes that follow a tag's name. An error holds the rest of the text, and the cause.
pub struct Attributes<'a>(pub &'a str);

impl<'a> Iterator for Attributes<'a> {
    type Item = Result<Attribute<'a>, (&'a str, &'static str)>;

    fn next(&mut self) -> Option<Self::Item> {
        let text = std::mem::take(&mut self.0);
        let bytes = text.as_bytes();
        let skip_space = |from: usize| from + bytes[from..].iter().take_while(|&&byte| is_space(byte)).count();
        let start = skip_space(0);
        if start == bytes.len() {
            return None;
        }
        let fail = |cause| Some(Err((&text[start..], cause)));
        if start == 0 {
            return fail("needs a space before it");
        }
        let name_end = start + bytes[start..].iter().take_while(|&&byte| byte != b'=' && !is_space(byte)).count();
        let equals = skip_space(name_end);
        if bytes.get(equals) != Some(&b'=') {
            return fail("has no value");
        }
        let open = skip_space(equals + 1);
        let Some(&quote @ (b'"' | b'\'')) = bytes.get(open) else {
            return fail("needs quotes around its value");
        };
        match memchr::memchr2(quote, b'<', &bytes[open + 1..]).map(|length| open + 1 + length) {
            Some(close) if bytes[close] == quote => {
                self.0 = &text[close + 1..];
                Some(Ok(Attribute { name: &text[start..name_end], raw: &text[open + 1..close] }))
            }
            _ => fail("has a `<` in its value, or no closing quote"),
        }
    }
}

/// A whole tag, with its angle brackets.
#[derive(Clone, Copy)]
pub struct Tag<'a>(pub &'a str);

impl<'a> Tag<'a> {
    pub fn is_end(self) -> bool {
        self.0.starts_with("</")
    }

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
        let inside = &self.0[1..self.0.len() - 1];
        inside.strip_suffix('/').unwrap_or(inside)
    }

    pub fn name(self) -> &'a str {
        let inside = self.inside();
        &inside[..inside.bytes().position(is_space).unwrap_or(inside.len())]
    }

    /// Namespace declarations are among them.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        Attributes(&self.inside()[self.name().len()..]).flatten()
    }
}
