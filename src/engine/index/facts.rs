//! The network of facts: every distinct sub-twig, with its constants, exactly once.
//!
//! A fact holds at an element. It lists what follows from it, so the pass works forward from what it finds, and
//! never meets a fact whose first part is absent. The price is about 40 bytes for each, and a cache miss to read it.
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

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};
use typed_index_collections::TiVec;

use super::automaton::Automaton;
use super::effects::{EffectKey, Effects, Link, Note};
use super::probes::Probes;
use crate::engine::collections::{Arena, Bits, Interner};
use crate::engine::ids::{AtomId, FactId, Id, ProbeId, SetId, StateId, TableId};

/// The pass walks over all of a fact's effects. Past so many, further partners go into a table.
const MOST_LISTED: usize = if cfg!(test) { 2 } else { 32 };

/// By partner: the fact that holds where it and the table's owner both do.
pub type PartnerTable = HashMap<FactId, FactId>;

/// When a fact holds.
#[derive(Clone, Copy)]
enum Definition {
    /// At each element that reaches this state.
    Reached(StateId),
    /// So many levels above each of those.
    ReachedBelow { state: StateId, levels: u32 },
    /// Where a probe finds its key.
    Atom(AtomId),
    /// Where any fact of the set holds.
    Union(SetId),
    /// Where this link leads from a fact that holds.
    Linked { from: FactId, by: EffectKey },
}

/// What only adding and removing need of a fact, kept out of the pass's way.
struct Bookkeeping {
    definition: Definition,
    /// From rows, and from the facts that it is a part of.
    references: u32,
}

#[derive(Default)]
pub struct Facts {
    effects: TiVec<FactId, Effects>,
    /// It gives out the ids.
    bookkeeping: Arena<FactId, Bookkeeping>,
    /// The facts that were ever given an effect. The others are only partners, which the pass need not read.
    pub with_effects: Bits<FactId>,
    pub probes: Probes,
    pub partner_tables: Arena<TableId, PartnerTable>,
    /// Each is sorted and distinct. A fact that uses one holds a reference to it, and one to each member.
    pub sets: Interner<SetId, Box<[FactId]>>,
    unions: HashMap<SetId, FactId>,
    /// Made since the last [`Facts::sweep`].
    unswept: Vec<FactId>,
}

impl Index<FactId> for Facts {
    type Output = Effects;

    #[inline]
    fn index(&self, id: FactId) -> &Effects {
        &self.effects[id]
    }
}

/// Each of these gives a fact, made if need be. A new one lasts only until the next [`Facts::sweep`], unless it has
/// been acquired by then.
///
/// A partner must be *found* at its element: by a probe there, or sent up to it. One that follows from another fact at
/// the same element might not yet be known when it is looked for.
impl Facts {
    pub fn reached(&mut self, automaton: &mut Automaton, state: StateId) -> FactId {
        if automaton.states[state].reached == FactId::NONE {
            automaton.states[state].reached = self.define(Definition::Reached(state), &[]);
            automaton.note_change(state);
        }
        automaton.states[state].reached
    }

    /// What lifting [`Self::reached`] would give. The state sends it up itself, which spares the pass one fact.
    pub fn reached_below(&mut self, automaton: &mut Automaton, state: StateId, levels: u32) -> FactId {
        automaton.states[state].sends_up.get(levels).unwrap_or_else(|| {
            let fact = self.define(Definition::ReachedBelow { state, levels }, &[]);
            automaton.states[state].sends_up.insert(levels, fact);
            automaton.note_change(state);
            fact
        })
    }

    pub fn atom(&mut self, probe: ProbeId, key: &[u8]) -> FactId {
        if let Some(known) = self.probes.atoms.find(probe, key) {
            return known;
        }

        let atom = self.probes.add_atom(probe, key, self.bookkeeping.next_id());
        self.define(Definition::Atom(atom), &[])
    }

    /// `members` are sorted and distinct.
    pub fn union(&mut self, members: &[FactId]) -> FactId {
        if let Some(&known) = self.sets.find(members).and_then(|set| self.unions.get(&set)) {
            return known;
        }

        let set = self.sets.acquire(members);
        let fact = self.define(Definition::Union(set), members);
        self.unions.insert(set, fact);
        for &member in members {
            self.effects_mut(member).insert(Link::Member { of: set }, fact);
        }
        fact
    }

    /// For a link to an ancestor.
    pub fn lifted(&mut self, from: FactId, link: Link) -> FactId {
        self[from].get(link).unwrap_or_else(|| self.add_link(from, link, &[]))
    }

