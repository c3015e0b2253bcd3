//! Brings facts and rows into the processor's cache before they are needed.
//!
//! The index is far larger than that cache, so the time goes to waiting for memory. Work is therefore taken in *waves*,
//! and each wave is first read by a loop in which no read waits for another, which lets them overlap. `black_box` keeps
//! the compiler from dropping reads whose results nobody uses.

use std::hint::black_box;

use thin_vec::ThinVec;

use crate::engine::ids::FactId;
use crate::engine::index::Row;
use crate::engine::index::facts::Facts;

/// How many are fetched at a time; few enough to stay in the first-level cache.
pub const WAVE: usize = 64;
/// A smaller wave has too few reads to overlap.
const SMALLEST_WAVE: usize = 3;

/// Reads first the facts, and then the lists that they point to.
#[inline]
pub fn prefetch_facts(facts: &Facts, wave: &[FactId]) {
    if wave.len() < SMALLEST_WAVE {
        return;
    }

    // An empty list stands in for a missing one, so that neither loop has to branch.
    let no_effects = ThinVec::new();
    let mut lists = [&no_effects; WAVE];
    for (list, &id) in lists.iter_mut().zip(wave) {
        *list = facts[id].spilled().unwrap_or(&no_effects);
    }

    // A `ThinVec` keeps its length in front of its entries, so reading that fetches them.
    let lists = black_box(&lists[..wave.len()]);
    black_box(lists.iter().map(|list| list.len()).sum::<usize>());
}

/// Reads first the rows, and then their lists of profiles.
#[inline]
pub fn prefetch_rows<'a>(wave: impl Iterator<Item = &'a Row> + Clone) {
    black_box(wave.clone().map(|row| row.profiles.len()).sum::<usize>());
    black_box(wave.fold(0, |mixed, row| mixed ^ row.profiles[0]));
}
