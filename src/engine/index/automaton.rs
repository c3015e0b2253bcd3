//! The combined NFA: every group's FSM, with the states of common path prefixes shared.
//!
//! It is a trie for each source, so a group costs at most one state for each of its steps: `/a/b/c` and `/a/b/d` take
//! five states, the start state included. A state's outgoing edges are its wait lists: the states that wait, under a
//! name, for it to become a candidate.

use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::HashMap;
use thin_vec::ThinVec;
use typed_index_collections::{TiSlice, TiVec};

use super::symbols::{Symbols, Version};
use crate::engine::collections::{Arena, Pairs};
use crate::engine::ids::{FactId, Id, ProbeId, StateId, StepId, Symbol};
use crate::engine::twig::{Edge, Twig};
use crate::profile::shape::Name;

#[derive(Clone, Copy)]
pub enum Axis {
    Child,
    Descendant,
}

/// An edge's symbol, with its axis in the lowest bit.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Label(u32);

impl Label {
    #[inline]
    fn new(symbol: Symbol, axis: Axis) -> Self {
        Self((symbol.number() << 1) | axis as u32)
    }

    fn symbol(self) -> Symbol {
        Symbol::from_number(self.0 >> 1)
    }
}

/// A Bloom filter of one word. It may admit a symbol that was never inserted.
#[derive(Clone, Copy, Default)]
struct SymbolFilter(u64);

impl SymbolFilter {
    /// `*` is asked about for every element, so it has the lowest bit to itself.
    #[inline]
    fn bit(symbol: Symbol) -> u64 {
        if symbol == Symbol::ANY_NAME { 1 } else { 2 << (symbol.number() % (u64::BITS - 1)) }
    }

    fn insert(&mut self, symbol: Symbol) {
        self.0 |= Self::bit(symbol);
    }

    #[inline]
    fn admits(self, symbol: Symbol) -> bool {
        self.0 & Self::bit(symbol) != 0
    }

    #[inline]
    fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// What the pass reads of a state, in one cache line.
#[derive(Default)]
#[repr(align(64))]
pub struct State {
    pub edges: Pairs<Label, StateId>,
    /// The symbols on its edges, by [`Axis`]. This spares most searches of `edges`, which may lie elsewhere in memory.
    awaited: [SymbolFilter; 2],
    /// The fact that an element reached this state, or [`FactId::NONE`] if nothing depends on that.
    pub reached: FactId,
    /// By levels: the fact that then holds at the ancestor so many up.
    pub sends_up: Pairs<u32, FactId>,
    pub probes: ThinVec<ProbeId>,
    /// Whether some fact asks if an element has reached it.
    pub is_watched: bool,
}

const _: () = assert!(size_of::<State>() == 64);

/// What only adding and removing need of a state.
struct Bookkeeping {
    /// [`StateId::NONE`] for a start state.
    parent: StateId,
    /// That of the edge from its parent.
    label: Label,
    references: u32,
    watchers: u32,
}

impl State {
    #[inline]
    pub fn may_follow(&self, axis: Axis, symbol: Symbol) -> bool {
        self.awaited[axis as usize].admits(symbol)
    }

    /// The state at the end of this edge, if there is one.
    #[inline]
    pub fn follow(&self, axis: Axis, symbol: Symbol) -> Option<StateId> {
        self.edges.get(Label::new(symbol, axis))
    }

    #[inline]
    pub fn may_have_descendant_edges(&self) -> bool {
        !self.awaited[Axis::Descendant as usize].is_empty()
    }
}

/// No two automata have the same one, and none has the default.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Identity(u64);

impl Identity {
    fn unused() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

pub struct Automaton {
    pub states: Arena<StateId, State>,
    /// Under the same ids.
    bookkeeping: Arena<StateId, Bookkeeping>,
    pub symbols: Symbols,
    /// The start state of each source. `None` stands for any source.
    roots: HashMap<Option<String>, StateId>,
    pub identity: Identity,
    pub version: Version,
}

impl Default for Automaton {
    fn default() -> Self {
        Self {
            states: Arena::default(),
            bookkeeping: Arena::default(),
            symbols: Symbols::default(),
            roots: HashMap::default(),
            identity: Identity::unused(),
            version: Version::default(),
        }
    }
}

impl Automaton {
    /// Outdates the cached transitions that lead to this state, which are those on the names that its edge takes.
    pub fn note_change(&mut self, state: StateId) {
        self.version = self.version.next();
        let state = &self.bookkeeping[state];
        if state.parent != StateId::NONE {
            self.symbols.note_change(state.label.symbol(), self.version);
        }
    }

