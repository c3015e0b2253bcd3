//! Bottom up: from the facts that hold at a closing element to all that follow, there and at its ancestors.
//!
//! Each fact is applied at most once at an element, and only if it holds there. Conjunctions are made at one element,
//! so parts from different branches never combine.
//!
//! A fact that holds by reaching a state would hold again at each of a thousand like elements. If all that it does is
//! trigger rows or tell an ancestor at a fixed depth, it is *suppressed* until that ancestor closes.

use std::ops::Range;

use typed_index_collections::{TiSlice, TiVec, ti_vec};

use super::candidates::CandidateList;
use super::fact_set::FactSet;
use super::frame::{Frame, Serial};
use super::hits::Hits;
use super::prefetch::{WAVE, prefetch_facts};
use crate::engine::collections::{Bits, Pairs};
use crate::engine::ids::{CandidateListId, FactId, StateId};
use crate::engine::index::effects::Effect;
use crate::engine::index::facts::Facts;
use crate::xml::tree::NodeId;

/// A document has fewer than 2³⁰ elements, so a serial that is at most this when one begins cannot wrap within it.
const HIGHEST_FIRST_SERIAL: Serial = 1 << 31;
/// Tables that are this many times as large as the index needs are given back.
const MOST_OVERSIZE: usize = 4;

/// The ancestor, by its depth, within which an effect need not be repeated. Of several, the greatest holds for all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct OnceWithin {
    depth: usize,
}

impl OnceWithin {
    const DOCUMENT: Self = Self { depth: 0 };
    /// No ancestor is this deep: the effect is needed at every element.
    const EACH_ELEMENT: Self = Self { depth: usize::MAX };
}

/// The element at which facts are being applied.
struct Closing<'a> {
    node: NodeId,
    /// The document's frame comes first.
    ancestors: &'a mut [Frame],
    lists: &'a TiSlice<CandidateListId, CandidateList>,
    /// How many of the queued facts, the first, hold by reaching a state.
    reached: usize,
}

#[derive(Default)]
pub struct Propagator {
    pub hits: Hits,
    /// The facts that hold at the closing element.
    here: FactSet,
    /// The facts in all [`Frame::suppressed`].
    suppressed: Bits<FactId>,
    /// Whether a document was begun and not finished. A broken one leaves bits in `suppressed`.
    is_midway: bool,
    /// By the fact of an [`Effect::Above`]: the latest start tag when it was last sent up.
    last_sent: TiVec<FactId, Serial>,
    /// That of the latest start tag.
    serial: Serial,
}

impl Propagator {
    pub fn begin(&mut self, facts: &Facts) {
        let bound = facts.bound();
        let fits_index = (bound..=MOST_OVERSIZE * bound).contains(&self.last_sent.len());
        if self.is_midway || self.serial > HIGHEST_FIRST_SERIAL || !fits_index {
            *self = Self::below(bound);
        }

        self.hits.clear();
        self.is_midway = true;
    }

    /// Fresh zeroed memory costs only the pages that are touched, which is less than clearing would.
    fn below(bound: usize) -> Self {
        Self {
            hits: Hits::below(bound),
            here: FactSet::below(bound),
            suppressed: Bits::below(bound),
            is_midway: false,
            last_sent: ti_vec![0; bound],
            serial: 0,
        }
    }

    pub fn finish(&mut self) {
        self.is_midway = false;
        self.hits.sort_nodes();
    }

    #[inline]
    pub fn next_serial(&mut self) -> Serial {
        self.serial += 1;
        self.serial
    }

