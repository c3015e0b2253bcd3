//! Where each profile is listed. A profile's id stands only in its row, so this table takes nine bytes a place.

use super::row::Row;
use crate::engine::collections::{Arena, Directory, Hasher};
use crate::engine::ids::RowId;

type Rows = Arena<RowId, Row>;

#[derive(Clone, Copy, PartialEq)]
struct Membership {
    row: RowId,
    /// In [`Row::profiles`].
    position: u32,
}

#[derive(Default)]
pub struct Memberships(Directory<Membership>);

impl Memberships {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn row_of(&self, rows: &Rows, profile: u64) -> Option<RowId> {
        self.find(rows, profile).map(|membership| membership.row)
    }

    fn find(&self, rows: &Rows, profile: u64) -> Option<Membership> {
        let is_sought = |&Membership { row, position }: &_| rows[row].profiles[position as usize] == profile;
        self.0.find(self.0.hasher.hash(profile), is_sought).copied()
    }

    /// Lists a profile that is in no row.
    pub fn add(&mut self, rows: &mut Rows, row: RowId, profile: u64) {
        let hasher = self.0.hasher.clone();
        let membership = Membership { row, position: rows[row].profiles.len() as u32 };
        rows[row].profiles.push(profile);
        self.0.insert(hasher.hash(profile), membership, all(rows, &hasher));
    }

    /// Takes a profile out of its row, and gives that.
    pub fn remove(&mut self, rows: &mut Rows, profile: u64) -> Option<RowId> {
        let hasher = self.0.hasher.clone();
        let freed = self.find(rows, profile)?;
        let profiles = &mut rows[freed.row].profiles;
        profiles.swap_remove(freed.position as usize);

        let last = Membership { position: profiles.len() as u32, ..freed };
        let moved = profiles.get(freed.position as usize).copied();
        self.0.remove(hasher.hash(profile), |&other| other == freed, all(rows, &hasher));
        if let Some(membership) = moved.and_then(|moved| self.0.find_mut(hasher.hash(moved), |&other| other == last)) {
            *membership = freed;
        }
        Some(freed.row)
    }
}

fn all(rows: &Rows, hasher: &Hasher) -> impl Iterator<Item = (u64, Membership)> {
    rows.iter().flat_map(move |(row, Row { profiles, .. })| {
        (0..).zip(profiles.iter()).map(move |(position, profile)| (hasher.hash(profile), Membership { row, position }))
    })
}
