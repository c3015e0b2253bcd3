//! A lazy DFA over the combined NFA: the candidate lists that documents have led to, and the transitions between them.
//!
//! A transition that was taken before costs one look-up, however many states are active. A new one costs a visit to
//! each of them. The whole DFA could be exponentially large, so each thread keeps only what it has met, and drops that
//! when it outgrows [`MOST_BYTES`]. A change to the automaton outdates only the transitions on the names that lead to
//! the changed states.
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
use super::edges::follow_edges;
use super::prefetch::prefetch_states;
use super::waiting::WaitLists;
use crate::engine::collections::Lookup;
use crate::engine::ids::{CandidateListId, ClassId, StateId, Symbol, WaitListId, numbers};
use crate::engine::index::Index;
use crate::engine::index::automaton::{Automaton, Axis, Identity};
use crate::engine::index::symbols::Version;
use crate::xml::Scopes;
use crate::xml::tree::ElementName;

/// What one thread's cache may take, besides the lists of the open elements.
pub const MOST_BYTES: usize = if cfg!(test) { 64 << 10 } else { 64 << 20 };
/// About what a transition takes, with the free room in its table.
const TRANSITION_BYTES: usize = 48;
/// Names come and go with profiles, and their classes would otherwise only add up.
const MOST_CLASSES: usize = 1 << 18;

/// The symbols that one element name satisfies.
type Symbols = SmallVec<[Symbol; 4]>;

struct Class {
    symbols: Symbols,
    /// The last change that concerned any of them, as of the last document that had such a name.
    changed: Version,
}

#[derive(PartialEq, Eq, Hash)]
struct Transition {
    from: CandidateListId,
    class: ClassId,
}

struct Target {
    list: CandidateListId,
    /// That of the automaton which it was worked out from.
    version: Version,
}

#[derive(Default)]
pub struct Dfa {
    /// The one that it was made from.
    automaton: Identity,
    pub lists: TiVec<CandidateListId, CandidateList>,
    /// By states.
    list_ids: Lookup<CandidateListId>,
    wait_lists: WaitLists,
    transitions: HashMap<Transition, Target>,
    classes: TiVec<ClassId, Class>,
    class_ids: HashMap<Symbols, ClassId>,
    /// Of the lists and transitions.
    bytes: usize,
    /// What the open elements' lists took when the cache was last dropped.
    bytes_kept: usize,
    /// A buffer for the states of a new list.
    reached: Vec<StateId>,
    #[cfg(test)]
    pub promotions: usize,
}

impl Dfa {
    /// The candidate list of a document's own node.
    pub fn start(&mut self, index: &Index, mut roots: Vec<StateId>) -> CandidateListId {
        let automaton = index.automaton.identity;
        if self.automaton != automaton || self.classes.len() > MOST_CLASSES {
            *self = Self { automaton, ..Self::default() };
        }

        roots.sort_unstable();
        self.intern(index, &roots, WaitListId::NONE)
    }

    /// Classes are bounded by the automaton's symbols: all names that no query mentions share one.
    pub fn class(&mut self, automaton: &Automaton, name: &ElementName, scopes: &Scopes) -> ClassId {
        let mut symbols = Symbols::new();
        for (symbol, qualifier) in automaton.symbols.named(&name.local) {
            if name.fits(qualifier, scopes) {
                symbols.push(symbol);
            }
        }
        symbols.push(Symbol::ANY_NAME);

        let changed = symbols.iter().map(|&symbol| automaton.symbols.last_change(symbol)).max().unwrap_or_default();
        let add = |symbols: &Symbols| self.classes.push_and_get_key(Class { symbols: symbols.clone(), changed });
        let id = *self.class_ids.entry(symbols).or_insert_with_key(add);
        self.classes[id].changed = changed;
        id
    }

    /// The candidate list of a child element.
    #[inline]
    pub fn next(&mut self, index: &Index, from: CandidateListId, class: ClassId) -> CandidateListId {
        match self.transitions.get(&Transition { from, class }) {
            Some(known) if known.version >= self.classes[class].changed => known.list,
            _ => self.promote(index, from, class),
        }
    }

    /// Moves the states that wait under this name to a new candidate list.
    // Kept out of line, so that the usual case in `next` stays small.
    #[inline(never)]
    fn promote(&mut self, index: &Index, from: CandidateListId, class: ClassId) -> CandidateListId {
        let automaton = &index.automaton;
        let parent = &self.lists[from];
        let symbols = &self.classes[class].symbols;

        let mut reached = std::mem::take(&mut self.reached);
        reached.clear();
        for &symbol in symbols {
            follow_edges(automaton, &parent.reached, Axis::Child, symbol, &mut reached);
            self.wait_lists.follow(automaton, parent.waiting, symbol, &mut reached);
        }
        prefetch_states(automaton, &reached);
        reached.sort_unstable();

        let list = self.intern(index, &reached, parent.waiting);
        self.reached = reached;
        if self.transitions.insert(Transition { from, class }, Target { list, version: automaton.version }).is_none() {
            self.bytes += TRANSITION_BYTES;
        }
        #[cfg(test)]
        {
            self.promotions += 1;
        }
        list
    }

    /// One that is known keeps its id, and with it its own transitions, but is brought up to date.
    fn intern(&mut self, index: &Index, reached: &[StateId], inherited: WaitListId) -> CandidateListId {
        let waiting = self.wait_lists.extend(&index.automaton, inherited, reached);
        let hash = self.list_ids.hash((numbers(reached), waiting));
        let known = self.list_ids.find(hash, |&id| self.lists[id].has_states(reached, waiting)).copied();
        if let Some(id) = known
            && self.lists[id].version == index.automaton.version
        {
            return id;
        }

        let list = CandidateList::new(index, reached, waiting);
        self.bytes += list.bytes();
        if let Some(id) = known {
            self.bytes -= std::mem::replace(&mut self.lists[id], list).bytes();
            return id;
        }
        let id = self.lists.push_and_get_key(list);
        self.list_ids.insert(hash, id);
        id
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes + self.wait_lists.bytes
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.bytes() > self.bytes_kept + MOST_BYTES
    }

    /// Drops everything but the lists of the open elements, which get new ids. The outermost comes first.
    pub fn drop_all_but<'a>(&mut self, index: &Index, open: impl Iterator<Item = &'a mut CandidateListId>) {
        let old_lists = std::mem::take(&mut self.lists);
        self.list_ids = Lookup::default();
        self.wait_lists = WaitLists::default();
        self.transitions = HashMap::default();
        self.bytes = 0;

        let mut inherited = WaitListId::NONE;
        for id in open {
            *id = self.intern(index, &old_lists[*id].reached, inherited);
            inherited = self.lists[*id].waiting;
        }
        self.bytes_kept = self.bytes();
    }
}
