//! Puts one row's constants into its group's twig, and makes the facts of the result.
//!
//! The trigger holds somewhere in every document that meets the twig's need. What the network cannot express is left
//! out, which makes the row inexact but never loses a match. Facts that exist already are shared, so a row costs only
//! what is new in it.

use std::cmp::Reverse;

use smallvec::SmallVec;
use typed_index_collections::TiSlice;

use super::automaton::Automaton;
use super::effects::EffectKey;
use super::facts::Facts;
use super::keys::{Key, key_of_numbers};
use super::needles::LONGEST_NEEDLE;
use super::probes::Method;
use crate::engine::ids::{FactId, StateId, StepId};
use crate::engine::twig::{Check, Edge, Need, Test, Twig};
use crate::profile::regex::{self, Literals, Required};
use crate::profile::search;
use crate::profile::shape::{Constant, ConstantId, Conversion, TextTest};
use crate::profile::words::{Piece, each_piece, runs};

/// The facts that a row listens to, as in [`Row`](super::Row). They are still to be acquired.
pub struct RowFacts {
    pub trigger: FactId,
    pub witness: Option<FactId>,
    pub exact: bool,
    pub wants_anchors: bool,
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

pub fn build_facts(
    automaton: &mut Automaton,
    facts: &mut Facts,
    twig: &Twig,
    states: &TiSlice<StepId, StateId>,
    constants: &[Constant],
) -> RowFacts {
    let mut builder = FactBuilder { automaton, facts, twig, states, constants, witness: None, exact: twig.exact };
    let trigger = builder.trigger();
    RowFacts { trigger, witness: builder.witness, exact: builder.exact, wants_anchors: twig.shortcut.is_some() }
}

/// Needs, and how their terms combine.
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

/// Tests, and their atoms.
impl<'a> FactBuilder<'a> {
    /// `None` is true everywhere.
    fn test(&mut self, test: &Test) -> Option<Term> {
        Some(match test.check {
            Check::Present => self.atom(test, None, Method::Present, &[]),
            Check::Literal(ref text) => self.atom(test, None, Method::Equal, text.as_bytes()),
            Check::Equals(constant) => {
                let members = self.constant(constant).members();
                let atoms = members.iter().map(|member| self.equality(test, member)).collect();
                self.any(test.step, atoms)
            }
            Check::Threshold(comparison, number) => {
                self.atom(test, as_number(test), Method::Threshold(comparison), &self.key(&[number]))
            }
            Check::Text(TextTest::HasWords, words) => {
                let words = self.words(test, words);
                if words.is_empty() {
                    return None;
                }
                self.all(test.step, words)
            }
            Check::Text(text_test, needle) => self.needle(test, text_test, self.constant(needle).text())?,
            Check::Mentions(_) => self.mentions(test.step, std::slice::from_ref(test))?,
            Check::Matches(regex) => self.regex(test, regex)?,
            Check::Covers { lat, lon } => self.atom(test, None, Method::Covers, &self.key(&[lat, lon])),
            Check::Near { lat, lon, comparison, km } => {
                self.atom(test, None, Method::Near(comparison), &self.key(&[lat, lon, km]))
            }
        })
    }

    fn equality(&mut self, test: &Test, constant: &Constant) -> Term {
        match constant {
            Constant::Number(number) => self.atom(test, as_number(test), Method::Equal, &number.to_le_bytes()),
            text => self.atom(test, test.conversion, Method::Equal, text.text().as_bytes()),
        }
    }

    fn words(&mut self, test: &Test, words: ConstantId) -> Terms {
        let mut atoms = Terms::new();
        for run in runs(self.constant(words).text()) {
            let first = atoms.len();
            each_piece(run, |piece| match piece {
                Piece::Word(word) => {
                    atoms.push(self.atom(test, test.conversion, Method::Text(TextTest::HasWords), word.as_bytes()));
                }
                Piece::Unspaced(piece) => atoms.extend(self.needle(test, TextTest::Contains, piece)),
            });
            // Whether several pieces stand together is left to the evaluator.
            self.exact &= atoms.len() == first + 1;
        }
        atoms
    }

