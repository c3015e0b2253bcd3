//! The single pass over a document: start tags advance the candidate lists, and end tags decide.

mod decide;
mod dfa;

use std::borrow::Cow;

pub use decide::Decider;
#[cfg(test)]
pub use dfa::BOUND as CACHE_BOUND;

use super::index::Index;
use super::index::automaton::StateId;
use super::index::facts::FactId;
use super::index::probes::Probes;
use super::twig::Field;
use crate::profile::shape::Conversion;
use crate::xml::text::{attribute_value, value_of};
use crate::xml::tree::{DOCUMENT, Tree, attribute_fits};
use crate::xml::{self, Document, DocumentError, Scopes, StartTag, Visitor};
use decide::Frame;
use dfa::{CandidateList, ClassId, Dfa, Reading};

/// What a thread keeps from one document to the next.
#[derive(Default)]
pub struct Scratch {
    pub dfa: Dfa,
    pub decider: Decider,
    frames: Vec<Frame>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Finds the triggered rows, which the decider then reports.
    Trigger,
    /// Only fills content lists, for the other side of a join.
    Keep,
}

impl Scratch {
    pub fn run<'d>(
        &mut self,
        index: &Index,
        document: &'d Document,
        roots: Vec<StateId>,
        purpose: Purpose,
    ) -> Result<Tree<'d>, DocumentError> {
        if purpose == Purpose::Trigger {
            self.decider.begin(&index.facts);
        }
        let list = self.dfa.start(index, roots);
        let mut pass = Pass {
            index,
            scratch: self,
            purpose,
            content: Tree::new(document),
            classes: Vec::with_capacity(56),
            depth: 0,
            skipping: 0,
        };
        pass.enter(list, DOCUMENT);
        let mut scopes = Scopes::default();
        xml::scan(document, &mut scopes, &mut pass)?;
        pass.content.nodes[DOCUMENT as usize].after = pass.content.nodes.len() as u32;
        pass.leave();
        let content = pass.content.finish(scopes);
        self.decider.finish();
        Ok(content)
    }
}

struct Pass<'a, 'd> {
    index: &'a Index,
    scratch: &'a mut Scratch,
    purpose: Purpose,
    content: Tree<'d>,
    /// By the content's name id.
    classes: Vec<ClassId>,
    /// How many of the frames are open.
    depth: usize,
    /// How deep the scan is inside an element where nothing can match.
    skipping: usize,
}

impl Pass<'_, '_> {
    #[inline]
    fn enter(&mut self, list: u32, node: u32) {
        let Scratch { frames, decider, .. } = self.scratch;
        if frames.len() == self.depth {
            frames.push(Frame::default());
        }
        decider.serial += 1;
        let frame = &mut frames[self.depth];
        (frame.list, frame.node, frame.serial, frame.children) = (list, node, decider.serial, 0);
        frame.facts.clear();
        frame.muted.clear();
        self.depth += 1;
    }

    #[inline]
    fn leave(&mut self) {
        self.depth -= 1;
        let Scratch { dfa, decider, frames } = self.scratch;
        let (ancestors, rest) = frames.split_at_mut(self.depth);
        let (frame, facts) = (&mut rest[0], &self.index.facts);
        let list = &dfa.lists[frame.list as usize];
        if list.reached.is_empty() {
            if frame.node != DOCUMENT && frame.node as usize + 1 == self.content.nodes.len() {
                self.content.nodes.pop();
            }
            return;
        } else if self.purpose == Purpose::Keep {
            return;
        }
        for reading in &list.at_end_tag {
            let mut read = |value: Cow<str>| probe(&facts.probes, list, reading, &value, &mut frame.facts);
            match facts.probes.fields.get(reading.field) {
                Field::Tag => read(Cow::Borrowed(&self.content.name(frame.node).local)),
                Field::Texts => self.content.each_text(frame.node, |range| read(value_of(self.content.slice(range)))),
                _ => read(self.content.value(frame.node)),
            }
        }
        if !(frame.facts.is_empty() && list.facts.is_empty() && frame.muted.is_empty()) {
            decider.decide(facts, &dfa.lists, frame, ancestors);
        }
    }
}

impl<'d> Visitor<'d> for Pass<'_, 'd> {
    #[inline]
    fn start(&mut self, tag: &StartTag<'_, 'd>, scopes: &Scopes<'d>) {
        if self.skipping > 0 {
            self.skipping += 1;
            return;
        }
        let Scratch { dfa, frames, .. } = self.scratch;
        if dfa.is_full() {
            dfa.drop_all_but(self.index, frames[..self.depth].iter_mut().map(|frame| &mut frame.list));
        }
        let name = self.content.name_id(tag);
        if name as usize == self.classes.len() {
            self.classes.push(dfa.class(&self.index.automaton, &self.content.names[name as usize], scopes));
        }
        let parent = &mut frames[self.depth - 1];
        parent.children += 1;
        let list = dfa.next(self.index, parent.list, self.classes[name as usize]);
        if dfa.lists[list as usize].is_dead() {
            self.skipping = 1;
            return;
        }
        let node = self.content.open(tag, name, parent.node, parent.children - 1);
        self.enter(list, node);
        if tag.attributes.is_empty() || self.purpose == Purpose::Keep {
            return;
        }
        let (probes, list) = (&self.index.facts.probes, &self.scratch.dfa.lists[list as usize]);
        for reading in &list.at_start_tag {
            let Field::Attribute(name) = probes.fields.get(reading.field) else { continue };
            for attribute in
                tag.attributes.iter().filter(|attribute| attribute_fits(attribute, name.as_ref(), scopes, tag.scope))
            {
                probe(
                    probes,
                    list,
                    reading,
                    &attribute_value(attribute.raw),
                    &mut self.scratch.frames[self.depth - 1].facts,
                );
            }
        }
    }

    #[inline]
    fn end(&mut self, content_end: usize, end: usize) {
        if self.skipping > 0 {
            self.skipping -= 1;
            return;
        }
        self.content.close(self.scratch.frames[self.depth - 1].node, content_end, end);
        self.leave();
    }
}

/// Looks one value up with each probe of a reading.
fn probe(probes: &Probes, list: &CandidateList, reading: &Reading, value: &str, found: &mut Vec<FactId>) {
    let (hashing, searching) = list.probes[reading.probes.clone()].split_at(reading.hashing);
    let look_up = |key: &[u8], found: &mut Vec<FactId>| {
        let hash = if hashing.is_empty() { 0 } else { probes.hash(key) };
        found.extend(hashing.iter().filter_map(|&probe| probes.find(probe, key, hash)));
    };
    let text = match reading.conversion {
        None => Cow::Borrowed(value),
        Some(Conversion::Lower) => Cow::Owned(value.to_lowercase()),
        Some(numeric) => {
            let Some(number) = numeric.to_number(value) else { return };
            look_up(&number.to_le_bytes(), found);
            return searching.iter().for_each(|&probe| probes.search_number(probe, number, found));
        }
    };
    look_up(text.as_bytes(), found);
    searching.iter().for_each(|&probe| probes.search_text(probe, &text, found));
}
