//! The network of facts: every distinct sub-twig, with its constants, exactly once.
//!
//! A fact holds at an element. It lists what follows from it, so the pass works forward from what it finds, and
//! never meets a fact whose first part is absent. The price is about 50 bytes for each, and a cache miss to read it.
//!
//! `//a[b='x'][c='y']` makes five facts:
//!
//! ```text
//! at b:  1  its value is "x"     an atom; its effect is that 3 holds one level up
//! at c:  2  its value is "y"     an atom; its effect is that 4 holds one level up
//! at a:  3  it has such a b      lifted from 1
//!        4  it has such a c      lifted from 2; with its partner 3, 5 holds
//!        5  it has both          a conjunction; it triggers the row
//! ```
//!
//! `//a[b='x'][c='z']` then shares 1 and 3, and adds three.

use std::ops::Index;

use smallvec::{SmallVec, smallvec};
use typed_index_collections::TiVec;

use super::automaton::Automaton;
use super::effects::{EffectKey, Effects};
use super::probes::Probes;
use crate::engine::collections::{Arena, Bits, Lookup, Pairs};
use crate::engine::ids::{FactId, Id, ProbeId, StateId, UnionId, numbers};

/// What the pass reads of a fact: its consequences. It never straddles two cache lines.
#[derive(Default)]
#[repr(align(32))]
pub struct Fact {
    /// By partner: the fact that holds where this one and its partner both do.
    pub conjunctions: Pairs<FactId, FactId>,
    pub effects: Effects,
}

const _: () = assert!(size_of::<Fact>() == 32);

/// When a fact holds.
#[derive(Clone, Copy)]
enum Definition {
    /// At each element that reaches this state.
    Reached(StateId),
    /// Where a probe finds its key.
    Atom { probe: ProbeId, key_hash: u32 },
    /// Where both hold. Only `first` lists it.
    Conjunction { first: FactId, partner: FactId },
    /// Where any of its members holds.
    Union(UnionId),
    /// At an ancestor of an element where `from` holds.
    Lifted { from: FactId, by: EffectKey },
}

/// What only adding and removing need of a fact, kept out of the pass's way.
struct Bookkeeping {
    definition: Definition,
    /// From rows, and from the facts that it is a part of.
    references: u32,
}

struct Union {
    id: UnionId,
    fact: FactId,
}

#[derive(Default)]
pub struct Facts {
    facts: TiVec<FactId, Fact>,
    /// It gives out the ids.
    bookkeeping: Arena<FactId, Bookkeeping>,
    /// The facts that were ever given a conjunction or an effect. The others are only partners, which the pass need
    /// not read.
    pub with_consequences: Bits<FactId>,
    pub probes: Probes,
    union_members: Arena<UnionId, Box<[FactId]>>,
    /// By members.
    unions: Lookup<Union>,
    /// Made since the last [`Facts::sweep`].
    unswept: Vec<FactId>,
}

impl Index<FactId> for Facts {
    type Output = Fact;

    #[inline]
    fn index(&self, id: FactId) -> &Fact {
        &self.facts[id]
    }
}

/// Each of these gives a fact, made if need be. A new one lasts only until the next [`Facts::sweep`], unless it has
/// been acquired by then.
impl Facts {
    pub fn reached(&mut self, automaton: &mut Automaton, state: StateId) -> FactId {
        if automaton.states[state].reached == FactId::NONE {
            automaton.states[state].reached = self.define(Definition::Reached(state), &[]);
            automaton.note_change(state);
        }
        automaton.states[state].reached
    }

    pub fn atom(&mut self, probe: ProbeId, key: &[u8]) -> FactId {
        let key_hash = self.probes.hash(key);
        if let Some(known) = self.probes.find(probe, key, key_hash) {
            return known;
        }

        let fact = self.define(Definition::Atom { probe, key_hash }, &[]);
        self.probes.add_atom(probe, key, fact);
        fact
    }

    /// `partner` must not itself depend on a conjunction at the same element.
    pub fn conjunction(&mut self, first: FactId, partner: FactId) -> FactId {
        if let Some(known) = self[first].conjunctions.get(partner) {
            return known;
        }

        let fact = self.define(Definition::Conjunction { first, partner }, &[first, partner]);
        self.fact_mut(first).conjunctions.insert(partner, fact);
        fact
    }

