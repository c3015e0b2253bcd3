//! Elements of a document with their ancestors, as ranges of its text, which is never copied.
//!
//! [`Tree::whole`] keeps every element. The engine keeps only those that some query may read: its content lists.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use foldhash::HashMap;

use crate::xml::document::Document;
use crate::xml::error::DocumentError;
use crate::xml::fragment::{self, Surroundings};
use crate::xml::name_test::{Name, Qualifier};
use crate::xml::names::split;
use crate::xml::scan::{StartTag, Visitor, scan};
use crate::xml::scopes::{NamespaceId, ScopeId, Scopes};
use crate::xml::tag::{Attribute, Tag};
use crate::xml::text::{Token, compose, tokens, value_of};

/// Nodes are numbered in document order.
pub type NodeId = u32;
pub const DOCUMENT: NodeId = 0;

#[derive(Clone, Copy, Default)]
pub struct Node {
    pub name: u32,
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

/// One of the distinct element names in a document.
pub struct ElementName<'d> {
    pub written: &'d str,
    pub local: Cow<'d, str>,
    namespace: NamespaceId,
    /// It has no prefix, or is in the root element's namespace.
    pub is_plain: bool,
}

impl ElementName<'_> {
    /// The shortest way for a query to name it.
    pub fn in_a_query(&self) -> &str {
        if self.is_plain { &self.local } else { self.written }
    }

    pub fn fits(&self, qualifier: &Qualifier, scopes: &Scopes) -> bool {
        match qualifier {
            Qualifier::Plain => self.is_plain,
            Qualifier::Any => true,
            Qualifier::Prefix(prefix) => split(self.written).0 == &**prefix,
            Qualifier::Namespace(uri) => scopes.uri(self.namespace) == &**uri,
        }
    }
}

#[inline]
pub fn attribute_fits(attribute: &Attribute, name: Option<&Name>, scopes: &Scopes, scope: ScopeId) -> bool {
    let Some(name) = name else { return true };
    if matches!(name.qualifier, Qualifier::Plain) && name.local.is_ascii() {
        return attribute.name == name.local;
    }
    qualified_attribute_fits(attribute, name, scopes, scope)
}

fn qualified_attribute_fits(attribute: &Attribute, name: &Name, scopes: &Scopes, scope: ScopeId) -> bool {
    let (prefix, local) = split(attribute.name);
    compose(local.into()) == name.local
        && match &name.qualifier {
            Qualifier::Plain => prefix.is_empty(),
            Qualifier::Any => true,
            Qualifier::Prefix(wanted) => prefix == &**wanted,
            Qualifier::Namespace(uri) => !prefix.is_empty() && scopes.uri_of(scope, prefix) == Some(uri),
        }
}

pub struct Tree<'d> {
    pub text: &'d str,
    pub nodes: Vec<Node>,
    pub names: Vec<ElementName<'d>>,
    pub scopes: Scopes<'d>,
    name_ids: HashMap<(&'d str, NamespaceId), u32>,
    by_local_name: OnceCell<HashMap<Cow<'d, str>, Vec<NodeId>>>,
}

impl<'d> Tree<'d> {
    pub fn new(document: &'d Document) -> Self {
        let text = document.body();
        let mut nodes = Vec::with_capacity((text.len() / 32).min(1 << 12) + 1);
        nodes.push(Node {
            name: u32::MAX,
            after: 1,
            content_end: text.len() as u32,
            end: text.len() as u32,
            ..Node::default()
        });
        let name_ids = HashMap::with_capacity_and_hasher(56, Default::default());
        Self {
            text,
            nodes,
            names: Vec::with_capacity(56),
            scopes: Scopes::default(),
            name_ids,
            by_local_name: OnceCell::new(),
        }
    }

