//! The identity of a fragment or a key. These hashes are stored, so not one byte that goes into them may change.
//!
//! Prefixes, the order of attributes, escaping and indentation do not count: `<p:r xmlns:p="u" b="2" a="1"/>` and
//! `<r xmlns="u" a="1" b="2"></r>` are one fragment. Hashing takes one pass over it.

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::xml::names::split;
use crate::xml::scopes::{ScopeId, Scopes};
use crate::xml::tag::Tag;
use crate::xml::text::{Token, attribute_value, normalize, tokens, unescape};

/// Each name repeats its namespace, so the whole could be far longer than the fragment. Past this many bytes, what
/// has been gathered is replaced by its hash.
const MOST_GATHERED: usize = 1 << 16;

/// The byte before each text that is hashed. None of them occurs in XML, so no two structures give the same bytes.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Marker {
    /// The next part of a name or an attribute.
    Part = 0,
    Text = 1,
    StartTag = 2,
    Attribute = 3,
    EndTag = 4,
    KeyValue = 5,
    HashSoFar = 6,
}

/// A hash of a fragment's expanded names, attributes and normalised text.
pub fn digest(xml: &str) -> u128 {
    let mut canonical = Canonical { bytes: Vec::with_capacity(xml.len()) };
    let mut scopes = Scopes::default();
    let mut open = Vec::new();
    let mut text = String::new();

    for token in tokens(xml) {
        match token {
            Token::Text(raw) => text.push_str(&unescape(raw)),
            Token::CData(inside) => text.push_str(inside),
            Token::Aside(_) | Token::Unclosed(_) => canonical.take_text(&mut text),
            Token::Tag(tag) => {
                canonical.take_text(&mut text);

                let tag = Tag(tag);
                if !tag.is_end() {
                    let outer = open.last().copied().unwrap_or(ScopeId::OUTERMOST);
                    let scope = bind_declared(tag, outer, &mut scopes);
                    open.push(scope);
                    canonical.push_start_tag(tag, scope, &scopes);
                }
                if tag.is_end() || tag.is_empty() {
                    open.pop();
                    canonical.push(Marker::EndTag, "");
                }
            }
        }
    }

    canonical.take_text(&mut text);
    xxh3_128(&canonical.bytes)
}

/// A hash of a `KEY`'s values, which never equals that of a fragment.
pub fn key_digest<'a>(values: impl IntoIterator<Item = &'a str>) -> u128 {
    let mut hasher = Xxh3::new();
    for value in values {
        hasher.update(&[Marker::KeyValue as u8]);
        hasher.update(value.as_bytes());
    }
    hasher.digest128()
}

/// The scope inside a start tag.
fn bind_declared<'d>(tag: Tag<'d>, outer: ScopeId, scopes: &mut Scopes<'d>) -> ScopeId {
    let mut scope = outer;
    for attribute in tag.attributes() {
        if let Some(prefix) = attribute.declared_prefix() {
            scope = scopes.bind(scope, prefix, unescape(attribute.raw));
        }
    }
    scope
}

/// The form of a fragment that is hashed.
struct Canonical {
    bytes: Vec<u8>,
}

/// Attributes are hashed in the order of these fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ExpandedAttribute<'a> {
    uri: &'a str,
    local: &'a str,
    raw: &'a str,
}

impl Canonical {
    fn push(&mut self, marker: Marker, text: &str) {
        self.bytes.push(marker as u8);
        self.bytes.extend_from_slice(text.as_bytes());

        if self.bytes.len() > MOST_GATHERED {
            let hash = xxh3_128(&self.bytes);
            self.bytes.clear();
            self.bytes.push(Marker::HashSoFar as u8);
            self.bytes.extend_from_slice(&hash.to_le_bytes());
        }
    }

    /// Pushes the value of `text`, if it has one, and empties it.
    fn take_text(&mut self, text: &mut String) {
        let value = normalize(text);
        if !value.is_empty() {
            self.push(Marker::Text, &value);
        }
        text.clear();
    }

    fn push_start_tag(&mut self, tag: Tag, scope: ScopeId, scopes: &Scopes) {
        let uri_of = |prefix| scopes.uri_of(scope, prefix).unwrap_or_default();
        let (prefix, local) = split(tag.name());
        self.push(Marker::StartTag, uri_of(prefix));
        self.push(Marker::Part, local);

        let mut attributes = Vec::new();
        for attribute in tag.attributes().filter(|attribute| attribute.declared_prefix().is_none()) {
            let (prefix, local) = split(attribute.name);
            let uri = if prefix.is_empty() { "" } else { uri_of(prefix) };
            attributes.push(ExpandedAttribute { uri, local, raw: attribute.raw });
        }
        attributes.sort_unstable();

        for attribute in attributes {
            self.push(Marker::Attribute, attribute.uri);
            self.push(Marker::Part, attribute.local);
            self.push(Marker::Part, &attribute_value(attribute.raw));
        }
    }
}