    /// Some list of the search has each of its terms in one of the fields. Exclusions are left to the evaluator.
    fn mentions(&mut self, step: StepId, tests: &[Test]) -> Option<Term> {
        let Check::Mentions(search) = tests.first()?.check else { return None };
        let search = self.constant(search).search()?;
        self.exact &= search.excluded.is_empty();

        let mut lists = Terms::new();
        for list in &search.lists {
            let mut terms = Terms::new();
            for sought in list {
                let in_each_field = tests.iter().map(|test| self.search_term(test, sought)).collect::<Option<_>>()?;
                terms.push(self.any(step, in_each_field));
            }
            lists.push(self.all(step, terms));
        }
        Some(self.any(step, lists))
    }

    fn search_term(&mut self, test: &Test, term: &search::Term) -> Option<Term> {
        match term.whole_word() {
            Some(word) => Some(self.atom(test, test.conversion, Method::Word, word.as_bytes())),
            None => self.needle(test, TextTest::Contains, term.needle()),
        }
    }

    /// `None` if it requires no literal.
    fn regex(&mut self, test: &Test, regex: ConstantId) -> Option<Term> {
        let required = regex::required(self.constant(regex).text());
        self.exact &= required.as_ref().is_some_and(|required| required.is_exact);
        let Required { literals, case, .. } = required?;

        let conversion = Conversion::Marked { after_lower: test.conversion == Some(Conversion::Lower), case };
        self.literals(&Test { conversion: Some(conversion), ..test.clone() }, &literals)
    }

    fn literals(&mut self, test: &Test, literals: &Literals) -> Option<Term> {
        let mut each = |parts: &[Literals]| parts.iter().map(|part| self.literals(test, part)).collect::<Option<_>>();
        match literals {
            Literals::One(needle) => self.needle(test, TextTest::Contains, needle),
            Literals::All(parts) => each(parts).map(|terms| self.all(test.step, terms)),
            Literals::Any(parts) => each(parts).map(|terms| self.any(test.step, terms)),
        }
    }

    /// `None` for the empty needle. Of a long one, only a part is indexed.
    fn needle(&mut self, test: &Test, text_test: TextTest, needle: &str) -> Option<Term> {
        let needle = needle.as_bytes();
        if needle.is_empty() {
            self.exact = false;
            return None;
        }

        let length = needle.len().min(LONGEST_NEEDLE);
        self.exact &= length == needle.len();
        let indexed = match text_test {
            TextTest::EndsWith => &needle[needle.len() - length..],
            _ => &needle[..length],
        };
        Some(self.atom(test, test.conversion, Method::Text(text_test), indexed))
    }

    fn atom(&mut self, test: &Test, conversion: Option<Conversion>, method: Method, key: &[u8]) -> Term {
        let probe = self.facts.probes.intern(self.automaton, self.states[test.step], &test.field, conversion, method);
        let fact = self.facts.atom(probe, key);
        let rarity = if method == Method::Present { PURE_STRUCTURE } else { self.facts.probes[probe].atom_count };
        Term { fact, step: test.step, after_conjunction: false, rarity }
    }

    fn key(&self, numbers: &[ConstantId]) -> Key {
        key_of_numbers(numbers.iter().map(|&id| self.constant(id).number()))
    }

    fn constant(&self, id: ConstantId) -> &'a Constant {
        &self.constants[id as usize]
    }
}

/// How a test against a number reads its field. A text that is only put in lower case still has to become a number.
fn as_number(test: &Test) -> Option<Conversion> {
    match test.conversion {
        None | Some(Conversion::Lower) => Some(Conversion::Number),
        numeric => numeric,
    }
}
