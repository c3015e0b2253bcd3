//! Brings states, facts and rows into the processor's cache before they are needed.
//!
//! The index is far larger than that cache, so the time goes to waiting for memory. Work is therefore taken in *waves*,
//! and each wave is first read by a loop in which no read waits for another, which lets them overlap. `black_box` keeps
//! the compiler from dropping reads whose results nobody uses.

use std::hint::black_box;

use thin_vec::ThinVec;

use crate::engine::collections::Pairs;
use crate::engine::ids::{FactId, StateId};
use crate::engine::index::automaton::{Automaton, State};
use crate::engine::index::facts::Facts;
use crate::engine::index::{Profiles, Row};

/// How many are fetched at a time; few enough to stay in the first-level cache.
pub const WAVE: usize = 64;
/// A smaller wave has too few reads to overlap.
const SMALLEST_WAVE: usize = 3;
const ENTRIES_IN_A_LINE: usize = 8;

/// Reads first the facts, and then the lists that they point to.
#[inline]
pub fn prefetch_facts(facts: &Facts, wave: &[FactId]) {
    if wave.len() >= SMALLEST_WAVE {
        prefetch_lists(wave.iter().map(|&id| facts[id].as_pairs()));
    }
}

#[inline]
pub fn prefetch_states(automaton: &Automaton, wave: &[StateId]) {
    black_box(wave.iter().filter(|&&id| automaton.states[id].is_watched).count());
}

#[inline]
pub fn prefetch_edges(wave: &[&State]) {
    prefetch_lists(wave.iter().map(|state| &state.edges));
}

#[inline]
fn prefetch_lists<'a, K: Copy + 'a, V: Copy + 'a>(wave: impl ExactSizeIterator<Item = &'a Pairs<K, V>>) {
    // An empty list stands in for a missing one, so that neither loop has to branch.
    let empty = ThinVec::new();
    let mut lists = [&empty; WAVE];
    let count = wave.len();
    for (list, pairs) in lists.iter_mut().zip(wave) {
        *list = pairs.spilled().unwrap_or(&empty);
    }

    // A `ThinVec` keeps its length in front of its entries, so reading that fetches them.
    let lists = black_box(&lists[..count]);
    black_box(lists.iter().map(|list| list.len()).sum::<usize>());
    // Longer ones go on in further cache lines.
    for list in lists {
        for entry in list.iter().skip(ENTRIES_IN_A_LINE - 1).step_by(ENTRIES_IN_A_LINE) {
            black_box(*entry);
        }
    }
}

/// Reads first the rows, and then their lists of profiles.
#[inline]
pub fn prefetch_rows<'a>(wave: impl Iterator<Item = &'a Row> + Clone) {
    black_box(wave.clone().filter(|row| row.exact & matches!(row.profiles, Profiles::One(_))).count());
    black_box(wave.fold(0, |mixed, row| mixed ^ row.profiles[0]));
}
