//! Bottom up: from the facts that hold at a closing element to all that follow, there and at its ancestors.
//!
//! The network is far larger than the processor's caches, so the time goes to waiting for memory. Facts are therefore
//! taken in waves, and each wave is read once without a branch, which lets those reads overlap.

use std::hint::black_box;
use std::ops::Range;

use smallvec::SmallVec;
use thin_vec::ThinVec;

use super::dfa::{CandidateList, ListId};
use crate::engine::index::arena::NONE;
use crate::engine::index::bits::Bits;
use crate::engine::index::facts::{Effect, FactId, Facts, make_room};
use crate::engine::index::pairs::Pairs;
use crate::engine::index::{Index, Row, RowId};
use crate::xml::tree::NodeId;

/// How many facts are fetched at a time; few enough to stay in the first-level cache.
const WAVE: usize = 64;
const ALWAYS_NEWS: usize = usize::MAX;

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
    /// The facts that have nothing more to say until this element closes.
    pub muted: Vec<FactId>,
}

impl Frame {
    #[inline]
    fn add(&mut self, fact: FactId) {
        if self.facts.len() == self.facts.capacity() {
            make_room(&mut self.facts);
        }
        self.facts.push(fact);
    }
}

/// A fact that triggers rows, or whose elements are noted, and that held in this document.
pub struct Report {
    fact: FactId,
    pub first_row: RowId,
    pub nodes: SmallVec<[NodeId; 4]>,
}

/// The facts that hold at the closing element.
#[derive(Default)]
struct Holding {
    list: Vec<FactId>,
    /// Without those that hold by reaching a state: they come once, and are no part of a join.
    bits: Bits,
}

impl Holding {
    /// It starts the list, without a branch, because the processor could not guess it.
    #[inline]
    fn add_reached(&mut self, reached: &[FactId], muted: &Bits) {
        self.list.resize(reached.len(), 0);
        let mut end = 0;
        for &fact in reached {
            self.list[end] = fact;
            end += usize::from(!muted.contains(fact));
        }
        self.list.truncate(end);
    }

    #[inline]
    fn insert(&mut self, fact: FactId) {
        if !self.bits.contains(fact) {
            self.bits.set(fact);
            self.list.push(fact);
        }
    }

    /// Adds what was found at the element or sent up to it. Mere partners get only their bits, and stay in `found`.
    #[inline]
    fn add_found(&mut self, found: &[FactId], leading: &Bits) {
        let mut end = self.list.len();
        self.list.resize(end + found.len(), 0);
        for &fact in found {
            self.list[end] = fact;
            end += usize::from(!self.bits.contains(fact) & leading.contains(fact));
            self.bits.set(fact);
        }
        self.list.truncate(end);
    }

    fn clear(&mut self, reached: usize, found: &[FactId]) {
        self.list[reached..].iter().chain(found).for_each(|&fact| self.bits.clear(fact));
        self.list.clear();
    }
}

/// Where in the document facts are being applied.
struct Place<'a> {
    lists: &'a [CandidateList],
    node: NodeId,
    ancestors: &'a mut [Frame],
    /// How many of the holding facts, the first, hold by reaching a state.
    reached: usize,
}

#[derive(Default)]
pub struct Decider {
    holding: Holding,
    /// The facts in all [`Frame::muted`].
    muted: Bits,
    /// Whether a broken document left bits in `muted`.
    is_midway: bool,
    /// By the fact of an [`Effect::Above`]: the latest start tag when it was last sent up.
    sent: Vec<u32>,
    /// By fact: its place in `reports`, which is valid only if that entry names it.
    report_places: Vec<u32>,
    pub reports: Vec<Report>,
    pub serial: u32,
}

impl Decider {
    pub fn begin(&mut self, facts: &Facts) {
        let bound = facts.bound();
        // A document has fewer than 2^30 elements, so the serial cannot wrap within one.
        if self.is_midway || self.serial > 1 << 31 || self.sent.len() < bound || self.sent.len() > 4 * bound {
            // Fresh zeroed memory costs only the pages that are touched.
            let holding = Holding { list: Vec::new(), bits: Bits::below(bound) };
            let muted = Bits::below(bound);
            *self = Self { holding, muted, sent: vec![0; bound], report_places: vec![0; bound], ..Self::default() };
        }
        self.reports.clear();
        self.is_midway = true;
    }

    /// The elements at which a noted fact held, in document order once [`Decider::finish`] has run.
    pub fn nodes(&self, fact: FactId) -> &[NodeId] {
        let report = self.reports.get(self.report_places[fact as usize] as usize);
        report.filter(|report| report.fact == fact).map_or(&[], |report| &report.nodes)
    }

    pub fn finish(&mut self) {
        self.is_midway = false;
        self.reports.iter_mut().filter(|report| report.nodes.len() > 1).for_each(|report| report.nodes.sort_unstable());
    }

