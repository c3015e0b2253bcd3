//! The combined NFA: every group's FSM, with the states of common path prefixes shared.
//!
//! A state's outgoing edges are its wait lists: the states that wait, under a name, for it to become a candidate.

use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::HashMap;
use smallvec::SmallVec;
use thin_vec::ThinVec;

use super::arena::{Arena, NONE};
use super::pairs::Pairs;
use crate::engine::twig::Edge;
use crate::profile::shape::{Name, Qualifier};

pub type StateId = u32;
/// A name test, interned.
pub type Symbol = u32;
/// The symbol of `*`.
pub const ANY_NAME: Symbol = 0;

/// An edge's key: its symbol, and whether it is a descendant step.
#[inline]
pub fn label(symbol: Symbol, descendant: bool) -> u32 {
    symbol << 1 | u32::from(descendant)
}

/// A symbol's bit in [`State::awaited`]. Only `*` has the lowest.
#[inline]
pub fn symbol_bit(symbol: Symbol) -> u64 {
    if symbol == ANY_NAME { 1 } else { 2 << (symbol % 63) }
}

pub struct State {
    pub edges: Pairs,
    /// A filter of the symbols on its child edges and on its descendant edges. It may have bits too many.
    pub awaited: [u64; 2],
    /// The fact that an element reached this state, if anything depends on that.
    pub reached: u32,
    pub probes: ThinVec<u32>,
    parent: StateId,
    label: u32,
    holders: u32,
}

pub struct Automaton {
    pub states: Arena<State>,
    roots: HashMap<Option<String>, StateId>,
    /// By local name. Each symbol has a count of the edges that carry it.
    symbols: HashMap<String, SmallVec<[Symbol; 1]>>,
    names: Arena<(Name, u32)>,
    /// Changes whenever a cached candidate list could be out of date. No two automata share a value.
    pub epoch: u64,
}

fn new_epoch() -> u64 {
    static EPOCHS: AtomicU64 = AtomicU64::new(1);
    EPOCHS.fetch_add(1, Ordering::Relaxed)
}

impl Default for Automaton {
    fn default() -> Self {
        let mut names = Arena::default();
        names.insert((Name { qualifier: Qualifier::Any, local: "*".into() }, 1));
        Self {
            states: Arena::default(),
            roots: HashMap::default(),
            symbols: HashMap::default(),
            names,
            epoch: new_epoch(),
        }
    }
}

impl Automaton {
    pub fn touch(&mut self) {
        self.epoch = new_epoch();
    }

    /// The state at the end of this edge, made if need be, with one more holder.
    pub fn hold(&mut self, parent: StateId, edge: &Edge) -> StateId {
        let state = match edge {
            Edge::Root(source) => self.roots.get(source).copied().unwrap_or_else(|| {
                let root = self.add_state(NONE, 0);
                self.roots.insert(source.clone(), root);
                root
            }),
            Edge::Child(name) | Edge::Descendant(name) => {
                let descendant = matches!(edge, Edge::Descendant(_));
                let symbol = name.as_ref().map_or(ANY_NAME, |name| self.symbol(name));
                let label = label(symbol, descendant);
                self.states[parent].edges.get(label).unwrap_or_else(|| {
                    let state = self.add_state(parent, label);
                    self.names[symbol].1 += 1;
                    self.states[parent].edges.insert(label, state);
                    self.states[parent].awaited[usize::from(descendant)] |= symbol_bit(symbol);
                    state
                })
            }
        };
        self.states[state].holders += 1;
        state
    }

    fn add_state(&mut self, parent: StateId, label: u32) -> StateId {
        self.touch();
        self.states.insert(State {
            edges: Pairs::Empty,
            awaited: [0; 2],
            reached: NONE,
            probes: ThinVec::new(),
            parent,
            label,
            holders: 0,
        })
    }

    fn symbol(&mut self, name: &Name) -> Symbol {
        let known =
            self.symbols_named(&name.local).find(|(_, other)| **other == name.qualifier).map(|(symbol, _)| symbol);
        known.unwrap_or_else(|| {
            let symbol = self.names.insert((name.clone(), 0));
            self.symbols.entry(name.local.clone()).or_default().push(symbol);
            symbol
        })
    }

    /// A state must be released before its parent.
    pub fn release(&mut self, id: StateId) {
        self.states[id].holders -= 1;
        if self.states[id].holders > 0 {
            return;
        }
        self.touch();
        let state = self.states.remove(id);
        if state.parent == NONE {
            return self.roots.retain(|_, root| *root != id);
        }
        let parent = &mut self.states[state.parent];
        parent.edges.remove(state.label);
        if parent.edges.is_empty() {
            parent.awaited = [0; 2];
        }
        self.release_symbol(state.label >> 1);
    }

    fn release_symbol(&mut self, symbol: Symbol) {
        self.names[symbol].1 -= 1;
        if self.names[symbol].1 == 0 {
            let (name, _) = self.names.remove(symbol);
            let others = self.symbols.entry(name.local.clone()).or_default();
            others.retain(|other| *other != symbol);
            if others.is_empty() {
                self.symbols.remove(&name.local);
            }
        }
    }

    pub fn symbols_named(&self, local: &str) -> impl Iterator<Item = (Symbol, &Qualifier)> {
        self.symbols.get(local).into_iter().flatten().map(|&symbol| (symbol, &self.names[symbol].0.qualifier))
    }

    pub fn root(&self, source: Option<&str>) -> Option<StateId> {
        self.roots.get(&source.map(str::to_owned)).copied()
    }

    pub fn roots(&self) -> impl Iterator<Item = (Option<&str>, StateId)> {
        self.roots.iter().map(|(source, &root)| (source.as_deref(), root))
    }
}
