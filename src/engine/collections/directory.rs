//! A hash table of nothing but small values, such as ids, for keys that are stored elsewhere.
//!
//! Unlike a [`Lookup`](super::Lookup) it keeps no hashes, which halves it. To change its size it is filled afresh from
//! where the keys are, so the old table and the new are never in memory together.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

pub struct Directory<T> {
    table: HashTable<T>,
    pub hasher: Hasher,
}

#[derive(Clone, Default)]
pub struct Hasher(RandomState);

impl Hasher {
    #[inline]
    pub fn hash(&self, key: impl Hash) -> u64 {
        self.0.hash_one(key)
    }
}

impl<T> Default for Directory<T> {
    fn default() -> Self {
        Self { table: HashTable::new(), hasher: Hasher::default() }
    }
}

/// A change takes `all`: the values that it is to have afterwards, with their hashes. Mostly they are not read.
impl<T> Directory<T> {
    pub fn len(&self) -> usize {
        self.table.len()
    }

    #[inline]
    pub fn find(&self, hash: u64, is_sought: impl FnMut(&T) -> bool) -> Option<&T> {
        self.table.find(hash, is_sought)
    }

    /// Those that may have this hash.
    #[inline]
    pub fn candidates(&self, hash: u64) -> impl Iterator<Item = &T> {
        self.table.iter_hash(hash)
    }

    pub fn find_mut(&mut self, hash: u64, is_sought: impl FnMut(&T) -> bool) -> Option<&mut T> {
        self.table.find_mut(hash, is_sought)
    }

    /// The key must not be there yet.
    pub fn insert(&mut self, hash: u64, value: T, all: impl Iterator<Item = (u64, T)>) {
        if self.table.len() < self.table.capacity() {
            self.insert_into_room(hash, value);
        } else {
            self.refill(self.len() + 1, all);
        }
    }

    pub fn remove(&mut self, hash: u64, is_sought: impl FnMut(&T) -> bool, all: impl Iterator<Item = (u64, T)>) {
        if let Ok(found) = self.table.find_entry(hash, is_sought) {
            found.remove();
        }
        if self.table.len() < self.table.capacity() / 8 {
            self.refill(self.len(), all);
        }
    }

    fn refill(&mut self, count: usize, all: impl Iterator<Item = (u64, T)>) {
        self.table = HashTable::new();
        self.table = HashTable::with_capacity(count + count / 2);
        for (hash, value) in all {
            self.insert_into_room(hash, value);
        }
    }

    fn insert_into_room(&mut self, hash: u64, value: T) {
        self.table.insert_unique(hash, value, |_| unreachable!("a table with room moves nothing"));
    }
}
