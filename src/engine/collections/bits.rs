//! A set of ids at one bit for each possible id, which is small enough to stay in the processor's cache.
//!
//! A new set is zeroed memory, so it costs only the pages that are touched.

use std::marker::PhantomData;

use crate::engine::ids::Id;

const WORD_BITS: usize = u64::BITS as usize;

#[derive(Default)]
pub struct Bits<I> {
    words: Vec<u64>,
    id: PhantomData<I>,
}

impl<I: Id> Bits<I> {
    /// An empty set with room for the ids below this bound.
    pub fn below(bound: usize) -> Self {
        Self { words: vec![0; bound.div_ceil(WORD_BITS)], id: PhantomData }
    }

    pub fn resize(&mut self, bound: usize) {
        self.words.resize(bound.div_ceil(WORD_BITS), 0);
    }

    #[inline]
    pub fn contains(&self, id: I) -> bool {
        self.words[word_of(id)] & mask_of(id) != 0
    }

    #[inline]
    pub fn insert(&mut self, id: I) {
        self.words[word_of(id)] |= mask_of(id);
    }

    #[inline]
    pub fn remove(&mut self, id: I) {
        self.words[word_of(id)] &= !mask_of(id);
    }
}

#[inline]
fn word_of(id: impl Id) -> usize {
    id.index() / WORD_BITS
}

#[inline]
fn mask_of(id: impl Id) -> u64 {
    1 << (id.index() % WORD_BITS)
}