    /// Keeps every element, for explanations and outlines.
    pub fn whole(document: &'d Document) -> Result<Self, DocumentError> {
        struct KeepAll<'d> {
            content: Tree<'d>,
            /// Each open node, with the count of its children so far.
            open: Vec<(NodeId, u32)>,
        }
        impl<'d> Visitor<'d> for KeepAll<'d> {
            fn start(&mut self, tag: &StartTag<'_, 'd>, _: &Scopes<'d>) {
                let last = self.open.len() - 1;
                let (parent, position) = self.open[last];
                self.open[last].1 += 1;
                let name = self.content.name_id(tag);
                self.open.push((self.content.open(tag, name, parent, position), 0));
            }
            fn end(&mut self, content_end: usize, end: usize) {
                self.open.pop().into_iter().for_each(|(node, _)| self.content.close(node, content_end, end));
            }
        }
        let (mut keeper, mut scopes) =
            (KeepAll { content: Self::new(document), open: vec![(DOCUMENT, 0)] }, Scopes::default());
        scan(document, &mut scopes, &mut keeper)?;
        Ok(keeper.content.finish(scopes))
    }

    /// The first name must be the root's.
    #[inline]
    pub fn name_id(&mut self, tag: &StartTag<'_, 'd>) -> u32 {
        *self.name_ids.entry((tag.name, tag.namespace)).or_insert_with(|| {
            let (prefix, local) = split(tag.name);
            let is_plain = prefix.is_empty() || self.names.first().is_none_or(|root| root.namespace == tag.namespace);
            self.names.push(ElementName {
                written: tag.name,
                local: compose(local.into()),
                namespace: tag.namespace,
                is_plain,
            });
            self.names.len() as u32 - 1
        })
    }

    #[inline]
    pub fn open(&mut self, tag: &StartTag, name: u32, parent: NodeId, position: u32) -> NodeId {
        let (start, content_start) = (tag.start as u32, tag.content_start as u32);
        self.nodes.push(Node { name, parent, position, scope: tag.scope, start, content_start, ..Node::default() });
        self.nodes.len() as NodeId - 1
    }

    #[inline]
    pub fn close(&mut self, node: NodeId, content_end: usize, end: usize) {
        let after = self.nodes.len() as NodeId;
        let node = &mut self.nodes[node as usize];
        (node.content_end, node.end, node.after) = (content_end as u32, end as u32, after);
    }

    pub fn finish(mut self, scopes: Scopes<'d>) -> Self {
        self.nodes[DOCUMENT as usize].after = self.nodes.len() as NodeId;
        Self { scopes, ..self }
    }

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
        let within = move |child: NodeId| (child < after).then_some(child);
        std::iter::successors(within(id + 1), move |&child| within(self.node(child).after))
    }

    pub fn ancestor(&self, id: NodeId, levels: usize) -> NodeId {
        (0..levels).fold(id, |id, _| self.node(id).parent)
    }

    /// The descendants of `id` with this local name, in any namespace.
    pub fn descendants_called(&self, id: NodeId, local: &str) -> &[NodeId] {
        let lists = self.by_local_name.get_or_init(|| {
            let mut by_name = vec![Vec::new(); self.names.len()];
            (1..self.nodes.len()).for_each(|id| by_name[self.nodes[id].name as usize].push(id as NodeId));
            let mut lists = HashMap::<_, Vec<NodeId>>::default();
            self.names
                .iter()
                .zip(by_name)
                .for_each(|(name, nodes)| lists.entry(name.local.clone()).or_default().extend(nodes));
            lists.values_mut().for_each(|nodes| nodes.sort_unstable());
            lists
        });
        let all = lists.get(local).map_or(&[][..], Vec::as_slice);
        &all[all.partition_point(|&other| other <= id)..all.partition_point(|&other| other < self.node(id).after)]
    }

    pub fn slice(&self, range: Range<u32>) -> &'d str {
        &self.text[range.start as usize..range.end as usize]
    }

    /// Where a slice of the text starts.
    pub fn offset(&self, part: &str) -> u32 {
        (part.as_ptr() as usize - self.text.as_ptr() as usize) as u32
    }

    pub fn inner(&self, id: NodeId) -> &'d str {
        self.slice(self.node(id).content_start..self.node(id).content_end)
    }

    pub fn value(&self, id: NodeId) -> Cow<'d, str> {
        value_of(self.inner(id))
    }

    /// Without namespace declarations.
    pub fn attributes(&self, id: NodeId) -> impl Iterator<Item = Attribute<'d>> + use<'d> {
        let tag = (id != DOCUMENT).then(|| Tag(self.slice(self.node(id).start..self.node(id).content_start)));
        tag.into_iter().flat_map(Tag::attributes).filter(|attribute| attribute.declared_prefix().is_none())
    }

    /// Each with its place among [`Tree::attributes`].
    pub fn attributes_named(&self, id: NodeId, name: Option<&Name>) -> impl Iterator<Item = (usize, Attribute<'d>)> {
        self.attributes(id)
            .enumerate()
            .filter(move |(_, attribute)| attribute_fits(attribute, name, &self.scopes, self.node(id).scope))
    }

    /// The range of each of XPath's text nodes directly inside an element, all of whose children must be kept.
    pub fn each_text(&self, id: NodeId, mut each: impl FnMut(Range<u32>)) {
        let node = self.node(id);
        let mut from = node.content_start;
        let stops = self.children(id).map(|child| (self.node(child).start, self.node(child).end));
        for (to, resume) in stops.chain([(node.content_end, node.content_end)]).filter(|_| id != DOCUMENT) {
            for token in tokens(self.slice(from..to)) {
                if let Token::Aside(aside) = token {
                    Some(from..self.offset(aside)).filter(|range| !range.is_empty()).into_iter().for_each(&mut each);
                    from = self.offset(aside) + aside.len() as u32;
                }
            }
            Some(from..to).filter(|range| !range.is_empty()).into_iter().for_each(&mut each);
            from = resume;
        }
    }

    /// Appends a copy of the element, or of its content.
    pub fn copy(&self, out: &mut String, id: NodeId, whole: bool, into_default_namespace: bool, room: usize) {
        let node = self.node(id);
        let range = if whole { self.slice(node.start..node.end) } else { self.inner(id) };
        fragment::copy(
            out,
            range,
            Surroundings { scopes: &self.scopes, scope: node.scope, into_default_namespace, room },
        );
    }
}
