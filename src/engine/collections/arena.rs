//! Storage by id. A value keeps its id until it is removed, and the id is then used again.
//!
//! Since nothing moves, memory is given back only from above the highest id in use.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use slab::Slab;

use crate::engine::ids::Id;

pub struct Arena<I, T> {
    slab: Slab<T>,
    removed_since_shrink: usize,
    id: PhantomData<I>,
}

impl<I, T> Default for Arena<I, T> {
    fn default() -> Self {
        Self { slab: Slab::new(), removed_since_shrink: 0, id: PhantomData }
    }
}

impl<I: Id, T> Arena<I, T> {
    pub fn insert(&mut self, value: T) -> I {
        self.slab.insert(value).into()
    }

    /// The one that the next value will get.
    pub fn next_id(&self) -> I {
        self.slab.vacant_key().into()
    }

    pub fn remove(&mut self, id: I) -> T {
        let value = self.slab.remove(id.index());
        self.removed_since_shrink += 1;

        if self.is_worth_shrinking() {
            self.slab.shrink_to_fit();
            self.removed_since_shrink = 0;
        }
        value
    }

    /// Shrinking walks the slab, so it waits for enough removals to pay for that.
    fn is_worth_shrinking(&self) -> bool {
        let is_paid_for = self.removed_since_shrink > self.slab.capacity() / 16;
        let is_sparse = self.slab.len() < self.slab.capacity() / 3;
        self.slab.is_empty() || (is_paid_for && is_sparse)
    }

    /// An id's `NONE` names nothing.
    #[inline]
    pub fn get(&self, id: I) -> Option<&T> {
        self.slab.get(id.index())
    }

    pub fn len(&self) -> usize {
        self.slab.len()
    }

    /// Every id is below this.
    pub fn bound(&self) -> usize {
        self.slab.capacity()
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        self.slab.iter().map(|(index, value)| (index.into(), value))
    }
}

impl<I: Id, T> Index<I> for Arena<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.slab[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Arena<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.slab[id.index()]
    }
}
