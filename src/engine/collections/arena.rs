//! Storage by id. A value keeps its id until it is removed, and the id is then used again.
//!
//! It grows by pages, so it never copies much, nor leaves a large hole behind. New values go to the first page that
//! has room, and memory is given back page by page.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use slab::Slab;

use crate::engine::ids::Id;

const PAGE: usize = if cfg!(test) { 16 } else { 1 << 14 };

pub struct Arena<I, T> {
    /// The last is not empty.
    pages: Vec<Slab<T>>,
    /// All before it are full.
    first_with_room: usize,
    len: usize,
    id: PhantomData<I>,
}

impl<I, T> Default for Arena<I, T> {
    fn default() -> Self {
        Self { pages: Vec::new(), first_with_room: 0, len: 0, id: PhantomData }
    }
}

impl<I: Id, T> Arena<I, T> {
    pub fn insert(&mut self, value: T) -> I {
        let id = self.next_id();
        if self.first_with_room == self.pages.len() {
            self.pages.push(if self.pages.is_empty() { Slab::new() } else { Slab::with_capacity(PAGE) });
        }
        self.pages[self.first_with_room].insert(value);
        self.len += 1;

        while self.pages.get(self.first_with_room).is_some_and(|page| page.len() == PAGE) {
            self.first_with_room += 1;
        }
        id
    }

    /// The one that the next value will get.
    pub fn next_id(&self) -> I {
        let place = self.pages.get(self.first_with_room).map_or(0, Slab::vacant_key);
        (self.first_with_room * PAGE + place).into()
    }

    pub fn remove(&mut self, id: I) -> T {
        let page = id.index() / PAGE;
        let value = self.pages[page].remove(id.index() % PAGE);
        self.len -= 1;
        self.first_with_room = self.first_with_room.min(page);

        if self.pages[page].is_empty() {
            self.pages[page] = Slab::new();
        }
        while self.pages.pop_if(|last| last.is_empty()).is_some() {}
        value
    }

    /// An id's `NONE` names nothing.
    #[inline]
    pub fn get(&self, id: I) -> Option<&T> {
        self.pages.get(id.index() / PAGE)?.get(id.index() % PAGE)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Every id is below this.
    pub fn bound(&self) -> usize {
        self.pages.split_last().map_or(0, |(last, others)| others.len() * PAGE + last.capacity())
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        let pages = (0..).step_by(PAGE).zip(&self.pages);
        pages.flat_map(|(first, page): (usize, _)| {
            page.iter().map(move |(place, value)| ((first + place).into(), value))
        })
    }
}

impl<I: Id, T> Index<I> for Arena<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.pages[id.index() / PAGE][id.index() % PAGE]
    }
}

impl<I: Id, T> IndexMut<I> for Arena<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.pages[id.index() / PAGE][id.index() % PAGE]
    }
}
