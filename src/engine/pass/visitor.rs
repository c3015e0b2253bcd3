//! What the pass does at each tag. A start tag costs a look-up of its name and one of its transition, besides probes.

use super::Pass;
use super::candidates::{AttributeBatch, hash_of_name};
use super::frame::Frame;
use crate::engine::ids::{CandidateListId, ClassId, StateId};
use crate::engine::index::Index;
use crate::engine::twig::Field;
use crate::profile::shape::Conversion;
use crate::xml::text::{Spaces, with_blocks_apart};
use crate::xml::tree::{DOCUMENT, NodeId, Tree, attribute_fits};
use crate::xml::{Document, Scopes, StartTag, Visitor};

/// Most documents have fewer distinct element names than this.
const USUAL_NAMES: usize = 56;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Finds the triggered rows too.
    Trigger,
    /// Only fills content lists, for the other side of a join.
    Keep,
}

pub struct PassVisitor<'a, 'd> {
    index: &'a Index,
    pass: &'a mut Pass,
    purpose: Purpose,
    tree: Tree<'d>,
    /// By the tree's name id.
    classes: Vec<ClassId>,
    /// How many of the frames are open. The others are kept for their buffers.
    depth: usize,
    /// How deep the scan is inside an element where nothing can match.
    skipping: usize,
}

impl<'a, 'd> PassVisitor<'a, 'd> {
    pub fn new(index: &'a Index, pass: &'a mut Pass, purpose: Purpose, document: &'d Document) -> Self {
        let classes = Vec::with_capacity(USUAL_NAMES);
        Self { index, pass, purpose, tree: Tree::new(document), classes, depth: 0, skipping: 0 }
    }

    pub fn enter_document(&mut self, roots: Vec<StateId>) {
        let list = self.pass.dfa.start(self.index, roots);
        self.enter(list, DOCUMENT);
    }

    pub fn leave_document(mut self, scopes: Scopes<'d>) -> Tree<'d> {
        self.tree.nodes[DOCUMENT as usize].after = self.tree.nodes.len() as NodeId;
        self.leave();
        self.tree.finish(scopes)
    }

    #[inline]
    fn enter(&mut self, list: CandidateListId, node: NodeId) {
        let Pass { dfa, frames, propagator } = self.pass;
        if frames.len() == self.depth {
            frames.push(Frame::default());
        }
        frames[self.depth].open(list, node, propagator.next_serial());
        if self.purpose == Purpose::Trigger {
            propagator.note_reached(&dfa.lists[list], &mut frames[..self.depth]);
        }
        self.depth += 1;
    }

    /// Looks the attributes of the element just entered up among the constants.
    #[inline]
    fn probe_attributes(&mut self, list: CandidateListId, tag: &StartTag<'_, 'd>, scopes: &Scopes<'d>) {
        let probes = &self.index.facts.probes;
        let list = &self.pass.dfa.lists[list];
        if list.at_start_tag.is_empty() {
            return;
        }

        for attribute in tag.attributes {
            let own_hash = hash_of_name(attribute.name);
            for AttributeBatch { batch, name_hash } in &list.at_start_tag {
                if name_hash.is_none_or(|hash| hash == own_hash)
                    && let Field::Attribute(name) = &probes.fields[batch.field]
                    && attribute_fits(attribute, name.as_ref(), scopes, tag.scope)
                {
                    let found = &mut self.pass.frames[self.depth - 1].found;
                    list.probe(probes, batch, &Spaces::Plain.attribute_value(attribute.raw), found);
                }
            }
        }
    }

    #[inline]
    fn leave(&mut self) {
        self.depth -= 1;
        let Pass { dfa, propagator, frames } = self.pass;
        let (ancestors, rest) = frames.split_at_mut(self.depth);
        let frame = &mut rest[0];
        let list = &dfa.lists[frame.list];

        if list.reached.is_empty() {
            drop_unless_ancestor(&mut self.tree, frame.node);
            return;
        }
        if self.purpose == Purpose::Keep {
            return;
        }

        let tree = &self.tree;
        let facts = &self.index.facts;
        for batch in &list.at_end_tag {
            let mut probe = |value: &str| list.probe(&facts.probes, batch, value, &mut frame.found);
            match facts.probes.fields[batch.field] {
                Field::Tag => probe(&tree.name(frame.node).local),
                Field::Texts => tree.each_text(frame.node, |range| probe(&Spaces::Plain.value_of(tree.slice(range)))),
                _ if batch.conversion == Some(Conversion::Searchable) => {
                    probe(&Spaces::Plain.value_of(&with_blocks_apart(tree.content(frame.node))));
                }
                _ => probe(&Spaces::Plain.value_of(tree.content(frame.node))),
            }
        }

        let is_idle = frame.found.is_empty() && list.facts.is_empty() && frame.suppressed.is_empty();
        if !is_idle {
            propagator.propagate(facts, &dfa.lists, frame, ancestors);
        }
    }
}

/// An element that reached no state is kept only if something inside it is.
#[inline]
fn drop_unless_ancestor(tree: &mut Tree, node: NodeId) {
    let is_last = node as usize + 1 == tree.nodes.len();
    if node != DOCUMENT && is_last {
        tree.nodes.pop();
    }
}

impl<'d> Visitor<'d> for PassVisitor<'_, 'd> {
    #[inline]
    fn start(&mut self, tag: &StartTag<'_, 'd>, scopes: &Scopes<'d>) {
        if self.skipping > 0 {
            self.skipping += 1;
            return;
        }

        let Pass { dfa, frames, .. } = self.pass;
        if dfa.is_full() {
            let open_lists = frames[..self.depth].iter_mut().map(|frame| &mut frame.list);
            dfa.drop_all_but(self.index, open_lists);
        }

        let name = self.tree.name_id(tag);
        let is_new_name = name as usize == self.classes.len();
        if is_new_name {
            self.classes.push(dfa.class(&self.index.automaton, &self.tree.names[name as usize], scopes));
        }

        let parent = &mut frames[self.depth - 1];
        let position = parent.children;
        parent.children += 1;

        let list = dfa.next(self.index, parent.list, self.classes[name as usize]);
        if dfa.lists[list].is_dead() {
            self.skipping = 1;
            return;
        }

        let node = self.tree.open(tag, name, parent.node, position);
        self.enter(list, node);
        if !tag.attributes.is_empty() && self.purpose == Purpose::Trigger {
            self.probe_attributes(list, tag, scopes);
        }
    }

    #[inline]
    fn end(&mut self, content_end: usize, end: usize) {
        if self.skipping > 0 {
            self.skipping -= 1;
            return;
        }

        let node = self.pass.frames[self.depth - 1].node;
        self.tree.close(node, content_end, end);
        self.leave();
    }
}
