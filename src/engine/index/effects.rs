//! What follows from one fact. An effect takes eight bytes: a key that says what it is, and its target.

use crate::engine::collections::Pairs;
use crate::engine::ids::{FactId, Id, RowId, SetId, StateId, TableId};

/// Where a fact leads to another, and on what condition.
#[derive(Clone, Copy)]
pub enum Link {
    /// At the ancestor so many levels up.
    Up { levels: u32 },
    /// At the ancestor of this depth. The document has depth 0.
    At { depth: u32 },
    /// At each ancestor that is in this state.
    Above { state: StateId },
    /// At the same element, since the fact is one of this set.
    Member { of: SetId },
    /// At the same element, if this fact was found there too.
    With { partner: FactId },
    /// The same, for any fact of this set.
    WithAny { of: SetId },
    /// At the same element, if one inside it has reached this state.
    WithReached { state: StateId },
}

/// The elements that a list of rows wants noted when it is triggered.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchors {
    None,
    /// So many levels above those at which the trigger holds.
    Up(u8),
}

#[derive(Clone, Copy)]
pub enum Effect {
    /// Another fact holds.
    Leads {
        link: Link,
        to: FactId,
    },
    /// Further [`Link::With`], in a table in which partners can be looked up.
    Partners {
        table: TableId,
    },
    Triggers {
        anchors: Anchors,
        first_row: RowId,
    },
    /// The element is noted, for the rows that want to know where the fact held.
    Noted(Note),
}

/// Why rows want to know where a fact held.
#[derive(Clone, Copy)]
pub enum Note {
    /// Their fragments are made there.
    Witness,
    /// It only spares them work.
    Observed,
}

/// An effect without its target, in 32 bits: its kind, and above that a number or an id.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct EffectKey(u32);

mod kind {
    pub const BITS: u32 = 4;

    pub const UP: u32 = 0;
    pub const AT: u32 = 1;
    pub const ABOVE: u32 = 2;
    pub const MEMBER: u32 = 3;
    pub const WITH: u32 = 4;
    pub const WITH_ANY: u32 = 5;
    pub const WITH_REACHED: u32 = 6;
    pub const PARTNERS: u32 = 7;
    pub const TRIGGERS: u32 = 8;
    pub const TRIGGERS_WITH_ANCHORS: u32 = 9;
    /// In place of a target, these two have the count of the rows that want them.
    pub const WITNESS: u32 = 10;
    pub const OBSERVED: u32 = 11;
}

impl EffectKey {
    const PARTNERS: Self = Self(kind::PARTNERS);

    fn new(kind: u32, number: u32) -> Self {
        assert!(number.leading_zeros() >= kind::BITS, "an index holds at most 2²⁸ facts, sets and states");
        Self((number << kind::BITS) | kind)
    }

    /// The link that it was made of.
    pub fn link(self) -> Option<Link> {
        if let Effect::Leads { link, .. } = self.with_target(0) { Some(link) } else { None }
    }

    #[inline(always)]
    fn with_target(self, target: u32) -> Effect {
        let number = self.0 >> kind::BITS;
        let leads = |link| Effect::Leads { link, to: FactId::from_number(target) };
        let triggers = |anchors| Effect::Triggers { anchors, first_row: RowId::from_number(target) };
        match self.0 % (1 << kind::BITS) {
            kind::UP => leads(Link::Up { levels: number }),
            kind::AT => leads(Link::At { depth: number }),
            kind::ABOVE => leads(Link::Above { state: StateId::from_number(number) }),
            kind::MEMBER => leads(Link::Member { of: SetId::from_number(number) }),
            kind::WITH => leads(Link::With { partner: FactId::from_number(number) }),
            kind::WITH_ANY => leads(Link::WithAny { of: SetId::from_number(number) }),
            kind::WITH_REACHED => leads(Link::WithReached { state: StateId::from_number(number) }),
            kind::PARTNERS => Effect::Partners { table: TableId::from_number(target) },
            kind::TRIGGERS => triggers(Anchors::None),
            kind::TRIGGERS_WITH_ANCHORS => triggers(Anchors::Up(number as u8)),
            kind::WITNESS => Effect::Noted(Note::Witness),
            _ => Effect::Noted(Note::Observed),
        }
    }
}

