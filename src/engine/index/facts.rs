//! The network of facts: every distinct sub-twig, with its constants, exactly once.
//!
//! A fact holds at an element. It lists what follows from it, so the pass works forward from what it finds, and
//! never meets a fact whose first part is absent.

use std::ops::{Index, IndexMut};

use super::arena::{Arena, Lookup, NONE};
use super::automaton::{Automaton, StateId};
use super::bits::Bits;
use super::pairs::Pairs;
use super::probes::{ProbeId, Probes};

pub type FactId = u32;

#[derive(Clone, Copy)]
enum Definition {
    Reached(StateId),
    /// With the hash of its key.
    Atom(ProbeId, u32),
    Both(FactId, FactId),
    /// Its members are in `Facts::unions`.
    Either(u32),
    /// It follows from this fact by this effect.
    Lifted(FactId, u32),
}

/// What follows when a fact holds. As a key of [`Fact::effects`], it leads to a fact, unless said otherwise.
#[derive(Clone, Copy)]
pub enum Effect {
    /// A fact holds at the ancestor so many levels up.
    Up(u32),
    /// A fact holds at the ancestor of this depth. The document has depth 0.
    At(u32),
    /// A fact holds at each ancestor that is in this state.
    Above(StateId),
    /// This union holds at the same element.
    Implies(FactId),
    /// Rows are triggered; it leads to the first of them.
    Triggers,
    /// The element is noted; it leads to the count of the rows that want that.
    Noted,
}

impl Effect {
    #[inline]
    pub fn key(self) -> u32 {
        match self {
            Self::Up(levels) => levels << 3,
            Self::At(depth) => depth << 3 | 4,
            Self::Above(state) => state << 2 | 1,
            Self::Implies(fact) => fact << 2 | 2,
            Self::Triggers => 3,
            Self::Noted => 7,
        }
    }

    #[inline]
    pub fn from_key(key: u32) -> Self {
        match key & 3 {
            0 if key & 4 == 0 => Self::Up(key >> 3),
            0 => Self::At(key >> 3),
            1 => Self::Above(key >> 2),
            2 => Self::Implies(key >> 2),
            _ if key == 3 => Self::Triggers,
            _ => Self::Noted,
        }
    }
}

/// What the pass reads of a fact. It never straddles two cache lines.
#[derive(Default)]
#[repr(align(32))]
pub struct Fact {
    /// With this other fact at the same element, that one holds.
    pub joins: Pairs,
    pub effects: Pairs,
}

/// What only adding and removing need of a fact.
struct Record {
    definition: Definition,
    holders: u32,
}

#[derive(Default)]
pub struct Facts {
    /// By the ids of `records`.
    facts: Vec<Fact>,
    records: Arena<Record>,
    /// The facts that were ever given a join or an effect. The others are only partners, which the pass need not read.
    pub leading: Bits,
    pub probes: Probes,
    unions: Arena<Box<[FactId]>>,
    /// Each union, with its fact.
    union_ids: Lookup<(u32, FactId)>,
    /// Made since the last [`Facts::sweep`].
    fresh: Vec<FactId>,
}

impl Index<FactId> for Facts {
    type Output = Fact;

    #[inline]
    fn index(&self, id: FactId) -> &Fact {
        &self.facts[id as usize]
    }
}

impl IndexMut<FactId> for Facts {
    fn index_mut(&mut self, id: FactId) -> &mut Fact {
        self.leading.set(id);
        &mut self.facts[id as usize]
    }
}

impl Facts {
    /// Every id is below this.
    pub fn bound(&self) -> usize {
        self.records.bound()
    }

    fn define(&mut self, definition: Definition, parts: &[FactId]) -> FactId {
        parts.iter().for_each(|&part| self.hold(part));
        let id = self.records.insert(Record { definition, holders: 0 });
        if id as usize >= self.facts.len() {
            self.facts.resize_with(id as usize + 1, Fact::default);
            self.leading.resize(self.facts.len());
        }
        self.leading.clear(id);
        self.fresh.push(id);
        id
    }

    pub fn reached(&mut self, automaton: &mut Automaton, state: StateId) -> FactId {
        if automaton.states[state].reached == NONE {
            automaton.states[state].reached = self.define(Definition::Reached(state), &[]);
            automaton.touch();
        }
        automaton.states[state].reached
    }