    /// `members` are sorted and distinct.
    pub fn union(&mut self, members: &[FactId]) -> FactId {
        let hash = self.unions.hash(numbers(members));
        if let Some(known) = self.unions.find(hash, |union| *self.union_members[union.id] == *members) {
            return known.fact;
        }

        let id = self.union_members.insert(members.into());
        let fact = self.define(Definition::Union(id), members);
        self.unions.insert(hash, Union { id, fact });
        for &member in members {
            self.effects_mut(member).insert(EffectKey::implies(fact), fact);
        }
        fact
    }

    pub fn lifted(&mut self, from: FactId, by: EffectKey) -> FactId {
        if let Some(known) = self[from].effects.get(by) {
            return known;
        }

        let fact = self.define(Definition::Lifted { from, by }, &[from]);
        self.effects_mut(from).insert(by, fact);
        fact
    }

    fn define(&mut self, definition: Definition, parts: &[FactId]) -> FactId {
        for &part in parts {
            self.acquire(part);
        }

        let id = self.bookkeeping.insert(Bookkeeping { definition, references: 0 });
        if id.index() >= self.facts.len() {
            self.facts.resize_with(id.index() + 1, Fact::default);
            self.with_consequences.resize(self.facts.len());
        }
        self.with_consequences.remove(id);
        self.unswept.push(id);
        id
    }
}

impl Facts {
    /// Every id is below this.
    pub fn bound(&self) -> usize {
        self.bookkeeping.bound()
    }

    pub fn effects_mut(&mut self, id: FactId) -> &mut Effects {
        &mut self.fact_mut(id).effects
    }

    /// The only way to change a fact, so that `with_consequences` misses none.
    fn fact_mut(&mut self, id: FactId) -> &mut Fact {
        self.with_consequences.insert(id);
        &mut self.facts[id]
    }

    pub fn acquire(&mut self, id: FactId) {
        self.bookkeeping[id].references += 1;
    }

    /// Acquires a fact, and has the pass note where it holds.
    pub fn acquire_noted(&mut self, id: FactId) {
        self.acquire(id);
        self.effects_mut(id).acquire_noted();
    }

    pub fn release_noted(&mut self, automaton: &mut Automaton, id: FactId) {
        self.effects_mut(id).release_noted();
        self.release(automaton, id);
    }

    /// Frees what was made but never acquired.
    pub fn sweep(&mut self, automaton: &mut Automaton) {
        while let Some(id) = self.unswept.pop() {
            let is_unused = self.bookkeeping.get(id).is_some_and(|fact| fact.references == 0);
            if is_unused {
                self.acquire(id);
                self.release(automaton, id);
            }
        }
    }

    pub fn release(&mut self, automaton: &mut Automaton, id: FactId) {
        // A chain of conjunctions is as long as a query allows, so this does not recurse.
        let mut to_release: Releases = smallvec![id];
        while let Some(id) = to_release.pop() {
            self.bookkeeping[id].references -= 1;
            if self.bookkeeping[id].references == 0 {
                self.remove(automaton, id, &mut to_release);
            }
        }

        if self.bound() < self.facts.len() {
            self.facts.truncate(self.bound());
            self.facts.shrink_to_fit();
        }
    }

    /// Detaches a fact from whatever leads to it, and leaves its parts to be released.
    fn remove(&mut self, automaton: &mut Automaton, id: FactId, to_release: &mut Releases) {
        *self.fact_mut(id) = Fact::default();

        match self.bookkeeping.remove(id).definition {
            Definition::Reached(state) => {
                automaton.states[state].reached = FactId::NONE;
                automaton.note_change(state);
            }
            Definition::Atom { probe, key_hash } => self.probes.remove_atom(automaton, probe, key_hash, id),
            Definition::Conjunction { first, partner } => {
                self.fact_mut(first).conjunctions.remove(partner);
                to_release.extend([first, partner]);
            }
            Definition::Union(union) => {
                let members = self.union_members.remove(union);
                self.unions.remove(self.unions.hash(numbers(&members)), |other| other.id == union);
                for &member in &members {
                    self.effects_mut(member).remove(EffectKey::implies(id));
                }
                to_release.extend(members);
            }
            Definition::Lifted { from, by } => {
                self.effects_mut(from).remove(by);
                to_release.push(from);
            }
        }
    }
}

type Releases = SmallVec<[FactId; 16]>;
