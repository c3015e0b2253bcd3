//! Candidate lists, and the cache of the transitions between them: a lazy DFA over the combined NFA.
//!
//! Each thread has its own. It is dropped when the automaton changes, or when it outgrows its bound.

use std::ops::Range;

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::engine::index::Index;
use crate::engine::index::arena::{Lookup, NONE};
use crate::engine::index::automaton::{ANY_NAME, Automaton, StateId, Symbol, label, symbol_bit};
use crate::engine::index::facts::FactId;
use crate::engine::index::probes::{Method, ProbeId};
use crate::engine::twig::Field;
use crate::profile::shape::Conversion;
use crate::xml::Scopes;
use crate::xml::tree::ElementName;

/// The most bytes that one thread's cache holds, besides the lists of the open elements.
pub const BOUND: usize = if cfg!(test) { 64 << 10 } else { 64 << 20 };

pub type ListId = u32;
/// The symbols that one element name satisfies, interned.
pub type ClassId = u32;

/// The probes of a candidate list that read one field in one way.
pub struct Reading {
    pub field: u32,
    pub conversion: Option<Conversion>,
    /// Those that only hash the value come first.
    pub probes: Range<usize>,
    pub hashing: usize,
}

/// The states that are active at an element.
pub struct CandidateList {
    /// The states that the element reached, sorted.
    pub reached: Box<[StateId]>,
    /// The states with descendant edges that it or an ancestor reached, sorted.
    waiting: Box<[StateId]>,
    /// The facts that hold by reaching these states.
    pub facts: Box<[FactId]>,
    pub probes: Box<[ProbeId]>,
    pub at_start_tag: Box<[Reading]>,
    pub at_end_tag: Box<[Reading]>,
}

impl CandidateList {
    #[inline]
    pub fn has_reached(&self, state: StateId) -> bool {
        self.reached.binary_search(&state).is_ok()
    }

    /// Whether nothing at or below the element can match.
    pub fn is_dead(&self) -> bool {
        self.reached.is_empty() && self.waiting.is_empty()
    }
}

#[derive(Default)]
pub struct Dfa {
    epoch: u64,
    pub lists: Vec<CandidateList>,
    list_ids: Lookup<ListId>,
    transitions: HashMap<(ListId, ClassId), ListId>,
    classes: Vec<SmallVec<[Symbol; 4]>>,
    class_ids: HashMap<SmallVec<[Symbol; 4]>, ClassId>,
    pub bytes: usize,
    /// What the open elements' lists took when the cache was last dropped.
    floor: usize,
}

impl Dfa {
    pub fn start(&mut self, index: &Index, mut roots: Vec<StateId>) -> ListId {
        if self.epoch != index.automaton.epoch {
            *self = Self { epoch: index.automaton.epoch, ..Self::default() };
        }
        roots.sort_unstable();
        let waiting = with_descendant_edges(&index.automaton, &roots, &[]);
        self.intern(index, roots, waiting)
    }

    /// Classes are bounded by the automaton's symbols: all names that no query mentions share one.
    pub fn class(&mut self, automaton: &Automaton, name: &ElementName, scopes: &Scopes) -> ClassId {
        let fitting = automaton.symbols_named(&name.local).filter(|(_, qualifier)| name.fits(qualifier, scopes));
        *self.class_ids.entry(fitting.map(|(symbol, _)| symbol).chain([ANY_NAME]).collect()).or_insert_with_key(
            |symbols| {
                self.classes.push(symbols.clone());
                self.classes.len() as ClassId - 1
            },
        )
    }

    #[inline]
    pub fn next(&mut self, index: &Index, from: ListId, class: ClassId) -> ListId {
        match self.transitions.get(&(from, class)) {
            Some(&known) => known,
            None => self.promote(index, from, class),
        }
    }

