//! The query index: groups, their rows of constants, and the profiles in each row.
//!
//! No syntax tree or text is kept for a profile. A group keeps its shape in compact bytes, a row its constants, and
//! equal queries share a row. Everything is counted by reference, so adding or removing a profile costs about its own
//! size, and removing all profiles frees all that they took.

mod atoms;
pub mod automaton;
mod circles;
pub mod effects;
mod encoding;
mod fact_builder;
pub mod fact_list;
pub mod facts;
mod group;
mod joined_sources;
mod keys;
mod memberships;
mod needles;
mod observation;
pub mod probes;
mod row;
pub mod symbols;
mod thresholds;

use std::hint::black_box;

use foldhash::HashMap;

pub use encoding::EncodedQuery;
pub use fact_builder::unindexed_constants;
pub use group::{Group, OrderedSymbol};
pub use observation::{Observation, OtherConstants};
pub use row::{Profiles, Row};

use super::collections::{Arena, Directory, Hasher, Lookup};
use super::ids::{GroupId, RowId};
use super::twig::Twig;
use crate::profile::Query;
use crate::profile::shape::Shape;
use automaton::Automaton;
use fact_builder::build_facts;
use facts::Facts;
use joined_sources::JoinedSources;
use memberships::Memberships;

#[derive(Default)]
pub struct Index {
    pub automaton: Automaton,
    pub facts: Facts,
    pub groups: Arena<GroupId, Group>,
    pub rows: Arena<RowId, Row>,
    /// Of the rows that are evaluated, and may share that with others.
    pub observations: HashMap<RowId, Observation>,
    /// By shape.
    group_ids: Lookup<GroupId>,
    /// By group and constants.
    row_ids: Directory<RowId>,
    memberships: Memberships,
    joined_sources: JoinedSources,
}

impl Index {
    /// The number of profiles.
    pub fn len(&self) -> usize {
        self.memberships.len()
    }

    pub fn profiles(&self) -> impl Iterator<Item = u64> {
        self.rows.iter().flat_map(|(_, row)| row.profiles.iter().copied())
    }

    pub fn row_of(&self, profile: u64) -> Option<RowId> {
        self.memberships.row_of(&self.rows, profile)
    }

    /// The query of a row's profiles, without their wording.
    pub fn query_of(&self, row: RowId) -> Query {
        let row = &self.rows[row];
        Query { shape: self.groups[row.group].shape().into(), constants: row.constants(), wording: Default::default() }
    }

    /// The other sources that some query reads when this one gets a document.
    pub fn partners(&self, source: &str) -> Vec<String> {
        self.joined_sources.partners(source)
    }

    /// Looks these profiles up together, so that adding them waits for memory only once.
    pub fn prefetch(&self, profiles: impl Iterator<Item = u64>) {
        let known = profiles.filter_map(|profile| self.row_of(profile));
        black_box(known.count());
    }

    pub fn add(&mut self, profile: u64, query: &Query, encoded: &EncodedQuery) {
        self.remove(profile);

        let shape_hash = self.group_ids.hash(&*encoded.shape);
        let mut new_twig = None;
        let group = self.find_group(shape_hash, &encoded.shape).unwrap_or_else(|| {
            let twig = new_twig.insert(Twig::of(&query.shape));
            self.add_group(shape_hash, &encoded.shape, &query.shape, twig)
        });

        let row_hash = hash_of_row(&self.row_ids.hasher, group, &encoded.constants);
        let row = self.find_row(row_hash, group, &encoded.constants).unwrap_or_else(|| {
            let row = self.add_row(group, query, &encoded.constants, new_twig.as_ref());
            self.row_ids.insert(row_hash, row, hashed_rows(&self.rows, self.row_ids.hasher.clone()));
            row
        });

        self.memberships.add(&mut self.rows, row, profile);
        self.groups[group].profiles += 1;
    }

    fn find_group(&self, hash: u32, shape: &[u8]) -> Option<GroupId> {
        self.group_ids.find(hash, |&id| *self.groups[id].encoded_shape == *shape).copied()
    }

    fn add_group(&mut self, hash: u32, encoded: &[u8], shape: &Shape, twig: &Twig) -> GroupId {
        let states = self.automaton.acquire_states(twig);
        self.joined_sources.add(twig);

        let order = group::order_of(shape, twig, &self.automaton.symbols);
        let id = self.groups.insert(Group::new(encoded, states, order));
        self.group_ids.insert(hash, id);
        id
    }

