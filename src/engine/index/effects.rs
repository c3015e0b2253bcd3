//! What follows from one fact on its own. An effect takes eight bytes: a key that says what it is, and its target.

use thin_vec::ThinVec;

use crate::engine::collections::{Pair, Pairs};
use crate::engine::ids::{FactId, Id, RowId, StateId};

#[derive(Clone, Copy)]
pub enum Effect {
    /// A fact holds at the ancestor so many levels up.
    Up { levels: u32, fact: FactId },
    /// A fact holds at the ancestor of this depth. The document has depth 0.
    At { depth: u32, fact: FactId },
    /// A fact holds at each ancestor that is in this state.
    Above { state: StateId, fact: FactId },
    /// A union holds at the same element.
    Implies { union: FactId },
    /// A list of rows is triggered.
    Triggers { first_row: RowId },
    /// The element is noted, for the rows that want to know where the fact held.
    Noted,
}

/// An effect without its target, in 32 bits.
///
/// ```text
/// Up       levels 0 00        Above  state 01        Triggers  0 11
/// At       depth  1 00        Implies union 10       Noted     1 11
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct EffectKey(u32);

impl EffectKey {
    const TAG_BITS: u32 = 2;
    const TAG_MASK: u32 = 0b11;
    const UP_OR_AT_TAG: u32 = 0b00;
    const ABOVE_TAG: u32 = 0b01;
    const IMPLIES_TAG: u32 = 0b10;

    /// Levels and depths are small numbers, so they can spare a bit to be told apart.
    const AT_FLAG: u32 = 0b100;
    const LEVEL_SHIFT: u32 = Self::TAG_BITS + 1;

    /// Its target is the first row.
    const TRIGGERS: Self = Self(0b011);
    /// In place of a target, it has the count of the rows that want it.
    const NOTED: Self = Self(0b111);

    pub fn up(levels: u32) -> Self {
        Self((levels << Self::LEVEL_SHIFT) | Self::UP_OR_AT_TAG)
    }

    pub fn at(depth: u32) -> Self {
        Self((depth << Self::LEVEL_SHIFT) | Self::AT_FLAG | Self::UP_OR_AT_TAG)
    }

    pub fn above(state: StateId) -> Self {
        Self((state.number() << Self::TAG_BITS) | Self::ABOVE_TAG)
    }

    pub fn implies(union: FactId) -> Self {
        Self((union.number() << Self::TAG_BITS) | Self::IMPLIES_TAG)
    }

    #[inline(always)]
    fn with_target(self, target: u32) -> Effect {
        let Self(key) = self;
        let fact = FactId::from_number(target);
        match key & Self::TAG_MASK {
            Self::UP_OR_AT_TAG if key & Self::AT_FLAG == 0 => Effect::Up { levels: key >> Self::LEVEL_SHIFT, fact },
            Self::UP_OR_AT_TAG => Effect::At { depth: key >> Self::LEVEL_SHIFT, fact },
            Self::ABOVE_TAG => Effect::Above { state: StateId::from_number(key >> Self::TAG_BITS), fact },
            Self::IMPLIES_TAG => Effect::Implies { union: fact },
            _ if self == Self::TRIGGERS => Effect::Triggers { first_row: RowId::from_number(target) },
            _ => Effect::Noted,
        }
    }
}

/// The effects of one fact.
#[derive(Default)]
pub struct Effects {
    targets: Pairs<EffectKey, u32>,
}

impl Effects {
    #[inline(always)]
    pub fn visit(&self, mut visitor: impl FnMut(Effect)) {
        self.targets.visit(|key, target| visitor(key.with_target(target)));
    }

    /// See [`Pairs::spilled`].
    #[inline]
    pub fn spilled(&self) -> Option<&ThinVec<Pair<EffectKey, u32>>> {
        self.targets.spilled()
    }

    /// The fact that follows by this effect.
    pub(super) fn get(&self, key: EffectKey) -> Option<FactId> {
        self.targets.get(key).map(FactId::from_number)
    }

    pub(super) fn insert(&mut self, key: EffectKey, fact: FactId) {
        self.targets.insert(key, fact.number());
    }

    pub(super) fn remove(&mut self, key: EffectKey) {
        self.targets.remove(key);
    }

    /// [`RowId::NONE`] if it triggers no row.
    pub(super) fn first_row(&self) -> RowId {
        self.targets.get(EffectKey::TRIGGERS).map_or(RowId::NONE, RowId::from_number)
    }

    pub(super) fn set_first_row(&mut self, row: RowId) {
        if row == RowId::NONE {
            self.targets.remove(EffectKey::TRIGGERS);
        } else {
            self.targets.insert(EffectKey::TRIGGERS, row.number());
        }
    }

    /// One more row wants the elements noted.
    pub(super) fn acquire_noted(&mut self) {
        let rows = self.targets.get(EffectKey::NOTED).unwrap_or(0);
        self.targets.insert(EffectKey::NOTED, rows + 1);
    }

    pub(super) fn release_noted(&mut self) {
        match self.targets.get(EffectKey::NOTED) {
            Some(rows @ 2..) => self.targets.insert(EffectKey::NOTED, rows - 1),
            _ => self.targets.remove(EffectKey::NOTED),
        }
    }
}