    /// Moves the states that wait under this name to a new candidate list.
    #[inline(never)]
    fn promote(&mut self, index: &Index, from: ListId, class: ClassId) -> ListId {
        let (states, parent, symbols) =
            (&index.automaton.states, &self.lists[from as usize], &self.classes[class as usize]);
        let mut reached = Vec::new();
        for (sources, descendant) in [(&parent.reached, false), (&parent.waiting, true)] {
            for &source in sources {
                let state = &states[source];
                let awaited =
                    symbols.iter().filter(|&&symbol| state.awaited[usize::from(descendant)] & symbol_bit(symbol) != 0);
                reached.extend(awaited.filter_map(|&symbol| state.edges.get(label(symbol, descendant))));
            }
        }
        reached.sort_unstable();
        let waiting = with_descendant_edges(&index.automaton, &reached, &parent.waiting);
        let to = self.intern(index, reached, waiting);
        self.transitions.insert((from, class), to);
        self.bytes += 32;
        to
    }

    fn intern(&mut self, index: &Index, reached: Vec<StateId>, waiting: Vec<StateId>) -> ListId {
        let hash = self.list_ids.hash((&reached, &waiting));
        let is_it = |list: &CandidateList| *list.reached == *reached && *list.waiting == *waiting;
        if let Some(&known) = self.list_ids.find(hash, |&id| is_it(&self.lists[id as usize])) {
            return known;
        }
        let states = || reached.iter().map(|&state| &index.automaton.states[state]);
        let facts: Box<[_]> = states().map(|state| state.reached).filter(|&fact| fact != NONE).collect();
        let (probes, at_start_tag, at_end_tag) = readings(index, states().flat_map(|state| &state.probes).copied());
        self.bytes += 200
            + 4 * (reached.len() + waiting.len() + facts.len() + probes.len())
            + 32 * (at_start_tag.len() + at_end_tag.len());
        self.lists.push(CandidateList {
            reached: reached.into(),
            waiting: waiting.into(),
            facts,
            probes,
            at_start_tag,
            at_end_tag,
        });
        self.list_ids.insert(hash, self.lists.len() as ListId - 1);
        self.lists.len() as ListId - 1
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.bytes > self.floor + BOUND
    }

    /// Drops everything but the lists of the open elements, which get new ids.
    pub fn drop_all_but<'a>(&mut self, index: &Index, open: impl Iterator<Item = &'a mut ListId>) {
        let old = std::mem::take(&mut self.lists);
        (self.list_ids, self.transitions, self.bytes) = Default::default();
        for id in open {
            *id = self.intern(index, old[*id as usize].reached.to_vec(), old[*id as usize].waiting.to_vec());
        }
        self.floor = self.bytes;
    }
}

fn with_descendant_edges(automaton: &Automaton, reached: &[StateId], inherited: &[StateId]) -> Vec<StateId> {
    let mut waiting = inherited.to_vec();
    waiting.extend(reached.iter().filter(|&&state| automaton.states[state].awaited[1] != 0));
    // Two sorted runs, which the stable sort merges.
    waiting.sort();
    waiting.dedup();
    waiting
}

type Readings = Box<[Reading]>;

fn readings(index: &Index, probes: impl Iterator<Item = ProbeId>) -> (Box<[ProbeId]>, Readings, Readings) {
    let table = &index.facts.probes;
    let mut probes: Vec<_> = probes
        .map(|id| (&table.probes[id], id))
        .map(|(probe, id)| (probe.field, probe.conversion, probe.method != Method::Equal, id))
        .collect();
    probes.sort_unstable_by_key(|&(field, conversion, searches, _)| {
        (field, conversion.map(|conversion| conversion as u8), searches)
    });
    let (mut at_start_tag, mut at_end_tag, mut start) = (Vec::new(), Vec::new(), 0);
    for alike in probes.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (field, conversion, ..) = alike[0];
        let when =
            if matches!(table.fields.get(field), Field::Attribute(_)) { &mut at_start_tag } else { &mut at_end_tag };
        when.push(Reading {
            field,
            conversion,
            probes: start..start + alike.len(),
            hashing: alike.partition_point(|probe| !probe.2),
        });
        start += alike.len();
    }
    (probes.iter().map(|probe| probe.3).collect(), at_start_tag.into(), at_end_tag.into())
}