    pub fn watch(&mut self, state: StateId) {
        self.bookkeeping[state].watchers += 1;
        if !self.states[state].is_watched {
            self.states[state].is_watched = true;
            self.note_change(state);
        }
    }

    /// A cached list may go on noting it, which does no harm.
    pub fn unwatch(&mut self, state: StateId) {
        self.bookkeeping[state].watchers -= 1;
        self.states[state].is_watched = self.bookkeeping[state].watchers > 0;
    }

    pub fn root(&self, source: Option<&str>) -> Option<StateId> {
        self.roots.get(&source.map(str::to_owned)).copied()
    }

    pub fn roots(&self) -> impl Iterator<Item = (Option<&str>, StateId)> {
        self.roots.iter().map(|(source, &root)| (source.as_deref(), root))
    }

    /// The state of each of the twig's steps, made if need be, with one more reference.
    pub fn acquire_states(&mut self, twig: &Twig) -> Box<TiSlice<StepId, StateId>> {
        let mut states = TiVec::with_capacity(twig.steps.len());
        for step in &twig.steps {
            let state = match &step.edge {
                Edge::Root(source) => self.intern_root(source),
                Edge::Child(name) => self.intern_edge(states[step.parent], Axis::Child, name.as_ref()),
                Edge::Descendant(name) => self.intern_edge(states[step.parent], Axis::Descendant, name.as_ref()),
            };
            self.bookkeeping[state].references += 1;
            states.push(state);
        }
        states.into_boxed_slice()
    }

    fn intern_root(&mut self, source: &Option<String>) -> StateId {
        if let Some(&known) = self.roots.get(source) {
            return known;
        }

        let root = self.add_state(StateId::NONE, Label::default());
        self.roots.insert(source.clone(), root);
        root
    }

    /// Gives the state at the end of the edge.
    fn intern_edge(&mut self, parent: StateId, axis: Axis, name: Option<&Name>) -> StateId {
        let symbol = name.map_or(Symbol::ANY_NAME, |name| self.symbols.intern(name));
        let label = Label::new(symbol, axis);
        if let Some(known) = self.states[parent].edges.get(label) {
            return known;
        }

        let state = self.add_state(parent, label);
        self.symbols.acquire(symbol);

        if matches!(axis, Axis::Descendant) && !self.states[parent].may_have_descendant_edges() {
            self.note_change(parent);
        }
        let parent = &mut self.states[parent];
        parent.edges.insert(label, state);
        parent.awaited[axis as usize].insert(symbol);
        state
    }

    fn add_state(&mut self, parent: StateId, label: Label) -> StateId {
        let state = self.states.insert(State { reached: FactId::NONE, ..State::default() });
        self.bookkeeping.insert(Bookkeeping { parent, label, references: 0, watchers: 0 });
        self.note_change(state);
        state
    }

    pub fn release_states(&mut self, states: &TiSlice<StepId, StateId>) {
        // Backwards, so that a state goes before its parent.
        for &id in states.iter().rev() {
            self.bookkeeping[id].references -= 1;
            if self.bookkeeping[id].references == 0 {
                self.remove_state(id);
            }
        }
    }

    fn remove_state(&mut self, id: StateId) {
        self.note_change(id);
        self.states.remove(id);
        let state = self.bookkeeping.remove(id);
        if state.parent == StateId::NONE {
            self.roots.retain(|_, root| *root != id);
            return;
        }

        let parent = &mut self.states[state.parent];
        parent.edges.remove(state.label);
        if parent.edges.is_empty() {
            parent.awaited = Default::default();
        }
        self.symbols.release(state.label.symbol());
    }
}
