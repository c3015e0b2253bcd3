//! Makes a row's [`Observation`].

use smallvec::{SmallVec, smallvec};
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::FactBuilder;
use crate::engine::ids::{FactId, GroupId, Id};
use crate::engine::index::encoding::append;
use crate::engine::index::observation::{Observation, Observed, OtherConstants};
use crate::engine::twig::{Check, Test};
use crate::profile::shape::Constant;

type FactIds = SmallVec<[FactId; 4]>;
type Covered = SmallVec<[bool; 16]>;

impl FactBuilder<'_> {
    /// The facts of the tests that can be observed, and for each constant whether those stand for it.
    pub(super) fn observed(&mut self) -> (SmallVec<[Observed; 2]>, Covered) {
        let mut facts = SmallVec::new();
        let mut is_covered: Covered = smallvec![false; self.constants.len()];
        // A search has a test for each of its fields.
        for tests in self.twig.observed.chunk_by(|a, b| a.check.constants() == b.check.constants()) {
            let Some(observed) = self.exactly(tests) else { continue };
            let constants = tests[0].check.constants();
            facts.extend(observed.into_iter().map(|fact| Observed { fact, constant: constants[0] }));
            for constant in constants {
                is_covered[constant as usize] = true;
            }
        }
        (facts, is_covered)
    }

    /// `None` if no test can be observed.
    pub(super) fn observation(&mut self, group: GroupId) -> Option<Observation> {
        let (facts, is_covered) = self.observed();
        if facts.is_empty() {
            return None;
        }

        let mut rest = Vec::new();
        for (constant, is_covered) in self.constants.iter().zip(is_covered) {
            append(&is_covered, &mut rest);
            match constant {
                _ if !is_covered => append(constant, &mut rest),
                // Its terms are covered, but not how they combine.
                Constant::Search(search) => {
                    append(&(Vec::from_iter(search.lists.iter().map(Vec::len)), search.excluded.len()), &mut rest);
                }
                Constant::Text(_) | Constant::Number(_) | Constant::Set(_) => {}
            }
        }
        let hash = xxh3_128_with_seed(&rest, group.number().into());
        Some(Observation { facts, other_constants: OtherConstants(hash.to_le_bytes()) })
    }

    /// `None` unless the facts say all that these tests do.
    fn exactly(&mut self, tests: &[Test]) -> Option<FactIds> {
        let was_exact = std::mem::replace(&mut self.exact, true);
        let facts = self.facts_of(tests);
        let is_exact = std::mem::replace(&mut self.exact, was_exact);
        facts.filter(|_| is_exact)
    }

    fn facts_of(&mut self, tests: &[Test]) -> Option<FactIds> {
        let mut facts = FactIds::new();
        for test in tests {
            let Check::Mentions(search) = test.check else {
                let term = self.test(test)?;
                facts.push(self.fact_of(term).fact);
                continue;
            };
            let search = self.constant(search).search()?;
            for sought in search.lists.iter().flatten().chain(&search.excluded) {
                let term = self.search_term(test, sought)?;
                facts.push(self.fact_of(term).fact);
            }
        }
        Some(facts)
    }
}
