//! The query index: groups, their rows of constants, and the profiles in each row.
//!
//! No syntax tree or text is kept for a profile. A group keeps its shape in compact bytes, a row its constants, and
//! equal queries share a row. Adding or removing a profile costs about its own size.

pub mod arena;
pub mod automaton;
pub mod bits;
pub mod facts;
mod needles;
pub mod pairs;
pub mod probes;
mod wiring;

use std::sync::OnceLock;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::plan::Plan;
use super::twig::{Edge, Twig};
use crate::profile::Query;
use crate::profile::shape::{Constant, Shape};
use arena::{Arena, Lookup, NONE};
use automaton::{Automaton, StateId};
use facts::{Effect, FactId, Facts};
use wiring::Wirer;

pub type GroupId = u32;
pub type RowId = u32;

/// A query as the index stores it. It is made outside the index's lock.
pub struct Packed {
    shape: Vec<u8>,
    constants: Vec<u8>,
}

impl Packed {
    pub fn new(query: &Query) -> Self {
        fn pack(value: &impl serde::Serialize, capacity: usize) -> Vec<u8> {
            postcard::to_extend(value, Vec::with_capacity(capacity)).expect("writing to a vector cannot fail")
        }
        Self { shape: pack(&query.shape, 256), constants: pack(&query.constants, 64) }
    }
}

fn unpack<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("the index reads only what it packed")
}

pub struct Group {
    shape: Box<[u8]>,
    /// Its FSM: the shared state of each of its twig's steps.
    states: Box<[StateId]>,
    pub rows: u32,
    pub profiles: u32,
    /// Kept from the second row on: most groups of one row never get another.
    twig: Option<Box<Twig>>,
    plan: OnceLock<Box<Plan>>,
}

impl Group {
    pub fn shape(&self) -> Shape {
        unpack(&self.shape)
    }

    pub fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| Box::new(Plan::new(self.shape())))
    }
}

pub struct Row {
    pub profiles: SmallVec<[u64; 2]>,
    constants: Box<[u8]>,
    pub group: GroupId,
    pub trigger: FactId,
    pub witness: FactId,
    /// The rows with one trigger form a list.
    pub next: RowId,
    previous: RowId,
    /// Whether being triggered proves that there is a result.
    pub exact: bool,
    anchored: bool,
}

impl Row {
    pub fn constants(&self) -> Vec<Constant> {
        unpack(&self.constants)
    }
}

#[derive(Default)]
pub struct Index {
    pub automaton: Automaton,
    pub facts: Facts,
    pub groups: Arena<Group>,
    pub rows: Arena<Row>,
    group_ids: Lookup<GroupId>,
    row_ids: Lookup<RowId>,
    /// Each profile's row, and its place in that row's list.
    places: HashMap<u64, (RowId, u32)>,
    /// How many groups read each set of several sources. `None` stands for any source.
    joined: HashMap<Vec<Option<String>>, u32>,
}

impl Index {
    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// Brings the places of these profiles into the cache together, so that adding them waits for memory only once.
    pub fn fetch_for(&self, profiles: impl Iterator<Item = u64>) {
        std::hint::black_box(profiles.filter(|profile| self.places.contains_key(profile)).count());
    }

    pub fn add(&mut self, profile: u64, query: &Query, packed: &Packed) {
        self.remove(profile);
        let hash = self.group_ids.hash(&*packed.shape);
        let known = self.group_ids.find(hash, |&id| *self.groups[id].shape == *packed.shape).copied();
        let mut first_twig = None;
        let group =
            known.unwrap_or_else(|| self.add_group(hash, &packed.shape, first_twig.insert(Twig::of(&query.shape))));
        let hash = self.row_ids.hash((group, &*packed.constants));
        let is_it = |row: &Row| row.group == group && *row.constants == *packed.constants;
        let row = self.row_ids.find(hash, |&id| is_it(&self.rows[id])).copied().unwrap_or_else(|| {
            let row = self.add_row(group, query, &packed.constants, first_twig.as_ref());
            self.row_ids.insert(hash, row);
            row
        });
        self.groups[group].profiles += 1;
        self.places.insert(profile, (row, self.rows[row].profiles.len() as u32));
        self.rows[row].profiles.push(profile);
    }

    fn add_group(&mut self, hash: u32, shape: &[u8], twig: &Twig) -> GroupId {
        let mut states = Vec::with_capacity(twig.steps.len());
        for step in &twig.steps {
            states.push(self.automaton.hold(states.get(step.parent).copied().unwrap_or(NONE), &step.edge));
        }
        if let Some(sources) = joined_sources(twig) {
            *self.joined.entry(sources).or_default() += 1;
        }
        let group = self.groups.insert(Group {
            shape: shape.into(),
            states: states.into(),
            rows: 0,
            profiles: 0,
            twig: None,
            plan: OnceLock::new(),
        });
        self.group_ids.insert(hash, group);
        group
    }

