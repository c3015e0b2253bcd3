//! Combining terms into facts, by `and`, by `or`, and from one step up to another.
//!
//! A fact costs the pass work wherever it holds, wanted or not. So only the rarest term of a conjunction is sure to
//! become one. A bare path or a short list of choices is *asked about* instead, and only where that rarest term holds.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::FactBuilder;
use crate::engine::ids::{FactId, Id, StepId};
use crate::engine::index::effects::Link;
use crate::engine::twig::Edge;

/// The rarity of a term that tests no constant.
pub const PURE_STRUCTURE: u32 = 0;
/// Asking about more choices than this would cost more than their union does.
const MOST_CHOICES_ASKED: usize = 16;

/// A fact on its way to being combined with others.
#[derive(Clone, Copy)]
pub struct Placed {
    pub fact: FactId,
    /// The step at whose elements it holds.
    pub step: StepId,
    /// It follows from the state or from another fact at the same element, and so can be no partner there.
    pub is_derived: bool,
    /// How many constants it competes with, which is a guess at how rare it is.
    pub rarity: u32,
}

/// A part of a need. It has a fact only once it needs one.
pub enum Term {
    Fact(Placed),
    /// It holds at every element of the step.
    Reached(StepId),
    /// It holds at an element of the step if any of these does, there or below.
    Any(StepId, Vec<Placed>),
}

pub type Terms = SmallVec<[Term; 4]>;
type Members = SmallVec<[FactId; 8]>;

/// How a term can be the partner in a conjunction. Those that are last here can best begin one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Partner {
    Asked,
    /// It has to hold as a fact.
    Found,
    Never,
}

impl Term {
    pub fn rarity(&self) -> u32 {
        match self {
            Self::Fact(placed) => placed.rarity,
            Self::Reached(_) => PURE_STRUCTURE,
            Self::Any(_, choices) => least_rarity(choices),
        }
    }
}

fn least_rarity(choices: &[Placed]) -> u32 {
    choices.iter().map(|choice| choice.rarity).min().unwrap_or(PURE_STRUCTURE)
}

