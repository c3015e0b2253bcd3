//! Where each profile is listed. A profile's id stands only in its row, so this table takes nine bytes a place.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::row::Row;
use crate::engine::collections::Arena;
use crate::engine::ids::RowId;

type Rows = Arena<RowId, Row>;

#[derive(Clone, Copy, PartialEq)]
struct Membership {
    row: RowId,
    /// In [`Row::profiles`].
    position: u32,
}

impl Membership {
    fn profile(self, rows: &Rows) -> u64 {
        rows[self.row].profiles[self.position as usize]
    }
}

#[derive(Default)]
pub struct Memberships {
    table: HashTable<Membership>,
    hasher: RandomState,
}

impl Memberships {
    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn row_of(&self, rows: &Rows, profile: u64) -> Option<RowId> {
        let found = self.table.find(self.hasher.hash_one(profile), |membership| membership.profile(rows) == profile);
        found.map(|membership| membership.row)
    }

    /// Lists a profile that is in no row.
    pub fn add(&mut self, rows: &mut Rows, row: RowId, profile: u64) {
        let Self { table, hasher } = self;
        if table.len() == table.capacity() {
            refill(table, hasher, rows);
        }
        let membership = Membership { row, position: rows[row].profiles.len() as u32 };
        rows[row].profiles.push(profile);
        table.insert_unique(hasher.hash_one(profile), membership, |other| hasher.hash_one(other.profile(rows)));
    }

    /// Takes a profile out of its row, and gives that.
    pub fn remove(&mut self, rows: &mut Rows, profile: u64) -> Option<RowId> {
        let Self { table, hasher } = self;
        let found = table.find_entry(hasher.hash_one(profile), |membership| membership.profile(rows) == profile);
        let (freed, _) = found.ok()?.remove();

        let profiles = &mut rows[freed.row].profiles;
        profiles.swap_remove(freed.position as usize);
        let last = Membership { position: profiles.len() as u32, ..freed };
        if let Some(moved) = profiles.get(freed.position as usize)
            && let Some(membership) = table.find_mut(hasher.hash_one(moved), |&other| other == last)
        {
            *membership = freed;
        }

        if table.len() < table.capacity() / 8 {
            refill(table, hasher, rows);
        }
        Some(freed.row)
    }
}

/// Gives it room to grow. Going by the rows reads memory in order, and the old table is freed first.
fn refill(table: &mut HashTable<Membership>, hasher: &RandomState, rows: &Rows) {
    let count = std::mem::take(table).len();
    *table = HashTable::with_capacity(count + count / 2);
    for (row, Row { profiles, .. }) in rows.iter() {
        for (position, profile) in (0..).zip(profiles.iter()) {
            let rehash = |other: &Membership| hasher.hash_one(other.profile(rows));
            table.insert_unique(hasher.hash_one(profile), Membership { row, position }, rehash);
        }
    }
}
