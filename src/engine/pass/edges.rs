//! Following one name from many states.

use super::prefetch::{WAVE, prefetch_edges};
use crate::engine::ids::{StateId, Symbol};
use crate::engine::index::automaton::{Automaton, Axis};

/// Adds the states to which the symbol's edges lead.
pub fn follow_edges(automaton: &Automaton, from: &[StateId], axis: Axis, symbol: Symbol, reached: &mut Vec<StateId>) {
    for wave in from.chunks(WAVE) {
        // Without a branch, so that the reads of the states overlap.
        let mut admitted = [&automaton.states[wave[0]]; WAVE];
        let mut count = 0;
        for &id in wave {
            let state = &automaton.states[id];
            admitted[count] = state;
            count += usize::from(state.may_follow(axis, symbol));
        }

        prefetch_edges(&admitted[..count]);
        reached.extend(admitted[..count].iter().filter_map(|state| state.follow(axis, symbol)));
    }
}