    fn find_row(&self, hash: u64, group: GroupId, constants: &[u8]) -> Option<RowId> {
        let is_sought = |row: &Row| row.group == group && *row.encoded_constants == *constants;
        self.row_ids.find(hash, |&id| is_sought(&self.rows[id])).copied()
    }

    /// `new_twig` is the group's, if the group was made for this row.
    fn add_row(&mut self, group_id: GroupId, query: &Query, constants: &[u8], new_twig: Option<&Twig>) -> RowId {
        let group = &mut self.groups[group_id];
        group.rows += 1;
        let twig = match new_twig {
            Some(twig) => twig,
            None => group.twig.get_or_insert_with(|| Box::new(Twig::of(&query.shape))),
        };

        // A group's first row has nobody to share with. It still gets its clues, which decide whether it fits its budget.
        let observed_in = (group.rows > 1 || !twig.necessary.is_empty()).then_some(group_id);
        let built =
            build_facts(&mut self.automaton, &mut self.facts, twig, &group.states, &query.constants, observed_in);
        let row = Row::new(group_id, constants, &built);
        row.acquire_facts(&mut self.facts);
        let id = self.link_row(row);
        if let Some(observation) = built.observation {
            observation.acquire(&mut self.facts);
            self.observations.insert(id, observation);
        }
        self.facts.sweep(&mut self.automaton);
        id
    }

    /// Stores a row at the head of its trigger's list.
    fn link_row(&mut self, mut row: Row) -> RowId {
        let effects = self.facts.effects_mut(row.trigger);
        let old_head = effects.first_row(row.anchors);
        row.next = old_head;

        effects.set_first_row(row.anchors, self.rows.next_id());
        let id = self.rows.insert(row);
        if old_head != RowId::NONE {
            self.rows[old_head].previous = id;
        }
        id
    }

    /// Says whether there was such a profile.
    pub fn remove(&mut self, profile: u64) -> bool {
        let Some(id) = self.memberships.remove(&mut self.rows, profile) else { return false };
        let row = &self.rows[id];
        self.groups[row.group].profiles -= 1;
        if row.profiles.is_empty() {
            self.remove_row(id);
        }
        true
    }

    fn remove_row(&mut self, id: RowId) {
        let row = self.rows.remove(id);
        let hash = hash_of_row(&self.row_ids.hasher, row.group, &row.encoded_constants);
        self.row_ids.remove(hash, |&other| other == id, hashed_rows(&self.rows, self.row_ids.hasher.clone()));

        self.unlink_row(&row);
        row.release_facts(&mut self.facts, &mut self.automaton);
        if let Some(observation) = self.observations.remove(&id) {
            observation.release(&mut self.facts, &mut self.automaton);
            if self.observations.len() < self.observations.capacity() / 4 {
                self.observations.shrink_to_fit();
            }
        }

        self.groups[row.group].rows -= 1;
        if self.groups[row.group].rows == 0 {
            self.remove_group(row.group);
        }
    }

    /// Closes the gap that a row leaves in its trigger's list.
    fn unlink_row(&mut self, row: &Row) {
        if row.next != RowId::NONE {
            self.rows[row.next].previous = row.previous;
        }
        if row.previous == RowId::NONE {
            self.facts.effects_mut(row.trigger).set_first_row(row.anchors, row.next);
        } else {
            self.rows[row.previous].next = row.next;
        }
    }

    fn remove_group(&mut self, id: GroupId) {
        let group = self.groups.remove(id);
        let hash = self.group_ids.hash(&*group.encoded_shape);
        self.group_ids.remove(hash, |&other| other == id);

        self.automaton.release_states(&group.states);
        // Most indexes have no joins, and are spared compiling the twig again.
        if !self.joined_sources.is_empty() {
            self.joined_sources.remove(&Twig::of(&group.shape()));
        }
    }
}

fn hash_of_row(hasher: &Hasher, group: GroupId, constants: &[u8]) -> u64 {
    hasher.hash((group, constants))
}

fn hashed_rows(rows: &Arena<RowId, Row>, hasher: Hasher) -> impl Iterator<Item = (u64, RowId)> {
    rows.iter().map(move |(id, row)| (hash_of_row(&hasher, row.group, &row.encoded_constants), id))
}