    pub fn atom(&mut self, probe: ProbeId, key: &[u8]) -> FactId {
        let hash = self.probes.hash(key);
        self.probes.find(probe, key, hash).unwrap_or_else(|| {
            let fact = self.define(Definition::Atom(probe, hash), &[]);
            self.probes.add_atom(probe, key, fact);
            fact
        })
    }

    /// `second` must not itself depend on a `both` at the same element.
    pub fn both(&mut self, first: FactId, second: FactId) -> FactId {
        self[first].joins.get(second).unwrap_or_else(|| {
            let fact = self.define(Definition::Both(first, second), &[first, second]);
            self[first].joins.insert(second, fact);
            fact
        })
    }

    /// `members` are sorted and distinct.
    pub fn either(&mut self, members: &[FactId]) -> FactId {
        let hash = self.union_ids.hash(members);
        if let Some(&(_, fact)) = self.union_ids.find(hash, |&(union, _)| *self.unions[union] == *members) {
            return fact;
        }
        let union = self.unions.insert(members.into());
        let fact = self.define(Definition::Either(union), members);
        self.union_ids.insert(hash, (union, fact));
        members.iter().for_each(|&member| self[member].effects.insert(Effect::Implies(fact).key(), fact));
        fact
    }

    pub fn lifted(&mut self, from: FactId, effect: Effect) -> FactId {
        self[from].effects.get(effect.key()).unwrap_or_else(|| {
            let fact = self.define(Definition::Lifted(from, effect.key()), &[from]);
            self[from].effects.insert(effect.key(), fact);
            fact
        })
    }

    pub fn hold(&mut self, id: FactId) {
        self.records[id].holders += 1;
    }

    /// Holds a fact, and has the pass note where it holds.
    pub fn hold_noted(&mut self, id: FactId) {
        self.hold(id);
        let effects = &mut self[id].effects;
        effects.insert(Effect::Noted.key(), effects.get(Effect::Noted.key()).unwrap_or(0) + 1);
    }

    pub fn release_noted(&mut self, automaton: &mut Automaton, id: FactId) {
        let effects = &mut self[id].effects;
        match effects.get(Effect::Noted.key()) {
            Some(count @ 2..) => effects.insert(Effect::Noted.key(), count - 1),
            _ => effects.remove(Effect::Noted.key()),
        }
        self.release(automaton, id);
    }

    /// Frees what was made but found no holder.
    pub fn sweep(&mut self, automaton: &mut Automaton) {
        while let Some(id) = self.fresh.pop() {
            if self.records.get(id).is_some_and(|record| record.holders == 0) {
                self.hold(id);
                self.release(automaton, id);
            }
        }
    }

    pub fn release(&mut self, automaton: &mut Automaton, id: FactId) {
        let mut released = smallvec::SmallVec::<[FactId; 16]>::from_slice(&[id]);
        while let Some(id) = released.pop() {
            self.records[id].holders -= 1;
            if self.records[id].holders > 0 {
                continue;
            }
            self[id] = Fact::default();
            match self.records.remove(id).definition {
                Definition::Reached(state) => {
                    automaton.states[state].reached = NONE;
                    automaton.touch();
                }
                Definition::Atom(probe, hash) => self.probes.remove_atom(automaton, probe, hash, id),
                Definition::Both(first, second) => {
                    self[first].joins.remove(second);
                    released.extend([first, second]);
                }
                Definition::Either(union) => {
                    let members = self.unions.remove(union);
                    self.union_ids.remove(self.union_ids.hash(&*members), |&(other, _)| other == union);
                    members.iter().for_each(|&member| self[member].effects.remove(Effect::Implies(id).key()));
                    released.extend(members);
                }
                Definition::Lifted(from, effect) => {
                    self[from].effects.remove(effect);
                    released.push(from);
                }
            }
        }
        if self.records.bound() < self.facts.len() {
            self.facts.truncate(self.records.bound());
            self.facts.shrink_to_fit();
        }
    }
}

/// Called when a list of facts is full. A long one first loses its repeats, of which a document could make no end.
#[cold]
pub fn make_room(found: &mut Vec<FactId>) {
    if found.len() >= if cfg!(test) { 4 } else { 1 << 17 } {
        found.sort_unstable();
        found.dedup();
    }
    found.reserve(found.len().max(4));
}
