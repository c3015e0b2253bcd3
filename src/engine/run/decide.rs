//! Bottom up: from the facts that hold at a closing element to all that follow, there and at its ancestors.

use smallvec::SmallVec;

use super::content::NodeId;
use super::dfa::{CandidateList, ListId};
use crate::engine::index::RowId;
use crate::engine::index::arena::NONE;
use crate::engine::index::facts::{Effect, FactId, Facts};

/// An open element.
#[derive(Default)]
pub struct Frame {
    pub list: ListId,
    pub node: NodeId,
    /// Counts start tags, across documents, so that marks need no clearing.
    pub serial: u32,
    pub children: u32,
    /// What is known to hold here so far, perhaps with repeats.
    pub facts: Vec<FactId>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    /// The element at which the fact last held.
    held: u32,
    /// The element that it was last sent up to; for [`Effect::Above`], the latest start tag at that time.
    sent: u32,
    /// Its place in `Decider::reports`, which is valid only if that entry names it.
    report: u32,
}

/// A fact that triggers rows, or whose elements are noted, and that held in this document.
pub struct Report {
    fact: FactId,
    pub first_row: RowId,
    pub nodes: SmallVec<[NodeId; 4]>,
}

#[derive(Default)]
pub struct Decider {
    marks: Vec<Mark>,
    pub reports: Vec<Report>,
    pub serial: u32,
    holding: Vec<FactId>,
}

impl Decider {
    pub fn begin(&mut self, facts: &Facts) {
        // A document has fewer than 2^30 elements, so the serial cannot wrap within one.
        if self.serial > 1 << 31 || self.marks.len() > 4 * facts.facts.bound() {
            (self.marks, self.serial) = (Vec::new(), 0);
        }
        self.marks.resize(self.marks.len().max(facts.facts.bound()), Mark::default());
        self.reports.clear();
    }

    /// The elements at which a noted fact held, in document order once [`Decider::finish`] has run.
    pub fn nodes(&self, fact: FactId) -> &[NodeId] {
        self.reports
            .get(self.marks[fact as usize].report as usize)
            .filter(|report| report.fact == fact)
            .map_or(&[], |report| &report.nodes)
    }

    pub fn finish(&mut self) {
        self.reports.iter_mut().filter(|report| report.nodes.len() > 1).for_each(|report| report.nodes.sort_unstable());
    }

    #[inline]
    pub fn report(&mut self, fact: FactId) -> &mut Report {
        let mark = &mut self.marks[fact as usize];
        if self.reports.get(mark.report as usize).is_none_or(|report| report.fact != fact) {
            mark.report = self.reports.len() as u32;
            self.reports.push(Report { fact, first_row: NONE, nodes: SmallVec::new() });
        }
        &mut self.reports[mark.report as usize]
    }

    #[inline]
    fn hold(&mut self, fact: FactId, serial: u32) {
        let mark = &mut self.marks[fact as usize];
        if mark.held != serial {
            mark.held = serial;
            self.holding.push(fact);
        }
    }

    /// `ancestors` are the frames around `closing`, the document's first.
    pub fn decide(&mut self, facts: &Facts, lists: &[CandidateList], closing: &mut Frame, ancestors: &mut [Frame]) {
        let (serial, node) = (closing.serial, closing.node);
        self.holding.clear();
        closing.facts.drain(..).for_each(|fact| self.hold(fact, serial));
        let mut applied = self.apply_from(0, facts, lists, (serial, node), ancestors);
        // A join's second part is always among these.
        let early = applied;
        let mut joined = 0;
        while let Some(&fact) = self.holding.get(joined) {
            joined += 1;
            let joins = &facts.facts[fact].joins;
            if joins.is_empty() {
                continue;
            } else if joins.prefers_lookups(early) {
                for partner in 0..early {
                    if let Some(both) = joins.get(self.holding[partner]) {
                        self.hold(both, serial);
                    }
                }
            } else {
                joins.for_each(|partner, both| {
                    if self.marks[partner as usize].held == serial {
                        self.hold(both, serial);
                    }
                });
            }
            applied = self.apply_from(applied, facts, lists, (serial, node), ancestors);
        }
    }

    /// Applies the effects of the holding facts from `next` on, and gives how many there are then.
    #[inline]
    fn apply_from(
        &mut self,
        mut next: usize,
        facts: &Facts,
        lists: &[CandidateList],
        (serial, node): (u32, NodeId),
        ancestors: &mut [Frame],
    ) -> usize {
        while let Some(&fact) = self.holding.get(next) {
            next += 1;
            facts.facts[fact].effects.for_each(|effect, result| match Effect::from_key(effect) {
                Effect::Up(levels) => {
                    let frame = &mut ancestors[ancestors.len() - levels as usize];
                    if std::mem::replace(&mut self.marks[result as usize].sent, frame.serial) != frame.serial {
                        frame.facts.push(result);
                    }
                }
                Effect::Above(state) => {
                    // The ancestors that were open the last time have had it.
                    let last = std::mem::replace(&mut self.marks[result as usize].sent, self.serial);
                    for frame in ancestors.iter_mut().rev().take_while(|frame| frame.serial > last) {
                        if lists[frame.list as usize].reached.binary_search(&state).is_ok() {
                            frame.facts.push(result);
                        }
                    }
                }
                Effect::Implies(_) => self.hold(result, serial),
                Effect::Triggers => self.report(fact).first_row = result,
                Effect::Noted => self.report(fact).nodes.push(node),
            });
        }
        next
    }
}