    fn add_row(&mut self, group_id: GroupId, query: &Query, constants: &[u8], first_twig: Option<&Twig>) -> RowId {
        let group = &mut self.groups[group_id];
        group.rows += 1;
        let twig = first_twig.unwrap_or_else(|| group.twig.get_or_insert_with(|| Box::new(Twig::of(&query.shape))));
        let (automaton, facts) = (&mut self.automaton, &mut self.facts);
        let wiring = Wirer {
            automaton,
            facts,
            twig,
            states: &group.states,
            constants: &query.constants,
            wiring: Wirer::unwired(twig),
        }
        .wire();
        let (trigger, witness, anchored) = (wiring.trigger, wiring.witness, twig.shortcut.is_some());
        if anchored {
            facts.hold_noted(trigger)
        } else {
            facts.hold(trigger)
        }
        if witness != NONE {
            facts.hold_noted(witness);
        }
        facts.sweep(automaton);
        let effects = &mut facts[trigger].effects;
        let next = effects.get(Effect::Triggers.key()).unwrap_or(NONE);
        let row = Row {
            profiles: SmallVec::new(),
            constants: constants.into(),
            group: group_id,
            trigger,
            witness,
            next,
            previous: NONE,
            exact: wiring.exact,
            anchored,
        };
        let id = self.rows.insert(row);
        effects.insert(Effect::Triggers.key(), id);
        if next != NONE {
            self.rows[next].previous = id;
        }
        id
    }

    pub fn remove(&mut self, profile: u64) -> bool {
        let Some((id, place)) = self.places.remove(&profile) else { return false };
        if self.places.len() < self.places.capacity() / 4 {
            self.places.shrink_to_fit();
        }
        let row = &mut self.rows[id];
        self.groups[row.group].profiles -= 1;
        row.profiles.swap_remove(place as usize);
        if let Some(&moved) = row.profiles.get(place as usize) {
            self.places.insert(moved, (id, place));
        }
        if row.profiles.is_empty() {
            self.remove_row(id);
        } else if row.profiles.len() < row.profiles.capacity() / 3 {
            row.profiles.shrink_to_fit();
        }
        true
    }

    fn remove_row(&mut self, id: RowId) {
        let row = self.rows.remove(id);
        self.row_ids.remove(self.row_ids.hash((row.group, &*row.constants)), |&other| other == id);
        if row.next != NONE {
            self.rows[row.next].previous = row.previous;
        }
        let effects = &mut self.facts[row.trigger].effects;
        match (row.previous, row.next) {
            (NONE, NONE) => effects.remove(Effect::Triggers.key()),
            (NONE, next) => effects.insert(Effect::Triggers.key(), next),
            (previous, next) => self.rows[previous].next = next,
        }
        if row.witness != NONE {
            self.facts.release_noted(&mut self.automaton, row.witness);
        }
        if row.anchored {
            self.facts.release_noted(&mut self.automaton, row.trigger)
        } else {
            self.facts.release(&mut self.automaton, row.trigger)
        }
        self.groups[row.group].rows -= 1;
        if self.groups[row.group].rows == 0 {
            self.remove_group(row.group);
        }
    }

    fn remove_group(&mut self, id: GroupId) {
        let group = self.groups.remove(id);
        self.group_ids.remove(self.group_ids.hash(&*group.shape), |&other| other == id);
        group.states.iter().rev().for_each(|&state| self.automaton.release(state));
        if !self.joined.is_empty()
            && let Some(sources) = joined_sources(&Twig::of(&group.shape()))
            && let std::collections::hash_map::Entry::Occupied(mut entry) = self.joined.entry(sources)
        {
            *entry.get_mut() -= 1;
            if *entry.get() == 0 {
                entry.remove();
            }
        }
    }

    /// The other sources that some query reads when this one gets a document.
    pub fn partners(&self, source: &str) -> Vec<String> {
        let reads_it = |sources: &&Vec<Option<String>>| {
            sources.iter().any(|other| other.as_deref().is_none_or(|other| other == source))
        };
        let mut partners: Vec<_> =
            self.joined.keys().filter(reads_it).flatten().flatten().filter(|other| *other != source).cloned().collect();
        partners.sort_unstable();
        partners.dedup();
        partners
    }
}

fn joined_sources(twig: &Twig) -> Option<Vec<Option<String>>> {
    let roots =
        || twig.steps.iter().filter_map(|step| if let Edge::Root(source) = &step.edge { Some(source) } else { None });
    roots().nth(1).map(|_| roots().cloned().collect())
}
