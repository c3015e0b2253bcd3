//! Puts one row's constants into its group's twig, and makes the facts of the result.
//!
//! The trigger holds somewhere in every document that meets the twig's need. What the network cannot express is left
//! out, which makes the row inexact but never loses a match. Facts that exist already are shared, so a row costs only
//! what is new in it.

mod atoms;
mod observe;

use std::cmp::Reverse;

use smallvec::SmallVec;
use typed_index_collections::TiSlice;

use super::automaton::Automaton;
use super::effects::EffectKey;
use super::facts::Facts;
use super::observation::Observation;
use crate::engine::ids::{FactId, GroupId, StateId, StepId};
use crate::engine::twig::{Check, Edge, Need, Test, Twig};
use crate::profile::shape::{Constant, TextTest};

/// The facts that a row listens to, as in [`Row`](super::Row). They are still to be acquired.
pub struct RowFacts {
    pub trigger: FactId,
    pub witness: Option<FactId>,
    pub exact: bool,
    pub wants_anchors: bool,
    pub observation: Option<Observation>,
}

/// A fact on its way to being combined with others.
#[derive(Clone, Copy)]
struct Term {
    fact: FactId,
    /// The step at whose elements it holds.
    step: StepId,
    /// It may follow from a conjunction at the same element, so it is not yet known when those look for partners.
    after_conjunction: bool,
    /// How many constants it competes with, which is a guess at how rare it is.
    rarity: u32,
}

/// The rarity of a term that tests no constant.
const PURE_STRUCTURE: u32 = 0;

type Terms = SmallVec<[Term; 4]>;

struct FactBuilder<'a> {
    automaton: &'a mut Automaton,
    facts: &'a mut Facts,
    twig: &'a Twig,
    states: &'a TiSlice<StepId, StateId>,
    constants: &'a [Constant],
    witness: Option<FactId>,
    exact: bool,
}

/// `shares_in` is the row's group, unless it is the first there and so has nobody to share with.
pub fn build_facts(
    automaton: &mut Automaton,
    facts: &mut Facts,
    twig: &Twig,
    states: &TiSlice<StepId, StateId>,
    constants: &[Constant],
    shares_in: Option<GroupId>,
) -> RowFacts {
    let mut builder = FactBuilder { automaton, facts, twig, states, constants, witness: None, exact: twig.exact };
    let trigger = builder.trigger();
    // A view serves its rows without an evaluation.
    let is_evaluated = twig.shortcut.as_ref().is_some_and(|shortcut| !builder.exact || shortcut.pivot.is_none());
    let observation = shares_in.filter(|_| is_evaluated).and_then(|group| builder.observation(group));
    RowFacts {
        trigger,
        witness: builder.witness,
        exact: builder.exact,
        wants_anchors: twig.shortcut.is_some(),
        observation,
    }
}

