//! Gives equal values one id, and one copy, for as long as any reference to them remains.

use std::hash::Hash;
use std::ops::Index;

use super::arena::Arena;
use super::lookup::Lookup;
use crate::engine::ids::Id;

pub struct Interner<I, T> {
    entries: Arena<I, Entry<T>>,
    ids: Lookup<I>,
}

struct Entry<T> {
    value: T,
    references: u32,
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Self { entries: Arena::default(), ids: Lookup::default() }
    }
}

impl<I: Id, T: Hash + Eq + Clone> Interner<I, T> {
    pub fn find(&self, value: &T) -> Option<I> {
        let hash = self.ids.hash(value);
        self.ids.find(hash, |&id| self[id] == *value).copied()
    }

    /// The value's id, made if need be, with one more reference.
    pub fn acquire(&mut self, value: &T) -> I {
        let id = self.find(value).unwrap_or_else(|| self.add(value));
        self.entries[id].references += 1;
        id
    }

    fn add(&mut self, value: &T) -> I {
        let id = self.entries.insert(Entry { value: value.clone(), references: 0 });
        self.ids.insert(self.ids.hash(value), id);
        id
    }

    pub fn release(&mut self, id: I) {
        self.entries[id].references -= 1;
        if self.entries[id].references == 0 {
            let removed = self.entries.remove(id);
            self.ids.remove(self.ids.hash(&removed.value), |&other| other == id);
        }
    }
}

impl<I: Id, T> Index<I> for Interner<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.entries[id].value
    }
}
