//! Copies content so that it means the same outside its document, in one pass over it.
//!
//! Each outermost element declares the namespaces that it uses from around it, and no others: out of
//! `<a xmlns:p="u" xmlns:q="v"><p:b/></a>`, the content is copied as `<p:b xmlns:p="u"/>`.

use memchr::memchr;

use crate::xml::names::{SPACE, is_local_name, split};
use crate::xml::scopes::{ScopeId, Scopes};
use crate::xml::tag::Tag;
use crate::xml::text::{
    Reference, Token, escape_into, push_apart, reference, tokens, with_lf_line_ends, write_attribute,
};

/// Where a range was taken from.
#[derive(Clone, Copy)]
pub struct Surroundings<'a, 'd> {
    pub scopes: &'a Scopes<'d>,
    pub scope: ScopeId,
    /// Whether the place that it goes to has a default namespace, which an element without one must undo.
    pub into_default_namespace: bool,
    /// Declarations can make a copy far longer than its original. One that passes this length is left unfinished.
    pub room: usize,
}

/// Appends a trimmed copy of balanced content, without comments and processing instructions.
pub fn copy(out: &mut String, content: &str, from: Surroundings) {
    let copy_start = out.len();
    let mut depth = 0;
    let mut declarations = Declarations::default();

    for token in tokens(content) {
        let is_first = out.len() == copy_start;
        match token {
            Token::Text(raw) => push_raw(out, if is_first { trim_raw_start(raw) } else { raw }),
            Token::CData(text) => push_text(out, if is_first { text.trim_start_matches(SPACE) } else { text }),
            Token::Tag(text) => {
                let tag = Tag(text);
                if !tag.is_end() {
                    if depth == 0 {
                        declarations.start_element(tag, out.len());
                    }
                    declarations.add_used_by(tag, from);
                }
                depth += tag.depth_change();
                push_raw(out, text);

                if depth == 0 {
                    declarations.insert_into(out);
                    if out.len() - copy_start > from.room {
                        return;
                    }
                }
            }
            Token::Aside(_) | Token::Unclosed(_) => {}
        }
    }

    let trimmed_length = trim_raw_end(&out[copy_start..]).len();
    out.truncate(copy_start + trimmed_length);
}

/// The namespace declarations that the current outermost element needs. They are known only at its end.
#[derive(Default)]
struct Declarations<'d> {
    /// Where they go in the output: after the element's name.
    offset: usize,
    /// The prefixes that need nothing more.
    settled: Vec<&'d str>,
    written: String,
}

impl<'d> Declarations<'d> {
    /// `tag_offset` is where the start tag will be in the output.
    fn start_element(&mut self, tag: Tag<'d>, tag_offset: usize) {
        self.offset = tag_offset + "<".len() + tag.name().len();
        self.settled = tag.attributes().filter_map(|attribute| attribute.declared_prefix()).collect();
    }

    fn add_used_by(&mut self, tag: Tag<'d>, from: Surroundings) {
        let (element_prefix, _) = split(tag.name());
        self.add(element_prefix, from);

        for attribute in tag.attributes().filter(|attribute| attribute.declared_prefix().is_none()) {
            // The default namespace does not apply to attributes.
            let name_prefix = attribute.prefix();
            if !name_prefix.is_empty() {
                self.add(name_prefix, from);
            }

            // Values such as xsi:type="d2:Accident" use prefixes too.
            let (value_prefix, local) = split(attribute.raw);
            if !value_prefix.is_empty() && is_local_name(local) {
                self.add(value_prefix, from);
            }
        }
    }

    fn add(&mut self, prefix: &'d str, from: Surroundings) {
        let Some(uri) = from.scopes.uri_of(from.scope, prefix) else { return };
        if prefix == "xml" || self.settled.contains(&prefix) {
            return;
        }

        self.settled.push(prefix);
        if !prefix.is_empty() {
            write_attribute(&mut self.written, &format!("xmlns:{prefix}"), uri);
        } else if !uri.is_empty() || from.into_default_namespace {
            write_attribute(&mut self.written, "xmlns", uri);
        }
    }

    fn insert_into(&mut self, out: &mut String) {
        out.insert_str(self.offset, &self.written);
        self.written.clear();
    }
}

fn push_text(out: &mut String, text: &str) {
    let mut raw = String::new();
    escape_into(&mut raw, text);
    push_raw(out, &raw);
}

/// Appends markup or escaped text, with LF for each line end.
fn push_raw(out: &mut String, raw: &str) {
    if memchr(b'\r', raw.as_bytes()).is_some() {
        push_apart(out, &with_lf_line_ends(raw));
    } else {
        push_apart(out, raw);
    }
}

/// Trims white space, also where it is written as references.
fn trim_raw_start(raw: &str) -> &str {
    let mut rest = raw.trim_start_matches(SPACE);
    while let Some(length) = leading_space_reference(rest) {
        rest = rest[length..].trim_start_matches(SPACE);
    }
    rest
}

fn trim_raw_end(raw: &str) -> &str {
    let mut rest = raw.trim_end_matches(SPACE);
    while let Some(start) = trailing_space_reference(rest) {
        rest = rest[..start].trim_end_matches(SPACE);
    }
    rest
}

/// The length of the reference to a white space character that `raw` starts with.
fn leading_space_reference(raw: &str) -> Option<usize> {
    if !raw.starts_with("&#") {
        return None;
    }
    match reference(raw)? {
        (Reference::Character(character), length) if SPACE.contains(&character) => Some(length),
        _ => None,
    }
}

/// The offset of the reference to a white space character that `raw` ends with.
fn trailing_space_reference(raw: &str) -> Option<usize> {
    if !raw.ends_with(';') {
        return None;
    }
    let start = raw.rfind('&')?;
    let length = leading_space_reference(&raw[start..])?;
    (start + length == raw.len()).then_some(start)
}
