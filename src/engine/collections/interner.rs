//! Gives equal values one id, and one copy, for as long as any reference to them remains.

use std::borrow::Borrow;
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

impl<I: Id, T: Hash> Interner<I, T> {
    pub fn find<V: Hash + Eq + ?Sized>(&self, value: &V) -> Option<I>
    where
        T: Borrow<V>,
    {
        let hash = self.ids.hash(value);
        self.ids.find(hash, |&id| self[id].borrow() == value).copied()
    }

    /// The value's id, made if need be, with one more reference.
    pub fn acquire<V: Hash + Eq + ToOwned<Owned: Into<T>> + ?Sized>(&mut self, value: &V) -> I
    where
        T: Borrow<V>,
    {
        let id = self.find(value).unwrap_or_else(|| self.add(value.to_owned().into()));
        self.entries[id].references += 1;
        id
    }

    fn add(&mut self, value: T) -> I {
        let hash = self.ids.hash(&value);
        let id = self.entries.insert(Entry { value, references: 0 });
        self.ids.insert(hash, id);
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