impl FactBuilder<'_> {
    fn trigger(&mut self) -> FactId {
        let twig = self.twig;
        let mut by_source = SmallVec::<[FactId; 2]>::new();
        for need in &twig.needs {
            let Some(term) = self.need(need) else { continue };
            // Above the last step that tests anything, the automaton alone decides.
            let trigger_step = match &twig.shortcut {
                Some(shortcut) => shortcut.anchor_step,
                None if twig.needs.len() > 1 => twig.root_of(term.step),
                None => term.step,
            };
            by_source.push(self.lift(term, trigger_step).fact);
        }

        by_source.sort_unstable();
        match by_source[..] {
            [only] => only,
            _ => self.facts.union(&by_source),
        }
    }

    /// `None` is true everywhere.
    fn need(&mut self, need: &Need) -> Option<Term> {
        match need {
            Need::Test(test) => self.test(test),
            Need::All(step, needs) => {
                let mut terms = Terms::new();
                self.flatten(*step, needs, &mut terms);
                Some(self.all(*step, terms))
            }
            Need::Any(step, needs) => {
                let terms = needs.iter().map(|need| self.need(need)).collect::<Option<_>>()?;
                Some(self.any(*step, terms))
            }
            Need::Together(step, tests) => self.mentions(*step, tests),
            Need::UnlessEmpty(constant, _) if self.constant(*constant).text().is_empty() => None,
            Need::UnlessEmpty(_, need) => self.need(need),
            Need::Witness(step, need) => {
                let term = self.need(need)?;
                let witness = self.lift(term, *step);
                self.witness = Some(witness.fact);
                Some(witness)
            }
        }
    }

    /// Puts nested conjunctions at one step into one list.
    fn flatten(&mut self, step: StepId, needs: &[Need], terms: &mut Terms) {
        for need in needs {
            match need {
                Need::All(inner_step, needs) if *inner_step == step => self.flatten(step, needs, terms),
                Need::Test(test @ Test { check: Check::Text(TextTest::HasWords, words), .. }) if test.step == step => {
                    terms.extend(self.words(test, *words));
                }
                _ => {
                    if let Some(term) = self.need(need) {
                        terms.push(term);
                    }
                }
            }
        }
    }

    /// A chain of conjunctions, each of the one before and one more partner.
    fn all(&mut self, step: StepId, mut terms: Terms) -> Term {
        // Any other term implies that the state was reached, and the pass expects that fact in no conjunction.
        let reached = self.automaton.states[self.states[step]].reached;
        terms.retain(|term| term.fact != reached);
        match terms[..] {
            [] => return self.reached(step),
            [only] => return only,
            _ => {}
        }

        self.lift_all(&mut terms, step);
        order_for_chain(&mut terms);

        let mut chain = terms[0];
        for partner in &terms[1..] {
            if partner.after_conjunction {
                self.exact = false;
                continue;
            }
            let fact = self.facts.conjunction(chain.fact, partner.fact);
            chain = Term { fact, step, after_conjunction: true, rarity: chain.rarity.max(partner.rarity) };
        }
        chain
    }

    fn any(&mut self, step: StepId, mut terms: Terms) -> Term {
        if let [only] = terms[..] {
            return only;
        }
        self.lift_all(&mut terms, step);

        let mut members: SmallVec<[FactId; 4]> = terms.iter().map(|term| term.fact).collect();
        members.sort_unstable();
        members.dedup();

        Term {
            fact: self.facts.union(&members),
            step,
            after_conjunction: terms.iter().any(|term| term.after_conjunction),
            rarity: terms.iter().map(|term| term.rarity).min().unwrap_or(PURE_STRUCTURE),
        }
    }

    fn reached(&mut self, step: StepId) -> Term {
        let fact = self.facts.reached(self.automaton, self.states[step]);
        Term { fact, step, after_conjunction: false, rarity: PURE_STRUCTURE }
    }

    fn lift_all(&mut self, terms: &mut [Term], to: StepId) {
        for term in terms {
            *term = self.lift(*term, to);
        }
    }

    /// The term at an ancestor step that follows from this one.
    fn lift(&mut self, term: Term, to: StepId) -> Term {
        if term.step == to {
            return term;
        }
        // Reaching a state proves the path to it, so an ancestor of known depth needs no search.
        let fact = match self.twig.fixed_depth(to) {
            Some(depth) => self.facts.lifted(term.fact, EffectKey::at(depth)),
            None => self.lift_by_edges(term.fact, term.step, to),
        };
        Term { fact, step: to, after_conjunction: false, rarity: term.rarity }
    }

    /// Each descendant edge takes a fact, and so does each whole run of child edges.
    fn lift_by_edges(&mut self, mut fact: FactId, mut from: StepId, to: StepId) -> FactId {
        let mut levels = 0;
        while from != to {
            let step = &self.twig.steps[from];
            if matches!(step.edge, Edge::Descendant(_)) {
                fact = self.lift_by_levels(fact, levels);
                fact = self.facts.lifted(fact, EffectKey::above(self.states[step.parent]));
                levels = 0;
            } else {
                levels += 1;
            }
            from = step.parent;
        }
        self.lift_by_levels(fact, levels)
    }

    fn lift_by_levels(&mut self, fact: FactId, levels: u32) -> FactId {
        if levels == 0 { fact } else { self.facts.lifted(fact, EffectKey::up(levels)) }
    }
}

fn order_for_chain(terms: &mut Terms) {
    // A term that cannot be a partner must come first. Otherwise the rarest does, so that few chains are begun in vain.
    // Of two facts, the later made is likely the rarer.
    terms.sort_unstable_by_key(|term| Reverse((term.after_conjunction, term.rarity, term.fact)));
    terms.dedup_by_key(|term| term.fact);
    // Structure comes next, because a group's members all share it.
    terms[1..].sort_by_key(|term| term.rarity != PURE_STRUCTURE);
}
