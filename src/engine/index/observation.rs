//! All that tells a row's result from those of the other rows of its group.
//!
//! A row's constants matter only through the elements at which its tests hold. So the pass notes those, and rows for
//! which they are the same share one evaluation: a hundred thousand "flood warnings, but not this word" are one, but
//! for the few whose word is there. That holds for negation, `OR`, joins, Skolem functions and all else alike.

use smallvec::SmallVec;

use super::automaton::Automaton;
use super::effects::Note;
use super::facts::Facts;
use crate::engine::ids::FactId;
use crate::profile::shape::ConstantId;

/// A fact that holds just where one test, or one term of a search, does.
#[derive(Clone, Copy)]
pub struct Observed {
    pub fact: FactId,
    /// The test's first.
    pub constant: ConstantId,
}

/// A hash of a row's group, and of whatever of its constants the observed facts do not stand for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct OtherConstants(pub [u8; 16]);

pub struct Observation {
    pub facts: SmallVec<[Observed; 2]>,
    pub other_constants: OtherConstants,
}

impl Observation {
    pub(super) fn acquire(&self, facts: &mut Facts) {
        for &Observed { fact, .. } in &self.facts {
            facts.acquire_noted(fact, Note::Observed);
        }
    }

    pub(super) fn release(self, facts: &mut Facts, automaton: &mut Automaton) {
        for Observed { fact, .. } in self.facts {
            facts.release_noted(automaton, fact, Note::Observed);
        }
    }
}