    /// Each triggered row, with the elements at which its trigger held if it asked for those.
    #[inline]
    pub fn each_row<'i>(&self, index: &'i Index, mut each: impl FnMut(RowId, &'i Row, &[NodeId])) {
        for wave in self.reports.chunks(WAVE) {
            let first_rows = || wave.iter().filter_map(|report| index.rows.get(report.first_row));
            black_box(first_rows().map(|row| row.profiles.len()).sum::<usize>());
            black_box(first_rows().fold(0, |sum, row| sum ^ row.profiles[0]));
            for report in wave {
                let mut id = report.first_row;
                while let Some(row) = index.rows.get(id) {
                    each(id, row, &report.nodes);
                    id = row.next;
                }
            }
        }
    }

    #[inline]
    pub fn report(&mut self, fact: FactId) -> &mut Report {
        let place = &mut self.report_places[fact as usize];
        if self.reports.get(*place as usize).is_none_or(|report| report.fact != fact) {
            *place = self.reports.len() as u32;
            self.reports.push(Report { fact, first_row: NONE, nodes: SmallVec::new() });
        }
        &mut self.reports[*place as usize]
    }

    /// `ancestors` are the frames around `closing`, the document's first.
    pub fn decide(&mut self, facts: &Facts, lists: &[CandidateList], closing: &mut Frame, ancestors: &mut [Frame]) {
        self.holding.add_reached(&lists[closing.list as usize].facts, &self.muted);
        let reached = self.holding.list.len();
        self.holding.add_found(&closing.facts, &facts.leading);
        let mut place = Place { lists, node: closing.node, ancestors, reached };
        let mut applied = self.apply_from(0, facts, &mut place);
        // A join's second part is always among these, or among those found.
        let (early, mut joined) = (applied, reached);
        while joined < applied {
            (joined..applied)
                .for_each(|index| self.join(&facts[self.holding.list[index]].joins, &closing.facts, reached..early));
            joined = applied;
            applied = self.apply_from(applied, facts, &mut place);
        }
        self.holding.clear(reached, &closing.facts);
        closing.muted.drain(..).for_each(|fact| self.muted.clear(fact));
    }

    #[inline]
    fn join(&mut self, joins: &Pairs, found: &[FactId], early: Range<usize>) {
        let holding = &mut self.holding;
        if joins.prefers_lookups(found.len() + early.len()) {
            found.iter().filter_map(|&partner| joins.get(partner)).for_each(|both| holding.insert(both));
            early.for_each(|index| joins.get(holding.list[index]).into_iter().for_each(|both| holding.insert(both)));
        } else {
            joins.for_each(|partner, both| {
                if holding.bits.contains(partner) {
                    holding.insert(both);
                }
            });
        }
    }

    /// Applies the effects of the holding facts from `next` on, and gives how many there are then.
    fn apply_from(&mut self, mut next: usize, facts: &Facts, place: &mut Place) -> usize {
        while next < self.holding.list.len() {
            let wave = next..self.holding.list.len().min(next + WAVE);
            next = wave.end;
            fetch(facts, &self.holding.list[wave.clone()]);
            for index in wave {
                let (fact, mut audience) = (self.holding.list[index], 0);
                facts[fact].effects.for_each(|effect, result| {
                    audience = audience.max(self.apply(fact, Effect::from_key(effect), result, place));
                });
                if let Some(frame) = place.ancestors.get_mut(audience).filter(|_| index < place.reached) {
                    self.muted.set(fact);
                    frame.muted.push(fact);
                }
            }
        }
        next
    }

    /// Gives the depth of the ancestor within which a repeat would change nothing, or [`ALWAYS_NEWS`].
    #[inline(always)]
    fn apply(&mut self, fact: FactId, effect: Effect, result: u32, place: &mut Place) -> usize {
        let ancestors = &mut *place.ancestors;
        match effect {
            Effect::At(depth) => {
                ancestors[depth as usize].add(result);
                return depth as usize;
            }
            Effect::Triggers => {
                self.report(fact).first_row = result;
                return 0;
            }
            Effect::Up(levels) => ancestors[ancestors.len() - levels as usize].add(result),
            Effect::Above(state) => {
                // The ancestors that were open the last time have had it.
                let last = std::mem::replace(&mut self.sent[result as usize], self.serial);
                let newer = ancestors.iter_mut().rev().take_while(|frame| frame.serial > last);
                newer
                    .filter(|frame| place.lists[frame.list as usize].has_reached(state))
                    .for_each(|frame| frame.add(result));
            }
            Effect::Implies(_) => self.holding.insert(result),
            Effect::Noted => self.report(fact).nodes.push(place.node),
        }
        ALWAYS_NEWS
    }
}

/// Brings a wave into the cache: first the facts, and then the lists that they point to.
#[inline]
fn fetch(facts: &Facts, wave: &[FactId]) {
    if wave.len() > 2 {
        let none = ThinVec::new();
        let mut spilled = [[&none; 2]; WAVE];
        for (lists, &fact) in spilled.iter_mut().zip(wave) {
            *lists = [&facts[fact].effects, &facts[fact].joins].map(|pairs| pairs.spilled().unwrap_or(&none));
        }
        black_box(black_box(&spilled[..wave.len()]).as_flattened().iter().map(|list| list.len()).sum::<usize>());
    }
}
