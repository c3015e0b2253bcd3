//! What a pass found: the lists of rows that were triggered, and where the noted facts held.
//!
//! Finding an entry takes constant time, and clearing costs only what was found. The price is four bytes for every row
//! and fact in the index, of which only the pages that are touched take memory.

use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::prefetch::{WAVE, prefetch_rows};
use crate::engine::collections::Bits;
use crate::engine::ids::{FactId, Id, RowId};
use crate::engine::index::{Index, Row};
use crate::xml::tree::NodeId;

/// Observations are made for rows that may never be triggered, so in one document there are only so many.
const MOST_OBSERVATIONS: usize = if cfg!(test) { 50 } else { 2 << 20 };

/// A row whose trigger held.
#[derive(Clone, Copy)]
pub struct Triggered<'a> {
    pub id: RowId,
    pub row: &'a Row,
    /// The first row of its list. All of those have the same anchors.
    pub list: RowId,
    /// In document order, if the row asked for them.
    pub anchors: &'a [NodeId],
}

/// Lists of rows are known by their first.
#[derive(Default)]
pub struct Hits {
    without_anchors: Vec<RowId>,
    /// The same.
    is_triggered: Bits<RowId>,
    anchors: NodeLists<RowId>,
    noted: NodeLists<FactId>,
    /// Also those that were not noted.
    observations: usize,
}

impl Hits {
    /// An empty set with room for the ids below these bounds.
    pub(super) fn below(rows: usize, facts: usize) -> Self {
        Self {
            without_anchors: Vec::new(),
            is_triggered: Bits::below(rows),
            anchors: NodeLists::below(rows),
            noted: NodeLists::below(facts),
            observations: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        for list in self.without_anchors.drain(..) {
            self.is_triggered.remove(list);
        }
        self.anchors.lists.clear();
        self.noted.lists.clear();
        self.observations = 0;
    }

    #[inline]
    pub(super) fn trigger(&mut self, list: RowId) {
        if !self.is_triggered.contains(list) {
            self.is_triggered.insert(list);
            self.without_anchors.push(list);
        }
    }

    #[inline]
    pub(super) fn trigger_at(&mut self, list: RowId, anchor: NodeId) {
        self.anchors.add(list, anchor);
    }

    #[inline]
    pub(super) fn note(&mut self, fact: FactId, node: NodeId) {
        self.noted.add(fact, node);
    }

    #[inline]
    pub(super) fn observe(&mut self, fact: FactId, node: NodeId) {
        self.observations += 1;
        if self.has_all_observations() {
            self.note(fact, node);
        }
    }

    /// If not, nothing may be concluded from where an observed fact held.
    #[inline]
    pub fn has_all_observations(&self) -> bool {
        self.observations <= MOST_OBSERVATIONS
    }

    /// Elements are noted as they close, so an inner one comes before an outer one until this has run.
    pub(super) fn sort_nodes(&mut self) {
        self.anchors.sort();
        self.noted.sort();
    }

    /// How many lists of rows were triggered.
    pub fn len(&self) -> usize {
        self.without_anchors.len() + self.anchors.lists.len()
    }

    /// The elements at which a noted fact held, in document order.
    pub fn nodes(&self, fact: FactId) -> &[NodeId] {
        self.noted.position(fact).map_or(&[], |position| &self.noted.lists[position].nodes)
    }

    #[inline]
    pub fn visit_rows<'a>(&'a self, index: &'a Index, mut visitor: impl FnMut(Triggered<'a>)) {
        let mut visit_list = |list, anchors| {
            let mut id = list;
            while let Some(row) = index.rows.get(id) {
                visitor(Triggered { id, row, list, anchors });
                id = row.next;
            }
        };
        for wave in self.without_anchors.chunks(WAVE) {
            prefetch_rows(wave.iter().map(|&list| &index.rows[list]));
            for &list in wave {
                visit_list(list, &[]);
            }
        }
        for wave in self.anchors.lists.chunks(WAVE) {
            prefetch_rows(wave.iter().map(|list| &index.rows[list.id]));
            for list in wave {
                visit_list(list.id, &list.nodes);
            }
        }
    }
}

struct NodeList<I> {
    id: I,
    nodes: SmallVec<[NodeId; 4]>,
}

/// A sparse map from ids to elements.
#[derive(Default)]
struct NodeLists<I> {
    lists: Vec<NodeList<I>>,
    /// Each id's place in `lists`, which is valid only if that entry names it.
    positions: TiVec<I, u32>,
}

impl<I: Id> NodeLists<I> {
    fn below(bound: usize) -> Self {
        Self { lists: Vec::new(), positions: ti_vec![0; bound] }
    }

    #[inline]
    fn position(&self, id: I) -> Option<usize> {
        let position = self.positions[id] as usize;
        (self.lists.get(position)?.id == id).then_some(position)
    }

    #[inline]
    fn add(&mut self, id: I, node: NodeId) {
        let position = self.position(id).unwrap_or_else(|| {
            self.positions[id] = self.lists.len() as u32;
            self.lists.push(NodeList { id, nodes: SmallVec::new() });
            self.lists.len() - 1
        });
        let nodes = &mut self.lists[position].nodes;
        if nodes.last() != Some(&node) {
            nodes.push(node);
        }
    }

    fn sort(&mut self) {
        for NodeList { nodes, .. } in &mut self.lists {
            if nodes.len() > 1 {
                nodes.sort_unstable();
                nodes.dedup();
            }
        }
    }
}
