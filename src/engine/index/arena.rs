//! Storage by 32-bit id, and interning on top of it. Both give memory back as they empty.

use std::hash::{BuildHasher, Hash};
use std::ops::{Index, IndexMut};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use slab::Slab;

/// Stands for "none" among ids.
pub const NONE: u32 = u32::MAX;

pub struct Arena<T> {
    slab: Slab<T>,
    removed_since_shrink: usize,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { slab: Slab::new(), removed_since_shrink: 0 }
    }
}

impl<T> Arena<T> {
    pub fn insert(&mut self, value: T) -> u32 {
        self.slab.insert(value) as u32
    }

    pub fn remove(&mut self, id: u32) -> T {
        let value = self.slab.remove(id as usize);
        self.removed_since_shrink += 1;
        // Shrinking walks the slab, so it waits for enough removals to pay for that.
        if self.slab.is_empty()
            || (self.removed_since_shrink > self.slab.capacity() / 16 && self.slab.len() < self.slab.capacity() / 3)
        {
            self.slab.shrink_to_fit();
            self.removed_since_shrink = 0;
        }
        value
    }

    pub fn get(&self, id: u32) -> Option<&T> {
        self.slab.get(id as usize)
    }

    pub fn len(&self) -> usize {
        self.slab.len()
    }

    /// Every id is below this.
    pub fn bound(&self) -> usize {
        self.slab.capacity()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        self.slab.iter().map(|(id, value)| (id as u32, value))
    }
}

impl<T> Index<u32> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: u32) -> &T {
        &self.slab[id as usize]
    }
}

impl<T> IndexMut<u32> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, id: u32) -> &mut T {
        &mut self.slab[id as usize]
    }
}

/// A table of entries under 32-bit hashes. It keeps the hashes, so it grows without touching the keys.
pub struct Lookup<T> {
    table: HashTable<(u32, T)>,
    hasher: RandomState,
}

impl<T> Default for Lookup<T> {
    fn default() -> Self {
        Self { table: HashTable::new(), hasher: RandomState::default() }
    }
}

#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T> Lookup<T> {
    #[inline]
    pub fn hash(&self, key: impl Hash) -> u32 {
        let hash = self.hasher.hash_one(key);
        (hash ^ hash >> 32) as u32
    }

    #[inline]
    pub fn find(&self, hash: u32, mut is_it: impl FnMut(&T) -> bool) -> Option<&T> {
        self.table.find(spread(hash), |entry| entry.0 == hash && is_it(&entry.1)).map(|entry| &entry.1)
    }

    pub fn insert(&mut self, hash: u32, value: T) {
        self.table.insert_unique(spread(hash), (hash, value), |entry| spread(entry.0));
    }

    pub fn remove(&mut self, hash: u32, mut is_it: impl FnMut(&T) -> bool) -> Option<T> {
        let (entry, _) = self.table.find_entry(spread(hash), |entry| is_it(&entry.1)).ok()?.remove();
        if self.table.len() < self.table.capacity() / 4 {
            self.table.shrink_to_fit(|entry| spread(entry.0));
        }
        Some(entry.1)
    }
}

/// Gives equal values one id for as long as any holder remains.
pub struct Interner<T> {
    values: Arena<(T, u32)>,
    ids: Lookup<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Arena::default(), ids: Lookup::default() }
    }
}

impl<T: Hash + Eq + Clone> Interner<T> {
    pub fn find(&self, value: &T) -> Option<u32> {
        self.ids.find(self.ids.hash(value), |&id| self.values[id].0 == *value).copied()
    }

    pub fn hold(&mut self, value: &T) -> u32 {
        let id = self.find(value).unwrap_or_else(|| {
            let id = self.values.insert((value.clone(), 0));
            self.ids.insert(self.ids.hash(value), id);
            id
        });
        self.values[id].1 += 1;
        id
    }

    pub fn release(&mut self, id: u32) {
        self.values[id].1 -= 1;
        if self.values[id].1 == 0 {
            let (value, _) = self.values.remove(id);
            self.ids.remove(self.ids.hash(&value), |&other| other == id);
        }
    }

    #[inline]
    pub fn get(&self, id: u32) -> &T {
        &self.values[id].0
    }
}