    /// `ancestors` are the frames around the closing one, the document's first.
    pub fn propagate(
        &mut self,
        facts: &Facts,
        lists: &TiSlice<CandidateListId, CandidateList>,
        frame: &mut Frame,
        ancestors: &mut [Frame],
    ) {
        let reached = self.here.add_reached(&lists[frame.list].facts, &self.suppressed);
        self.here.add_found(&frame.found, &facts.with_consequences);

        let mut closing = Closing { node: frame.node, ancestors, lists, reached };
        self.apply_queued(0, facts, &mut closing);

        // No partner follows from a conjunction here, so each is queued by now, or else among those found.
        let partners = reached..self.here.queue.len();
        let mut wanting_partners = partners.clone();
        while !wanting_partners.is_empty() {
            let first_new = wanting_partners.end;
            for position in wanting_partners {
                let fact = &facts[self.here.queue[position]];
                self.conjoin(&fact.conjunctions, &frame.found, partners.clone());
            }
            self.apply_queued(first_new, facts, &mut closing);
            wanting_partners = first_new..self.here.queue.len();
        }

        self.here.clear(reached, &frame.found);
        for fact in frame.suppressed.drain(..) {
            self.suppressed.remove(fact);
        }
    }

    /// Queues each of one fact's conjunctions whose partner holds. It walks over whichever side is shorter.
    #[inline]
    fn conjoin(&mut self, conjunctions: &Pairs<FactId, FactId>, found: &[FactId], queued: Range<usize>) {
        let here = &mut self.here;
        if !conjunctions.prefers_lookups(found.len() + queued.len()) {
            conjunctions.visit(|partner, conjunction| {
                if here.contains(partner) {
                    here.insert(conjunction);
                }
            });
            return;
        }

        for &partner in found {
            if let Some(conjunction) = conjunctions.get(partner) {
                here.insert(conjunction);
            }
        }
        for position in queued {
            if let Some(conjunction) = conjunctions.get(here.queue[position]) {
                here.insert(conjunction);
            }
        }
    }

    /// Applies the effects of the queued facts from position `next` on, and of those that they queue in turn.
    fn apply_queued(&mut self, mut next: usize, facts: &Facts, closing: &mut Closing) {
        while next < self.here.queue.len() {
            let wave = next..self.here.queue.len().min(next + WAVE);
            next = wave.end;
            prefetch_facts(facts, &self.here.queue[wave.clone()]);

            for position in wave {
                let fact = self.here.queue[position];
                let mut once_within = OnceWithin::DOCUMENT;
                facts[fact].effects.visit(|effect| {
                    once_within = once_within.max(self.apply(fact, effect, closing));
                });

                if position < closing.reached
                    && let Some(ancestor) = closing.ancestors.get_mut(once_within.depth)
                {
                    self.suppressed.insert(fact);
                    ancestor.suppressed.push(fact);
                }
            }
        }
    }

    // Inlined, so that decoding an effect and acting on it are one branch.
    #[inline(always)]
    fn apply(&mut self, cause: FactId, effect: Effect, closing: &mut Closing) -> OnceWithin {
        match effect {
            Effect::At { depth, fact } => {
                closing.ancestors[depth as usize].add(fact);
                return OnceWithin { depth: depth as usize };
            }
            Effect::Triggers { first_row } => {
                self.hits.entry(cause).first_row = first_row;
                return OnceWithin::DOCUMENT;
            }
            Effect::Up { levels, fact } => {
                let depth = closing.ancestors.len() - levels as usize;
                closing.ancestors[depth].add(fact);
            }
            Effect::Above { state, fact } => self.send_above(fact, state, closing),
            Effect::Implies { union } => self.here.insert(union),
            Effect::Noted => self.hits.entry(cause).nodes.push(closing.node),
        }
        OnceWithin::EACH_ELEMENT
    }

    /// Gives a fact to each ancestor in this state. Those that were open the last time have had it.
    #[inline(always)]
    fn send_above(&mut self, fact: FactId, state: StateId, closing: &mut Closing) {
        let last_sent = std::mem::replace(&mut self.last_sent[fact], self.serial);
        for ancestor in closing.ancestors.iter_mut().rev() {
            if ancestor.serial <= last_sent {
                break;
            }
            if closing.lists[ancestor.list].has_reached(state) {
                ancestor.add(fact);
            }
        }
    }
}
