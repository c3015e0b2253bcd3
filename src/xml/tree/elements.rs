//! The nodes of a tree: how a scan adds them, and how they are read.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use super::name::{ElementName, attribute_fits};
use crate::xml::document::Document;
use crate::xml::name_test::{Name, Qualifier};
use crate::xml::scan::StartTag;
use crate::xml::scopes::{NamespaceId, ScopeId, Scopes};
use crate::xml::tag::{Attribute, Tag};
use crate::xml::text::{Token, offset_in, tokens, value_of};

/// An index into [`Tree::nodes`].
pub type NodeId = u32;
/// An index into [`Tree::names`].
pub type NameId = u32;

/// The parent of the root element. It has no name and no tags.
pub const DOCUMENT: NodeId = 0;
const NO_NAME: NameId = NameId::MAX;

// Room is reserved at the start, so that the tables of a typical document never grow.
const TYPICAL_NODE_BYTES: usize = 32;
const MOST_RESERVED_NODES: usize = 4096;
/// What a hash table of 64 buckets holds.
const RESERVED_NAMES: usize = 56;

/// An element. Its offsets are in [`Tree::text`].
#[derive(Clone, Copy, Default)]
pub struct Node {
    pub name: NameId,
    pub parent: NodeId,
    /// The first node after its descendants.
    pub after: NodeId,
    /// Among all its sibling elements, kept or not, from 0.
    pub position: u32,
    pub scope: ScopeId,
    pub start: u32,
    pub content_start: u32,
    pub content_end: u32,
    pub end: u32,
}

type NodesByName<'d> = HashMap<Cow<'d, str>, Vec<NodeId>>;

pub struct Tree<'d> {
    pub text: &'d str,
    pub nodes: Vec<Node>,
    pub names: Vec<ElementName<'d>>,
    pub scopes: Scopes<'d>,
    /// By the name as written, and its namespace.
    name_ids: HashMap<(&'d str, NamespaceId), NameId>,
    /// Built when it is first needed, which for most documents is never.
    by_local_name: OnceCell<NodesByName<'d>>,
}

/// Building, in the course of a scan.
impl<'d> Tree<'d> {
    pub fn new(document: &'d Document) -> Self {
        let text = document.body();
        let end = text.len() as u32;

        let reserved_nodes = (text.len() / TYPICAL_NODE_BYTES).min(MOST_RESERVED_NODES);
        let mut nodes = Vec::with_capacity(reserved_nodes + 1);
        nodes.push(Node { name: NO_NAME, after: DOCUMENT + 1, content_end: end, end, ..Node::default() });

        Self {
            text,
            nodes,
            names: Vec::with_capacity(RESERVED_NAMES),
            scopes: Scopes::default(),
            name_ids: HashMap::with_capacity(RESERVED_NAMES),
            by_local_name: OnceCell::new(),
        }
    }

    /// The first name must be the root's.
    #[inline]
    pub fn name_id(&mut self, tag: &StartTag<'_, 'd>) -> NameId {
        *self.name_ids.entry((tag.name, tag.namespace)).or_insert_with(|| {
            let name = ElementName::new(tag.name, tag.namespace, self.names.first());
            self.names.push(name);
            self.names.len() as NameId - 1
        })
    }

    #[inline]
    pub fn open(&mut self, tag: &StartTag, name: NameId, parent: NodeId, position: u32) -> NodeId {
        self.nodes.push(Node {
            name,
            parent,
            position,
            scope: tag.scope,
            start: tag.start as u32,
            content_start: tag.content_start as u32,
            ..Node::default()
        });
        self.nodes.len() as NodeId - 1
    }

    #[inline]
    pub fn close(&mut self, node: NodeId, content_end: usize, end: usize) {
        let after = self.nodes.len() as NodeId;
        let node = &mut self.nodes[node as usize];
        node.content_end = content_end as u32;
        node.end = end as u32;
        node.after = after;
    }

    /// `scopes` are those that the scan filled.
    pub fn finish(mut self, scopes: Scopes<'d>) -> Self {
        self.nodes[DOCUMENT as usize].after = self.nodes.len() as NodeId;
        Self { scopes, ..self }
    }
}

