//! A lazy DFA over the combined NFA: the candidate lists that documents have led to, and the transitions between them.
//!
//! A transition that was taken before costs one look-up, however many states are active. A new one costs a visit to
//! each of them. The whole DFA could be exponentially large, so each thread keeps only what it has met, and drops that
//! when it outgrows [`MOST_BYTES`] or the automaton changes.
//!
//! With the queries `/a/b` and `//b`, the document `<a><b/><b/></a>` makes three lists and two transitions, and its
//! second `b` finds its transition ready:
//!
//! ```text
//!            the document        <a>         <b>
//! reached    start          a→   /a     b→   /a/b, //b
//! waiting    start               start       start
//! ```

use foldhash::HashMap;
use smallvec::SmallVec;
use typed_index_collections::TiVec;

use super::candidates::CandidateList;
use crate::engine::collections::Lookup;
use crate::engine::ids::{CandidateListId, ClassId, StateId, Symbol, numbers};
use crate::engine::index::Index;
use crate::engine::index::automaton::{Automaton, Axis, Epoch};
use crate::xml::Scopes;
use crate::xml::tree::ElementName;

/// What one thread's cache may take, besides the lists of the open elements.
pub const MOST_BYTES: usize = if cfg!(test) { 64 << 10 } else { 64 << 20 };
/// About what a transition takes, with the free room in its table.
const TRANSITION_BYTES: usize = 32;

/// The symbols that one element name satisfies.
type Class = SmallVec<[Symbol; 4]>;

#[derive(PartialEq, Eq, Hash)]
struct Transition {
    from: CandidateListId,
    class: ClassId,
}

#[derive(Default)]
pub struct Dfa {
    /// That of the automaton which it was made from.
    epoch: Epoch,
    pub lists: TiVec<CandidateListId, CandidateList>,
    /// By states.
    list_ids: Lookup<CandidateListId>,
    transitions: HashMap<Transition, CandidateListId>,
    classes: TiVec<ClassId, Class>,
    class_ids: HashMap<Class, ClassId>,
    bytes: usize,
    /// What the open elements' lists took when the cache was last dropped.
    bytes_kept: usize,
}

impl Dfa {
    /// The candidate list of a document's own node.
    pub fn start(&mut self, index: &Index, mut roots: Vec<StateId>) -> CandidateListId {
        let epoch = index.automaton.epoch();
        if self.epoch != epoch {
            *self = Self { epoch, ..Self::default() };
        }

        roots.sort_unstable();
        let waiting = waiting_states(&index.automaton, &roots, &[]);
        self.intern(index, roots, waiting)
    }

    /// Classes are bounded by the automaton's symbols: all names that no query mentions share one.
    pub fn class(&mut self, automaton: &Automaton, name: &ElementName, scopes: &Scopes) -> ClassId {
        let mut class = Class::new();
        for (symbol, qualifier) in automaton.symbols.named(&name.local) {
            if name.fits(qualifier, scopes) {
                class.push(symbol);
            }
        }
        class.push(Symbol::ANY_NAME);

        *self.class_ids.entry(class).or_insert_with_key(|class| self.classes.push_and_get_key(class.clone()))
    }

    /// The candidate list of a child element.
    #[inline]
    pub fn next(&mut self, index: &Index, from: CandidateListId, class: ClassId) -> CandidateListId {
        match self.transitions.get(&Transition { from, class }) {
            Some(&known) => known,
            None => self.promote(index, from, class),
        }
    }

    /// Moves the states that wait under this name to a new candidate list.
    // Kept out of line, so that the usual case in `next` stays small.
    #[inline(never)]
    fn promote(&mut self, index: &Index, from: CandidateListId, class: ClassId) -> CandidateListId {
        let automaton = &index.automaton;
        let parent = &self.lists[from];
        let symbols = &self.classes[class];

        let mut reached = Vec::new();
        follow_edges(automaton, &parent.reached, Axis::Child, symbols, &mut reached);
        follow_edges(automaton, &parent.waiting, Axis::Descendant, symbols, &mut reached);
        reached.sort_unstable();
        let waiting = waiting_states(automaton, &reached, &parent.waiting);

        let to = self.intern(index, reached, waiting);
        self.transitions.insert(Transition { from, class }, to);
        self.bytes += TRANSITION_BYTES;
        to
    }

    fn intern(&mut self, index: &Index, reached: Vec<StateId>, waiting: Vec<StateId>) -> CandidateListId {
        let hash = self.list_ids.hash((numbers(&reached), numbers(&waiting)));
        if let Some(&known) = self.list_ids.find(hash, |&id| self.lists[id].has_states(&reached, &waiting)) {
            return known;
        }

        let list = CandidateList::new(index, reached, waiting);
        self.bytes += list.bytes();
        let id = self.lists.push_and_get_key(list);
        self.list_ids.insert(hash, id);
        id
    }

    #[cfg(test)]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.bytes > self.bytes_kept + MOST_BYTES
    }

    /// Drops everything but the lists of the open elements, which get new ids.
    pub fn drop_all_but<'a>(&mut self, index: &Index, open: impl Iterator<Item = &'a mut CandidateListId>) {
        let old_lists = std::mem::take(&mut self.lists);
        self.list_ids = Lookup::default();
        self.transitions = HashMap::default();
        self.bytes = 0;

        for id in open {
            let list = &old_lists[*id];
            *id = self.intern(index, list.reached.to_vec(), list.waiting.to_vec());
        }
        self.bytes_kept = self.bytes;
    }
}

#[inline]
fn follow_edges(automaton: &Automaton, from: &[StateId], axis: Axis, symbols: &[Symbol], reached: &mut Vec<StateId>) {
    for &id in from {
        let state = &automaton.states[id];
        reached.extend(symbols.iter().filter_map(|&symbol| state.follow(axis, symbol)));
    }
}

/// The states whose descendant edges are open below an element: its parent's, and those that it reached itself.
fn waiting_states(automaton: &Automaton, reached: &[StateId], inherited: &[StateId]) -> Vec<StateId> {
    let mut waiting = inherited.to_vec();
    waiting.extend(reached.iter().filter(|&&state| automaton.states[state].may_have_descendant_edges()));
    // Two sorted runs, which the stable sort merges.
    waiting.sort();
    waiting.dedup();
    waiting
}
