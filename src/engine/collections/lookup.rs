//! A hash table for keys that are stored elsewhere, such as in an arena.
//!
//! It keeps a 32-bit hash with each value, so it grows and shrinks without touching the keys. The caller says which of
//! the values under a hash is the one sought.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

pub struct Lookup<T> {
    table: HashTable<Entry<T>>,
    hasher: RandomState,
}

struct Entry<T> {
    hash: u32,
    value: T,
}

impl<T> Default for Lookup<T> {
    fn default() -> Self {
        Self { table: HashTable::new(), hasher: RandomState::default() }
    }
}

impl<T> Lookup<T> {
    #[inline]
    pub fn hash(&self, key: impl Hash) -> u32 {
        let hash = self.hasher.hash_one(key);
        (hash ^ (hash >> 32)) as u32
    }

    #[inline]
    pub fn find(&self, hash: u32, mut is_sought: impl FnMut(&T) -> bool) -> Option<&T> {
        let entry = self.table.find(widen(hash), |entry| entry.hash == hash && is_sought(&entry.value))?;
        Some(&entry.value)
    }

    /// The key must not be there yet.
    pub fn insert(&mut self, hash: u32, value: T) {
        self.table.insert_unique(widen(hash), Entry { hash, value }, |entry| widen(entry.hash));
    }

    pub fn remove(&mut self, hash: u32, mut is_sought: impl FnMut(&T) -> bool) -> Option<T> {
        let occupied = self.table.find_entry(widen(hash), |entry| is_sought(&entry.value)).ok()?;
        let (removed, _) = occupied.remove();

        if self.table.len() < self.table.capacity() / 4 {
            self.table.shrink_to_fit(|entry| widen(entry.hash));
        }
        Some(removed.value)
    }
}

/// The table reads both the highest and the lowest bits of a hash.
#[inline]
fn widen(hash: u32) -> u64 {
    (u64::from(hash) << 32) | u64::from(hash)
}