impl FactBuilder<'_> {
    /// A chain of conjunctions, each of the one before and one more partner.
    pub(super) fn all(&mut self, step: StepId, mut terms: Terms) -> Term {
        // Any other term implies that the step was reached.
        terms.retain(|term| !matches!(*term, Term::Reached(reached) if reached == step));
        if terms.len() <= 1 {
            return terms.pop().unwrap_or(Term::Reached(step));
        }

        self.order_for_chain(step, &mut terms);
        let first = terms.remove(0);
        let mut chain = self.fact_at(first, step);
        for partner in terms {
            let rarity = chain.rarity.max(partner.rarity());
            match self.conjunction(chain.fact, partner, step) {
                Some(fact) => chain = Placed { fact, step, is_derived: true, rarity },
                None => self.exact = false,
            }
        }
        Term::Fact(chain)
    }

    fn order_for_chain(&self, step: StepId, terms: &mut Terms) {
        // A term that cannot be a partner must come first. Otherwise the rarest does, so that few chains are begun in
        // vain. Of two alike, the later made is likely the rarer.
        terms.sort_unstable_by_key(|term| {
            let partner = self.as_partner(term, step);
            let made = match term {
                Term::Fact(placed) => (true, placed.fact.number()),
                Term::Any(_, choices) => (true, choices.first().map_or(0, |choice| choice.fact.number())),
                Term::Reached(reached) => (false, self.states[*reached].number()),
            };
            Reverse((partner == Partner::Never, term.rarity(), partner, made))
        });
        // Structure comes next, because a group's members all share it.
        terms[1..].sort_by_key(|term| term.rarity() != PURE_STRUCTURE);
    }

    fn as_partner(&self, term: &Term, step: StepId) -> Partner {
        let is_derived_here = |placed: &Placed| placed.is_derived && placed.step == step;
        match term {
            Term::Fact(placed) if is_derived_here(placed) => Partner::Never,
            Term::Reached(reached) if self.is_reached_only_from_there(*reached, step) => Partner::Asked,
            Term::Any(_, choices) if choices.len() <= MOST_CHOICES_ASKED && !choices.iter().any(is_derived_here) => {
                Partner::Asked
            }
            Term::Any(own_step, _) if *own_step == step => Partner::Never,
            Term::Fact(_) | Term::Reached(_) | Term::Any(..) => Partner::Found,
        }
    }

    /// Whether an element in `inner` that lies anywhere inside one in `outer` is sure to be on a path from that very one.
    fn is_reached_only_from_there(&self, inner: StepId, outer: StepId) -> bool {
        let step = &self.twig.steps[inner];
        let is_one_descendant_edge = step.parent == outer && matches!(step.edge, Edge::Descendant(_));
        // Elements of one depth do not nest.
        is_one_descendant_edge || self.twig.fixed_depth(outer).is_some()
    }

    /// `None` if the term can be no partner.
    fn conjunction(&mut self, first: FactId, partner: Term, step: StepId) -> Option<FactId> {
        Some(match (self.as_partner(&partner, step), partner) {
            (Partner::Never, _) => return None,
            (Partner::Asked, Term::Reached(reached)) => {
                self.facts.with_reached(self.automaton, first, self.states[reached])
            }
            (Partner::Asked, Term::Any(_, choices)) => {
                let partners = self.members(&choices, step);
                self.facts.with_any(first, &partners)
            }
            (_, partner) => {
                let partner = self.fact_at(partner, step);
                self.facts.with(first, partner.fact)
            }
        })
    }

    pub(super) fn any(&mut self, step: StepId, mut terms: Terms) -> Term {
        if terms.len() == 1 {
            return terms.remove(0);
        }
        let mut choices = Vec::with_capacity(terms.len());
        for term in terms {
            match term {
                Term::Any(_, inner) => choices.extend(inner),
                term => choices.push(self.fact_of(term)),
            }
        }
        Term::Any(step, choices)
    }

    fn members(&mut self, choices: &[Placed], step: StepId) -> Members {
        let mut members: Members = choices.iter().map(|&choice| self.lift(choice, step).fact).collect();
        members.sort_unstable();
        members.dedup();
        members
    }

    /// At the term's own step.
    pub(super) fn fact_of(&mut self, term: Term) -> Placed {
        match term {
            Term::Fact(placed) => placed,
            Term::Reached(step) => {
                let fact = self.facts.reached(self.automaton, self.states[step]);
                Placed { fact, step, is_derived: true, rarity: PURE_STRUCTURE }
            }
            Term::Any(step, choices) => {
                let members = self.members(&choices, step);
                Placed { fact: self.facts.union(&members), step, is_derived: true, rarity: least_rarity(&choices) }
            }
        }
    }

    pub(super) fn fact_at(&mut self, term: Term, step: StepId) -> Placed {
        let placed = match term {
            Term::Reached(reached) if self.twig.fixed_depth(step).is_none() => self.reached_towards(reached, step),
            term => self.fact_of(term),
        };
        self.lift(placed, step)
    }

    /// The fact that a step was reached, as far up towards its ancestor as child edges lead.
    fn reached_towards(&mut self, reached: StepId, ancestor: StepId) -> Placed {
        let mut step = reached;
        let mut levels = 0;
        while step != ancestor && matches!(self.twig.steps[step].edge, Edge::Child(_)) {
            step = self.twig.steps[step].parent;
            levels += 1;
        }
        if levels == 0 {
            return self.fact_of(Term::Reached(reached));
        }
        let fact = self.facts.reached_below(self.automaton, self.states[reached], levels);
        Placed { fact, step, is_derived: false, rarity: PURE_STRUCTURE }
    }

    /// The fact at an ancestor step that follows from this one.
    pub(super) fn lift(&mut self, placed: Placed, to: StepId) -> Placed {
        if placed.step == to {
            return placed;
        }
        // Reaching a state proves the path to it, so an ancestor of known depth needs no search.
        let fact = match self.twig.fixed_depth(to) {
            Some(depth) => self.facts.lifted(placed.fact, Link::At { depth }),
            None => self.lift_by_edges(placed.fact, placed.step, to),
        };
        Placed { fact, step: to, is_derived: false, rarity: placed.rarity }
    }

    /// Each descendant edge takes a fact, and so does each whole run of child edges.
    fn lift_by_edges(&mut self, mut fact: FactId, mut from: StepId, to: StepId) -> FactId {
        let mut levels = 0;
        while from != to {
            let step = &self.twig.steps[from];
            if matches!(step.edge, Edge::Descendant(_)) {
                fact = self.lift_by_levels(fact, levels);
                fact = self.facts.lifted(fact, Link::Above { state: self.states[step.parent] });
                levels = 0;
            } else {
                levels += 1;
            }
            from = step.parent;
        }
        self.lift_by_levels(fact, levels)
    }

    fn lift_by_levels(&mut self, fact: FactId, levels: u32) -> FactId {
        if levels == 0 { fact } else { self.facts.lifted(fact, Link::Up { levels }) }
    }
}
