//! Bottom up: from the facts that hold at a closing element to all that follow, there and at its ancestors.
//!
//! Each fact is applied at most once at an element, and only if it holds there. Conjunctions are made at one element,
//! so parts from different branches never combine.
//!
//! A fact that holds by reaching a state would hold again at each of a thousand like elements. If all that it does is
//! trigger rows or tell an ancestor at a fixed depth, it is *suppressed* until that ancestor closes.

use typed_index_collections::{TiSlice, TiVec, ti_vec};

use super::candidates::{CandidateList, SentUp};
use super::fact_set::FactSet;
use super::frame::{Frame, Serial};
use super::hits::Hits;
use super::prefetch::{WAVE, prefetch_facts};
use crate::engine::collections::Bits;
use crate::engine::ids::{CandidateListId, FactId, StateId};
use crate::engine::index::Index;
use crate::engine::index::effects::{Anchors, Effect, Link, Note};
use crate::engine::index::facts::{Facts, PartnerTable};

/// A document has fewer than 2³⁰ elements, so a serial that is at most this when one begins cannot wrap within it.
const HIGHEST_FIRST_SERIAL: Serial = 1 << 31;
/// Tables that are this many times as large as the index needs are given back.
const MOST_OVERSIZE: usize = 4;
/// About how many entries of a table can be walked over in the time of one look-up.
const LOOKUP_COST: usize = 2;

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
    frame: &'a Frame,
    /// The document's frame comes first.
    ancestors: &'a mut [Frame],
    lists: &'a TiSlice<CandidateListId, CandidateList>,
    facts: &'a Facts,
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
    /// By the fact of an [`Link::Above`]: the latest start tag when it was last sent up.
    last_sent: TiVec<FactId, Serial>,
    /// For each watched state, the latest start tag that reached it.
    last_reached: TiVec<StateId, Serial>,
    /// That of the latest start tag.
    serial: Serial,
    /// The bounds on the ids of facts, rows and states that the tables were made for.
    bounds: [usize; 3],
}

impl Propagator {
    pub fn begin(&mut self, index: &Index) {
        let bounds = [index.facts.bound(), index.rows.bound(), index.automaton.states.bound()];
        let fits = |(own, needed): (&usize, usize)| (needed..=MOST_OVERSIZE * needed).contains(own);
        if self.is_midway || self.serial > HIGHEST_FIRST_SERIAL || !self.bounds.iter().zip(bounds).all(fits) {
            // With room for the index to grow.
            *self = Self::below(bounds.map(|bound| bound + bound / 4));
        }

        self.hits.clear();
        self.is_midway = true;
    }

    /// Fresh zeroed memory costs only the pages that are touched, which is less than clearing would.
    fn below(bounds @ [facts, rows, states]: [usize; 3]) -> Self {
        Self {
            hits: Hits::below(rows),
            here: FactSet::below(facts),
            suppressed: Bits::below(facts),
            is_midway: false,
            last_sent: ti_vec![0; facts],
            last_reached: ti_vec![0; states],
            serial: 0,
            bounds,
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

    /// For the latest start tag.
    #[inline]
    pub fn note_reached(&mut self, list: &CandidateList, ancestors: &mut [Frame]) {
        for &state in &list.watched {
            self.last_reached[state] = self.serial;
        }
        for &SentUp { levels, fact } in &list.sent_up {
            ancestors[ancestors.len() - levels as usize].add(fact);
        }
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
        self.here.add_found(&frame.found, &facts.with_effects);
        self.apply_queued(reached, &mut Closing { frame, ancestors, lists, facts });

        self.here.clear(reached, &frame.found);
        for fact in frame.suppressed.drain(..) {
            self.suppressed.remove(fact);
        }
    }

    /// Applies the effects of the queued facts, and of those that they queue in turn. So many of them, the first, hold
    /// by reaching a state.
    fn apply_queued(&mut self, reached: usize, closing: &mut Closing) {
        let facts = closing.facts;
        let mut next = 0;
        while next < self.here.queue.len() {
            let wave = next..self.here.queue.len().min(next + WAVE);
            next = wave.end;
            prefetch_facts(facts, &self.here.queue[wave.clone()]);

            for position in wave {
                let fact = self.here.queue[position];
                let mut once_within = OnceWithin::DOCUMENT;
                facts[fact].visit(
                    #[inline(always)]
                    |effect| once_within = once_within.max(self.apply(fact, effect, closing)),
                );

                if position < reached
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
            Effect::Leads { link, to } => return self.follow(link, to, closing),
            Effect::Triggers { anchors: Anchors::None, first_row } => {
                self.hits.trigger(first_row);
                return OnceWithin::DOCUMENT;
            }
            Effect::Triggers { anchors: Anchors::Up(levels), first_row } => {
                let anchor = closing.ancestors.get(closing.ancestors.len() - usize::from(levels));
                self.hits.trigger_at(first_row, anchor.unwrap_or(closing.frame).node);
            }
            Effect::Partners { table } => {
                self.meet_partners(&closing.facts.partner_tables[table], &closing.frame.found)
            }
            Effect::Noted(Note::Witness) => self.hits.note(cause, closing.frame.node),
            Effect::Noted(Note::Observed) => self.hits.observe(cause, closing.frame.node),
        }
        OnceWithin::EACH_ELEMENT
    }

    #[inline(always)]
    fn follow(&mut self, link: Link, fact: FactId, closing: &mut Closing) -> OnceWithin {
        let holds_here = match link {
            Link::At { depth } => {
                closing.ancestors[depth as usize].add(fact);
                return OnceWithin { depth: depth as usize };
            }
            Link::Up { levels } => {
                let depth = closing.ancestors.len() - levels as usize;
                closing.ancestors[depth].add(fact);
                false
            }
            Link::Above { state } => {
                self.send_above(fact, state, closing);
                false
            }
            Link::Member { .. } => true,
            Link::With { partner } => self.here.contains(partner),
            Link::WithAny { of } => closing.facts.sets[of].iter().any(|&partner| self.here.contains(partner)),
            Link::WithReached { state } => self.last_reached[state] > closing.frame.serial,
        };
        if holds_here {
            self.here.insert(fact);
        }
        OnceWithin::EACH_ELEMENT
    }

    /// Queues each conjunction whose partner was found. It walks over whichever side is shorter.
    fn meet_partners(&mut self, table: &PartnerTable, found: &[FactId]) {
        if table.len() > LOOKUP_COST * found.len() {
            for &conjunction in found.iter().filter_map(|partner| table.get(partner)) {
                self.here.insert(conjunction);
            }
            return;
        }
        for (&partner, &conjunction) in table {
            if self.here.contains(partner) {
                self.here.insert(conjunction);
            }
        }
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
