//! From one test and its constants to atoms.

use super::FactBuilder;
use super::terms::{PURE_STRUCTURE, Placed, Term, Terms};
use crate::engine::ids::StepId;
use crate::engine::index::keys::{Key, key_of_numbers};
use crate::engine::index::needles::{LONGEST_NEEDLE, part_for};
use crate::engine::index::probes::Method;
use crate::engine::twig::{Check, Test};
use crate::profile::regex::{self, Literals, Required};
use crate::profile::search;
use crate::profile::shape::{Constant, ConstantId, Conversion, TextTest};
use crate::profile::words::{Piece, each_piece, runs};

impl<'a> FactBuilder<'a> {
    /// `None` is true everywhere.
    pub(super) fn test(&mut self, test: &Test) -> Option<Term> {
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

    pub(super) fn words(&mut self, test: &Test, words: ConstantId) -> Terms {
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
    pub(super) fn mentions(&mut self, step: StepId, tests: &[Test]) -> Option<Term> {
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

    pub(super) fn search_term(&mut self, test: &Test, term: &search::Term) -> Option<Term> {
        match term.whole_word() {
            Some(word) => Some(self.atom(test, test.conversion, Method::Word, word.as_bytes())),
            None => self.needle(test, TextTest::Contains, term.needle()),
        }
    }

    /// `None` if it requires no literal.
    fn regex(&mut self, test: &Test, regex: ConstantId) -> Option<Term> {
        let required = regex::required(self.constant(regex).text());
        self.exact &= required.as_ref().is_some_and(|required| required.is_exact);
        let Required { ref literals, case, .. } = *required?;

        let conversion = Conversion::Marked { after_lower: test.conversion == Some(Conversion::Lower), case };
        self.literals(&Test { conversion: Some(conversion), ..test.clone() }, literals)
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

        let indexed = part_for(text_test, needle, LONGEST_NEEDLE).unwrap_or(needle);
        self.exact &= indexed.len() == needle.len();
        Some(self.atom(test, test.conversion, Method::Text(text_test), indexed))
    }

    fn atom(&mut self, test: &Test, conversion: Option<Conversion>, method: Method, key: &[u8]) -> Term {
        let probe = self.facts.probes.intern(self.automaton, self.states[test.step], &test.field, conversion, method);
        let fact = self.facts.atom(probe, key);
        let is_structure = matches!(test.check, Check::Present | Check::Literal(_));
        let rarity = if is_structure { PURE_STRUCTURE } else { self.facts.probes[probe].atom_count };
        Term::Fact(Placed { fact, step: test.step, is_derived: false, rarity })
    }

    fn key(&self, numbers: &[ConstantId]) -> Key {
        key_of_numbers(numbers.iter().map(|&id| self.constant(id).number()))
    }

    pub(super) fn constant(&self, id: ConstantId) -> &'a Constant {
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
