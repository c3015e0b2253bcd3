//! One set of a group's constants. All profiles with equal queries share a row, so they are matched as one.

use std::ops::Deref;

use thin_vec::{ThinVec, thin_vec};

use super::automaton::Automaton;
use super::effects::{Anchors, Note};
use super::encoding::decode;
use super::fact_builder::RowFacts;
use super::facts::Facts;
use crate::engine::ids::{FactId, GroupId, RowId};
use crate::profile::shape::Constant;

pub struct Row {
    pub profiles: Profiles,
    pub(super) encoded_constants: Box<[u8]>,
    pub group: GroupId,
    /// The fact without which the row has no result.
    pub(super) trigger: FactId,
    /// The fact that holds at its pivots, if those lie below its anchors, or else [`FactId::NONE`].
    pub witness: FactId,
    /// The rows with the same trigger and anchors form a doubly linked list, which ends in [`RowId::NONE`].
    pub next: RowId,
    pub(super) previous: RowId,
    /// Whether being triggered proves that there is a result.
    pub exact: bool,
    pub(super) anchors: Anchors,
}

// There may be one for each profile.
const _: () = assert!(size_of::<Row>() <= 56);

impl Row {
    /// A row without profiles, in no list.
    pub(super) fn new(group: GroupId, encoded_constants: &[u8], facts: &RowFacts) -> Self {
        Self {
            profiles: Profiles::Other(ThinVec::new()),
            encoded_constants: encoded_constants.into(),
            group,
            trigger: facts.trigger,
            witness: facts.witness.unwrap_or(FactId::NONE),
            next: RowId::NONE,
            previous: RowId::NONE,
            exact: facts.exact,
            anchors: facts.anchors,
        }
    }

    pub fn constants(&self) -> Vec<Constant> {
        decode(&self.encoded_constants)
    }

    pub(super) fn acquire_facts(&self, facts: &mut Facts) {
        facts.acquire(self.trigger);
        if self.witness != FactId::NONE {
            facts.acquire_noted(self.witness, Note::Witness);
        }
    }

    pub(super) fn release_facts(&self, facts: &mut Facts, automaton: &mut Automaton) {
        if self.witness != FactId::NONE {
            facts.release_noted(automaton, self.witness, Note::Witness);
        }
        facts.release(automaton, self.trigger);
    }
}

/// Most rows have one, which needs no allocation.
pub enum Profiles {
    One(u64),
    Other(ThinVec<u64>),
}

impl Deref for Profiles {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        match self {
            Self::One(only) => std::slice::from_ref(only),
            Self::Other(all) => all,
        }
    }
}

impl Profiles {
    pub(super) fn push(&mut self, profile: u64) {
        match self {
            Self::One(first) => *self = Self::Other(thin_vec![*first, profile]),
            Self::Other(none) if none.is_empty() => *self = Self::One(profile),
            Self::Other(all) => all.push(profile),
        }
    }

    /// The last takes its place.
    pub(super) fn swap_remove(&mut self, position: usize) {
        match self {
            Self::One(_) => *self = Self::Other(ThinVec::new()),
            Self::Other(all) => {
                all.swap_remove(position);
                if all.len() < all.capacity() / 3 {
                    all.shrink_to_fit();
                }
            }
        }
    }
}
