//! The network of facts: every distinct sub-twig, with its constants, exactly once.
//!
//! A fact holds at an element. It lists what follows from it, so the pass works forward from what it finds, and
//! never meets a fact whose first part is absent.

use super::arena::{Arena, Lookup, NONE};
use super::automaton::{Automaton, StateId};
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
            Self::Up(levels) => levels << 2,
            Self::Above(state) => state << 2 | 1,
            Self::Implies(fact) => fact << 2 | 2,
            Self::Triggers => 3,
            Self::Noted => 7,
        }
    }

    #[inline]
    pub fn from_key(key: u32) -> Self {
        match key & 3 {
            0 => Self::Up(key >> 2),
            1 => Self::Above(key >> 2),
            2 => Self::Implies(key >> 2),
            _ if key == 3 => Self::Triggers,
            _ => Self::Noted,
        }
    }
}

pub struct Fact {
    /// With this other fact at the same element, that one holds.
    pub joins: Pairs,
    pub effects: Pairs,
    definition: Definition,
    holders: u32,
}

#[derive(Default)]
pub struct Facts {
    pub facts: Arena<Fact>,
    pub probes: Probes,
    unions: Arena<Box<[FactId]>>,
    /// Each union, with its fact.
    union_ids: Lookup<(u32, FactId)>,
    /// Made since the last [`Facts::sweep`].
    fresh: Vec<FactId>,
}

impl Facts {
    fn define(&mut self, definition: Definition, parts: &[FactId]) -> FactId {
        parts.iter().for_each(|&part| self.hold(part));
        let id = self.facts.insert(Fact { joins: Pairs::Empty, effects: Pairs::Empty, definition, holders: 0 });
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
        self.facts[first].joins.get(second).unwrap_or_else(|| {
            let fact = self.define(Definition::Both(first, second), &[first, second]);
            self.facts[first].joins.insert(second, fact);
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
        members.iter().for_each(|&member| self.facts[member].effects.insert(Effect::Implies(fact).key(), fact));
        fact
    }

    pub fn lifted(&mut self, from: FactId, effect: Effect) -> FactId {
        self.facts[from].effects.get(effect.key()).unwrap_or_else(|| {
            let fact = self.define(Definition::Lifted(from, effect.key()), &[from]);
            self.facts[from].effects.insert(effect.key(), fact);
            fact
        })
    }

    pub fn hold(&mut self, id: FactId) {
        self.facts[id].holders += 1;
    }

    /// Holds a fact, and has the pass note where it holds.
    pub fn hold_noted(&mut self, id: FactId) {
        self.hold(id);
        let effects = &mut self.facts[id].effects;
        effects.insert(Effect::Noted.key(), effects.get(Effect::Noted.key()).unwrap_or(0) + 1);
    }

    pub fn release_noted(&mut self, automaton: &mut Automaton, id: FactId) {
        let effects = &mut self.facts[id].effects;
        match effects.get(Effect::Noted.key()) {
            Some(count @ 2..) => effects.insert(Effect::Noted.key(), count - 1),
            _ => effects.remove(Effect::Noted.key()),
        }
        self.release(automaton, id);
    }

    /// Frees what was made but found no holder.
    pub fn sweep(&mut self, automaton: &mut Automaton) {
        while let Some(id) = self.fresh.pop() {
            if self.facts.get(id).is_some_and(|fact| fact.holders == 0) {
                self.hold(id);
                self.release(automaton, id);
            }
        }
    }

    pub fn release(&mut self, automaton: &mut Automaton, id: FactId) {
        let mut released = smallvec::SmallVec::<[FactId; 16]>::from_slice(&[id]);
        while let Some(id) = released.pop() {
            self.facts[id].holders -= 1;
            if self.facts[id].holders > 0 {
                continue;
            }
            match self.facts.remove(id).definition {
                Definition::Reached(state) => {
                    automaton.states[state].reached = NONE;
                    automaton.touch();
                }
                Definition::Atom(probe, hash) => self.probes.remove_atom(automaton, probe, hash, id),
                Definition::Both(first, second) => {
                    self.facts[first].joins.remove(second);
                    released.extend([first, second]);
                }
                Definition::Either(union) => {
                    let members = self.unions.remove(union);
                    self.union_ids.remove(self.union_ids.hash(&*members), |&(other, _)| other == union);
                    members.iter().for_each(|&member| self.facts[member].effects.remove(Effect::Implies(id).key()));
                    released.extend(members);
                }
                Definition::Lifted(from, effect) => {
                    self.facts[from].effects.remove(effect);
                    released.push(from);
                }
            }
        }
    }
}
