//! The states whose descendant edges are open below an element: its parent's, and those that it reached itself.
//!
//! Most of them are far above, and the same for a great many elements. So a wait list holds only the states that it
//! adds to the one before, and remembers where each name leads from those.

use std::iter::successors;

use foldhash::HashMap;
use typed_index_collections::TiVec;

use super::edges::follow_edges;
use crate::engine::collections::Lookup;
use crate::engine::ids::{StateId, Symbol, WaitListId, numbers};
use crate::engine::index::automaton::{Automaton, Axis};
use crate::engine::index::symbols::Version;

/// From so few states, following their edges again is as quick as remembering.
const FEW_STATES: usize = 8;
/// About what a list or a remembered step takes, besides its states.
const OVERHEAD: usize = 64;

struct WaitList {
    /// [`WaitListId::NONE`] for the first.
    before: WaitListId,
    /// Sorted, and never empty. None of them is in a list before.
    added: Box<[StateId]>,
}

/// Where one symbol leads from the states that a list adds.
struct Followed {
    targets: Box<[StateId]>,
    version: Version,
}

#[derive(Default)]
pub struct WaitLists {
    lists: TiVec<WaitListId, WaitList>,
    ids: Lookup<WaitListId>,
    followed: HashMap<(WaitListId, Symbol), Followed>,
    pub bytes: usize,
}

impl WaitLists {
    /// The list below an element that has reached these states, which are sorted.
    pub fn extend(&mut self, automaton: &Automaton, before: WaitListId, reached: &[StateId]) -> WaitListId {
        let waits = |&state: &StateId| automaton.states[state].may_have_descendant_edges();
        let mut added: Vec<_> = reached.iter().copied().filter(waits).collect();
        for (_, list) in chain(&self.lists, before) {
            added.retain(|state| list.added.binary_search(state).is_err());
        }
        if added.is_empty() {
            return before;
        }

        let hash = self.ids.hash((before, numbers(&added)));
        let is_sought = |list: &WaitList| list.before == before && *list.added == *added;
        if let Some(&known) = self.ids.find(hash, |&id| is_sought(&self.lists[id])) {
            return known;
        }
        self.bytes += OVERHEAD + size_of_val(&added[..]);
        let id = self.lists.push_and_get_key(WaitList { before, added: added.into() });
        self.ids.insert(hash, id);
        id
    }

    /// Adds the states to which the symbol's descendant edges lead from the whole list.
    pub fn follow(&mut self, automaton: &Automaton, last: WaitListId, symbol: Symbol, reached: &mut Vec<StateId>) {
        let changed = automaton.symbols.last_change(symbol);
        for (id, WaitList { added, .. }) in chain(&self.lists, last) {
            let is_remembered = added.len() > FEW_STATES;
            if is_remembered
                && let Some(known) = self.followed.get(&(id, symbol))
                && known.version >= changed
            {
                reached.extend_from_slice(&known.targets);
                continue;
            }

            let first = reached.len();
            follow_edges(automaton, added, Axis::Descendant, symbol, reached);
            if is_remembered {
                let followed = Followed { targets: reached[first..].into(), version: automaton.version };
                self.bytes += followed.bytes();
                self.bytes -= self.followed.insert((id, symbol), followed).map_or(0, |outdated| outdated.bytes());
            }
        }
    }
}

impl Followed {
    fn bytes(&self) -> usize {
        OVERHEAD + size_of_val(&*self.targets)
    }
}

/// A list, and all those before it.
fn chain(lists: &TiVec<WaitListId, WaitList>, last: WaitListId) -> impl Iterator<Item = (WaitListId, &WaitList)> {
    let with_id = |id| Some((id, lists.get(id)?));
    successors(with_id(last), move |(_, list)| with_id(list.before))
}