impl From<Link> for EffectKey {
    fn from(link: Link) -> Self {
        match link {
            Link::Up { levels } => Self::new(kind::UP, levels),
            Link::At { depth } => Self::new(kind::AT, depth),
            Link::Above { state } => Self::new(kind::ABOVE, state.number()),
            Link::Member { of } => Self::new(kind::MEMBER, of.number()),
            Link::With { partner } => Self::new(kind::WITH, partner.number()),
            Link::WithAny { of } => Self::new(kind::WITH_ANY, of.number()),
            Link::WithReached { state } => Self::new(kind::WITH_REACHED, state.number()),
        }
    }
}

impl From<Anchors> for EffectKey {
    fn from(anchors: Anchors) -> Self {
        match anchors {
            Anchors::None => Self::new(kind::TRIGGERS, 0),
            Anchors::Up(levels) => Self::new(kind::TRIGGERS_WITH_ANCHORS, levels.into()),
        }
    }
}

impl From<Note> for EffectKey {
    fn from(note: Note) -> Self {
        match note {
            Note::Witness => Self(kind::WITNESS),
            Note::Observed => Self(kind::OBSERVED),
        }
    }
}

/// The effects of one fact, which are all that the pass reads of it.
#[derive(Default)]
pub struct Effects {
    targets: Pairs<EffectKey, u32>,
}

const _: () = assert!(size_of::<Effects>() == 16);

impl Effects {
    #[inline(always)]
    pub fn visit(&self, mut visitor: impl FnMut(Effect)) {
        self.targets.visit(
            #[inline(always)]
            |key, target| visitor(key.with_target(target)),
        );
    }

    /// For prefetching.
    #[inline]
    pub fn as_pairs(&self) -> &Pairs<EffectKey, u32> {
        &self.targets
    }

    pub(super) fn len(&self) -> usize {
        self.targets.len()
    }

    /// The fact that this link leads to.
    pub(super) fn get(&self, link: Link) -> Option<FactId> {
        self.targets.get(link.into()).map(FactId::from_number)
    }

    pub(super) fn insert(&mut self, link: Link, to: FactId) {
        self.targets.insert(link.into(), to.number());
    }

    pub(super) fn remove(&mut self, link: Link) {
        self.targets.remove(link.into());
    }

    pub(super) fn partners(&self) -> Option<TableId> {
        self.targets.get(EffectKey::PARTNERS).map(TableId::from_number)
    }

    pub(super) fn set_partners(&mut self, table: Option<TableId>) {
        self.set(EffectKey::PARTNERS, table.map(TableId::number));
    }

    /// [`RowId::NONE`] if it triggers no row that wants these anchors.
    pub(super) fn first_row(&self, anchors: Anchors) -> RowId {
        self.targets.get(anchors.into()).map_or(RowId::NONE, RowId::from_number)
    }

    pub(super) fn set_first_row(&mut self, anchors: Anchors, row: RowId) {
        self.set(anchors.into(), (row != RowId::NONE).then(|| row.number()));
    }

    /// One more row wants the elements noted.
    pub(super) fn acquire_noted(&mut self, note: Note) {
        let rows = self.targets.get(note.into()).unwrap_or(0);
        self.set(note.into(), Some(rows + 1));
    }

    pub(super) fn release_noted(&mut self, note: Note) {
        let rows = self.targets.get(note.into()).filter(|&rows| rows > 1);
        self.set(note.into(), rows.map(|rows| rows - 1));
    }

    fn set(&mut self, key: EffectKey, target: Option<u32>) {
        match target {
            Some(target) => self.targets.insert(key, target),
            None => self.targets.remove(key),
        }
    }
}
