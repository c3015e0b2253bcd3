//! Puts one row's constants into its group's twig, and makes the facts of the result.
//!
//! The trigger holds somewhere in every document that meets the twig's need. What the network cannot express is left
//! out, which makes the row inexact but never loses a match. Facts that exist already are shared, so a row costs only
//! what is new in it.

mod atoms;
mod observe;
mod terms;

use smallvec::SmallVec;
use typed_index_collections::TiSlice;

use super::automaton::Automaton;
use super::effects::Anchors;
use super::facts::Facts;
use super::observation::Observation;
use crate::engine::ids::{FactId, GroupId, StateId, StepId};
use crate::engine::twig::{Check, Need, Test, Twig};
use crate::profile::shape::{Constant, ConstantId, TextTest};
use terms::{PURE_STRUCTURE, Placed, Term, Terms};

/// The facts that a row listens to, as in [`Row`](super::Row). They are still to be acquired.
pub struct RowFacts {
    pub trigger: FactId,
    pub witness: Option<FactId>,
    pub exact: bool,
    pub anchors: Anchors,
    pub observation: Option<Observation>,
}

struct FactBuilder<'a> {
    automaton: &'a mut Automaton,
    facts: &'a mut Facts,
    twig: &'a Twig,
    states: &'a TiSlice<StepId, StateId>,
    constants: &'a [Constant],
    witness: Option<FactId>,
    exact: bool,
}

/// `observed_in` is the row's group, unless an observation would be of no use to it.
pub fn build_facts(
    automaton: &mut Automaton,
    facts: &mut Facts,
    twig: &Twig,
    states: &TiSlice<StepId, StateId>,
    constants: &[Constant],
    observed_in: Option<GroupId>,
) -> RowFacts {
    let mut builder = FactBuilder { automaton, facts, twig, states, constants, witness: None, exact: twig.exact };
    let (trigger, anchors) = builder.trigger();
    // A view serves its rows without an evaluation.
    let has_view = builder.exact && twig.shortcut.as_ref().is_some_and(|shortcut| shortcut.pivot.is_some());
    let observation = observed_in.filter(|_| !has_view).and_then(|group| builder.observation(group));
    RowFacts { trigger, witness: builder.witness, exact: builder.exact, anchors, observation }
}

/// The constants that the index knows nothing of. There are none if any constant is needed to trigger the row.
pub fn unindexed_constants(twig: &Twig, constants: &[Constant]) -> Vec<ConstantId> {
    let (automaton, facts) = (&mut Automaton::default(), &mut Facts::default());
    let states = &automaton.acquire_states(twig);
    let mut builder = FactBuilder { automaton, facts, twig, states, constants, witness: None, exact: twig.exact };

    let terms: Terms = twig.needs.iter().filter_map(|need| builder.need(need)).collect();
    if terms.iter().any(|term| term.rarity() != PURE_STRUCTURE) {
        return Vec::new();
    }
    let (_, is_covered) = builder.observed();
    (0..).zip(is_covered).filter(|&(_, is_covered)| !is_covered).map(|(constant, _)| constant).collect()
}

impl FactBuilder<'_> {
    fn trigger(&mut self) -> (FactId, Anchors) {
        let twig = self.twig;
        let terms: Terms = twig.needs.iter().filter_map(|need| self.need(need)).collect();
        let by_source: SmallVec<[_; 2]> = terms.into_iter().map(|term| self.fact_of(term)).collect();

        // Above the last step that tests anything, the automaton alone decides.
        match (&by_source[..], &twig.shortcut) {
            (&[only], None) => (only.fact, Anchors::None),
            (&[only], Some(shortcut)) => match twig.levels_between(only.step, shortcut.anchor_step) {
                Some(levels) => (only.fact, Anchors::Up(levels)),
                None => (self.lift(only, shortcut.anchor_step).fact, Anchors::Up(0)),
            },
            _ => {
                let at_root = |&placed: &Placed| self.lift(placed, twig.root_of(placed.step)).fact;
                let mut members: Vec<_> = by_source.iter().map(at_root).collect();
                members.sort_unstable();
                (self.facts.union(&members), Anchors::None)
            }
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
                let witness = self.fact_at(term, *step);
                self.witness = Some(witness.fact);
                Some(Term::Fact(witness))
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
}