/// Finding nodes.
impl<'d> Tree<'d> {
    #[inline]
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub fn name(&self, id: NodeId) -> &ElementName<'d> {
        &self.names[self.node(id).name as usize]
    }

    #[inline]
    pub fn is_named(&self, id: NodeId, qualifier: &Qualifier, local: &str) -> bool {
        let name = self.name(id);
        name.local == local && name.fits(qualifier, &self.scopes)
    }

    pub fn children(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let after = self.node(id).after;
        let if_inside = move |node: NodeId| (node < after).then_some(node);
        std::iter::successors(if_inside(id + 1), move |&child| if_inside(self.node(child).after))
    }

    pub fn ancestor(&self, id: NodeId, levels: usize) -> NodeId {
        let mut ancestor = id;
        for _ in 0..levels {
            ancestor = self.node(ancestor).parent;
        }
        ancestor
    }

    /// The descendants of `id` with this local name, in any namespace.
    pub fn descendants_named(&self, id: NodeId, local: &str) -> &[NodeId] {
        let by_local_name = self.by_local_name.get_or_init(|| self.group_by_local_name());
        let Some(nodes) = by_local_name.get(local) else { return &[] };

        let after = self.node(id).after;
        let start = nodes.partition_point(|&node| node <= id);
        let end = nodes.partition_point(|&node| node < after);
        &nodes[start..end]
    }

    /// Each list is in document order.
    fn group_by_local_name(&self) -> NodesByName<'d> {
        // By id first, so that each name is hashed once, and not once for each node.
        let mut by_name_id = vec![Vec::new(); self.names.len()];
        for (id, node) in self.nodes.iter().enumerate().skip(1) {
            by_name_id[node.name as usize].push(id as NodeId);
        }

        let mut by_local_name = NodesByName::default();
        for (name, nodes) in self.names.iter().zip(by_name_id) {
            by_local_name.entry(name.local.clone()).or_default().extend(nodes);
        }
        for nodes in by_local_name.values_mut() {
            nodes.sort_unstable();
        }
        by_local_name
    }
}

/// Reading what a node holds.
impl<'d> Tree<'d> {
    pub fn slice(&self, range: Range<u32>) -> &'d str {
        &self.text[range.start as usize..range.end as usize]
    }

    /// Where a slice of the text starts.
    pub fn offset(&self, part: &str) -> u32 {
        offset_in(self.text, part) as u32
    }

    /// Its content, as written.
    pub fn content(&self, id: NodeId) -> &'d str {
        let node = self.node(id);
        self.slice(node.content_start..node.content_end)
    }

    pub fn value(&self, id: NodeId) -> Cow<'d, str> {
        value_of(self.content(id))
    }

    /// Without namespace declarations.
    pub fn attributes(&self, id: NodeId) -> impl Iterator<Item = Attribute<'d>> + use<'d> {
        let written = self.start_tag(id).into_iter().flat_map(Tag::attributes);
        written.filter(|attribute| attribute.declared_prefix().is_none())
    }

    #[inline]
    fn start_tag(&self, id: NodeId) -> Option<Tag<'d>> {
        let node = self.node(id);
        (id != DOCUMENT).then(|| Tag(self.slice(node.start..node.content_start)))
    }

    /// Each with its place among [`Tree::attributes`].
    pub fn attributes_named(&self, id: NodeId, name: Option<&Name>) -> impl Iterator<Item = (usize, Attribute<'d>)> {
        let scope = self.node(id).scope;
        let numbered = self.attributes(id).enumerate();
        numbered.filter(move |(_, attribute)| attribute_fits(attribute, name, &self.scopes, scope))
    }

    /// The range of each of XPath's text nodes directly inside an element, all of whose children must be kept.
    pub fn each_text(&self, id: NodeId, mut each: impl FnMut(Range<u32>)) {
        if id == DOCUMENT {
            return;
        }

        let node = self.node(id);
        let mut start = node.content_start;
        for child in self.children(id) {
            let child = self.node(child);
            self.each_text_in(start..child.start, &mut each);
            start = child.end;
        }
        self.each_text_in(start..node.content_end, &mut each);
    }

    /// `range` holds no tags. An aside ends a text node, but a CDATA section does not.
    fn each_text_in(&self, range: Range<u32>, each: &mut impl FnMut(Range<u32>)) {
        let mut start = range.start;
        for token in tokens(self.slice(range.clone())) {
            let Token::Aside(aside) = token else { continue };
            let aside_start = self.offset(aside);
            if start < aside_start {
                each(start..aside_start);
            }
            start = aside_start + aside.len() as u32;
        }
        if start < range.end {
            each(start..range.end);
        }
    }
}
