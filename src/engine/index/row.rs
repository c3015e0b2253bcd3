//! One set of a group's constants. All profiles with equal queries share a row, so they are matched as one.

use smallvec::SmallVec;

use super::automaton::Automaton;
use super::encoding::decode;
use super::fact_builder::RowFacts;
use super::facts::Facts;
use crate::engine::ids::{FactId, GroupId, RowId};
use crate::profile::shape::Constant;

pub struct Row {
    pub profiles: SmallVec<[u64; 2]>,
    pub(super) encoded_constants: Box<[u8]>,
    pub group: GroupId,
    /// The fact without which the row has no result.
    pub trigger: FactId,
    /// The fact that holds at its pivots, if those lie below its anchors, or else [`FactId::NONE`].
    pub witness: FactId,
    /// The rows with one trigger form a doubly linked list, which ends in [`RowId::NONE`].
    pub next: RowId,
    pub(super) previous: RowId,
    /// Whether being triggered proves that there is a result.
    pub exact: bool,
    /// Whether the pass notes the elements at which the trigger holds.
    wants_anchors: bool,
}

// The pass reads every triggered row, so one is no larger than a cache line.
const _: () = assert!(size_of::<Row>() <= 64);

impl Row {
    /// A row without profiles, in no list.
    pub(super) fn new(group: GroupId, encoded_constants: &[u8], facts: &RowFacts) -> Self {
        Self {
            profiles: SmallVec::new(),
            encoded_constants: encoded_constants.into(),
            group,
            trigger: facts.trigger,
            witness: facts.witness.unwrap_or(FactId::NONE),
            next: RowId::NONE,
            previous: RowId::NONE,
            exact: facts.exact,
            wants_anchors: facts.wants_anchors,
        }
    }

    pub fn constants(&self) -> Vec<Constant> {
        decode(&self.encoded_constants)
    }

    pub(super) fn acquire_facts(&self, facts: &mut Facts) {
        if self.wants_anchors {
            facts.acquire_noted(self.trigger);
        } else {
            facts.acquire(self.trigger);
        }
        if self.witness != FactId::NONE {
            facts.acquire_noted(self.witness);
        }
    }

    pub(super) fn release_facts(&self, facts: &mut Facts, automaton: &mut Automaton) {
        if self.witness != FactId::NONE {
            facts.release_noted(automaton, self.witness);
        }
        if self.wants_anchors {
            facts.release_noted(automaton, self.trigger);
        } else {
            facts.release(automaton, self.trigger);
        }
    }
}
