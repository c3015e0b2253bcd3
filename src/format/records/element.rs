//! Reading an element's fields by their local names, since publishers choose prefixes and namespaces freely.

use std::borrow::Cow;
use std::ops::Range;

use jiff::Timestamp;
use xxhash_rust::xxh3::Xxh3Default;

use crate::profile::shape::Conversion;
use crate::xml::text::attribute_value;
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

/// Bytes of a document's body.
pub type Span = Range<u32>;

/// A hash that stands for some texts. Marks are stored, so [`mark`] never changes.
pub type Mark = u64;

pub fn mark<'a>(texts: impl IntoIterator<Item = &'a str>) -> Mark {
    let mut hasher = Xxh3Default::new();
    for text in texts {
        hasher.update(text.as_bytes());
        // No XML has this byte.
        hasher.update(&[0]);
    }
    hasher.digest()
}

pub fn time(text: &str) -> Option<Timestamp> {
    Timestamp::from_second(Conversion::Date.to_number(text)? as i64).ok()
}

#[derive(Clone, Copy)]
pub struct Element<'t, 'd> {
    pub tree: &'t Tree<'d>,
    pub id: NodeId,
}

impl<'t, 'd> Element<'t, 'd> {
    /// A whole tree always has one.
    pub fn root(tree: &'t Tree<'d>) -> Self {
        Self { tree, id: DOCUMENT + 1 }
    }

    pub fn name(self) -> &'t str {
        &self.tree.name(self.id).local
    }

    /// With its colon, or empty.
    pub fn prefix(self) -> &'t str {
        let written = self.tree.name(self.id).written;
        &written[..written.find(':').map_or(0, |colon| colon + 1)]
    }

    pub fn span(self) -> Span {
        let node = self.tree.node(self.id);
        node.start..node.end
    }

    pub fn as_written(self) -> &'t str {
        self.tree.slice(self.span())
    }

    pub fn text(self) -> Cow<'t, str> {
        self.tree.value(self.id)
    }

    pub fn parent(self) -> Option<Self> {
        let id = self.tree.node(self.id).parent;
        (id != DOCUMENT).then_some(Self { id, ..self })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.tree.children(self.id).map(move |id| Self { id, ..self })
    }

    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.id + 1..self.tree.node(self.id).after).map(move |id| Self { id, ..self })
    }

    pub fn all(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.all(name).next()
    }

    /// The first child of this name that is not empty.
    pub fn field(self, name: &str) -> Option<Cow<'t, str>> {
        self.all(name).map(Self::text).find(|text| !text.is_empty())
    }

    /// The same, at any depth.
    pub fn field_within(self, name: &str) -> Option<Cow<'t, str>> {
        self.descendants().filter(|inner| inner.name() == name).map(Self::text).find(|text| !text.is_empty())
    }

    /// Whether any child of this name has this value, in whichever letter case.
    pub fn says(self, name: &str, value: &str) -> bool {
        self.all(name).any(|child| child.text().eq_ignore_ascii_case(value))
    }

    /// By its name as written. An empty one is none.
    pub fn attribute(self, name: &str) -> Option<Cow<'t, str>> {
        let found = self.tree.attributes(self.id).find(|attribute| attribute.name == name)?;
        Some(attribute_value(found.raw)).filter(|value| !value.is_empty())
    }

    pub fn attribute_values(self) -> impl Iterator<Item = Cow<'t, str>> {
        self.tree.attributes(self.id).map(|attribute| attribute_value(attribute.raw))
    }

    /// A link that stands in this element, after the bases that it is relative to.
    pub fn with_bases(self, link: &str) -> Vec<String> {
        let ancestors = std::iter::successors(Some(self), |element| element.parent());
        let mut steps = vec![link.to_owned()];
        steps.extend(ancestors.filter_map(|element| element.attribute("xml:base")).map(String::from));
        steps.reverse();
        steps
    }
}