    pub fn with(&mut self, first: FactId, partner: FactId) -> FactId {
        let link = Link::With { partner };
        let table = self[first].partners();
        let in_table = || self.partner_tables[table?].get(&partner).copied();
        if let Some(known) = self[first].get(link).or_else(in_table) {
            return known;
        }
        if self[first].len() < MOST_LISTED {
            return self.add_link(first, link, &[partner]);
        }

        let fact = self.define(Definition::Linked { from: first, by: link.into() }, &[first, partner]);
        let table = table.unwrap_or_else(|| self.partner_tables.insert(PartnerTable::default()));
        self.effects_mut(first).set_partners(Some(table));
        self.partner_tables[table].insert(partner, fact);
        fact
    }

    /// `partners` are sorted and distinct.
    pub fn with_any(&mut self, first: FactId, partners: &[FactId]) -> FactId {
        if let Some(known) = self.sets.find(partners).and_then(|of| self[first].get(Link::WithAny { of })) {
            return known;
        }
        let of = self.sets.acquire(partners);
        self.add_link(first, Link::WithAny { of }, partners)
    }

    pub fn with_reached(&mut self, automaton: &mut Automaton, first: FactId, state: StateId) -> FactId {
        let link = Link::WithReached { state };
        self[first].get(link).unwrap_or_else(|| {
            automaton.watch(state);
            self.add_link(first, link, &[])
        })
    }

    fn add_link(&mut self, from: FactId, link: Link, partners: &[FactId]) -> FactId {
        self.acquire(from);
        let fact = self.define(Definition::Linked { from, by: link.into() }, partners);
        self.effects_mut(from).insert(link, fact);
        fact
    }

    fn define(&mut self, definition: Definition, parts: &[FactId]) -> FactId {
        for &part in parts {
            self.acquire(part);
        }

        let id = self.bookkeeping.insert(Bookkeeping { definition, references: 0 });
        if id.index() >= self.effects.len() {
            self.effects.resize_with(id.index() + 1, Effects::default);
            self.with_effects.resize(self.effects.len());
        }
        self.with_effects.remove(id);
        self.unswept.push(id);
        id
    }
}

impl Facts {
    /// Every id is below this.
    pub fn bound(&self) -> usize {
        self.bookkeeping.bound()
    }

    /// The only way to change a fact, so that `with_effects` misses none.
    pub fn effects_mut(&mut self, id: FactId) -> &mut Effects {
        self.with_effects.insert(id);
        &mut self.effects[id]
    }

    pub fn acquire(&mut self, id: FactId) {
        self.bookkeeping[id].references += 1;
    }

    /// Acquires a fact, and has the pass note where it holds.
    pub fn acquire_noted(&mut self, id: FactId, note: Note) {
        self.acquire(id);
        self.effects_mut(id).acquire_noted(note);
    }

    pub fn release_noted(&mut self, automaton: &mut Automaton, id: FactId, note: Note) {
        self.effects_mut(id).release_noted(note);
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

        if self.bound() < self.effects.len() / 2 {
            self.effects.truncate(self.bound());
            self.effects.shrink_to_fit();
            self.unions.shrink_to_fit();
        }
    }

    /// Detaches a fact from whatever leads to it, and leaves its parts to be released.
    fn remove(&mut self, automaton: &mut Automaton, id: FactId, to_release: &mut Releases) {
        match self.bookkeeping.remove(id).definition {
            Definition::Reached(state) => {
                automaton.states[state].reached = FactId::NONE;
                automaton.note_change(state);
            }
            Definition::ReachedBelow { state, levels } => {
                automaton.states[state].sends_up.remove(levels);
                automaton.note_change(state);
            }
            Definition::Atom(atom) => self.probes.remove_atom(automaton, atom),
            Definition::Union(set) => {
                self.unions.remove(&set);
                for &member in &self.sets[set] {
                    self.effects[member].remove(Link::Member { of: set });
                }
                self.release_set(set, to_release);
            }
            Definition::Linked { from, by } => {
                let link = by.link().expect("the key was made of a link");
                self.effects[from].remove(link);
                to_release.push(from);
                match link {
                    Link::With { partner } => {
                        self.remove_from_table(from, partner);
                        to_release.push(partner);
                    }
                    Link::WithAny { of } => self.release_set(of, to_release),
                    Link::WithReached { state } => automaton.unwatch(state),
                    Link::Up { .. } | Link::At { .. } | Link::Above { .. } | Link::Member { .. } => {}
                }
            }
        }
    }

    fn release_set(&mut self, set: SetId, to_release: &mut Releases) {
        to_release.extend_from_slice(&self.sets[set]);
        self.sets.release(set);
    }

    fn remove_from_table(&mut self, first: FactId, partner: FactId) {
        let Some(id) = self[first].partners() else { return };
        let table = &mut self.partner_tables[id];
        table.remove(&partner);
        if table.is_empty() {
            self.partner_tables.remove(id);
            self.effects[first].set_partners(None);
        } else if table.len() < table.capacity() / 4 {
            table.shrink_to_fit();
        }
    }
}

type Releases = SmallVec<[FactId; 16]>;
