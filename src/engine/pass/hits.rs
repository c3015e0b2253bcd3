//! What a pass found: the lists of rows that were triggered, and where the noted facts held.
//!
//! Its tables grow with what is found, but for one bit for each row, so they mostly stay in the processor's cache.

use foldhash::HashMap;
use smallvec::SmallVec;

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
    /// An empty set with room for the rows below this bound.
    pub(super) fn below(rows: usize) -> Self {
        Self { is_triggered: Bits::below(rows), ..Self::default() }
    }

    pub(super) fn clear(&mut self) {
        for list in self.without_anchors.drain(..) {
            self.is_triggered.remove(list);
        }
        self.anchors.clear();
        self.noted.clear();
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
        self.noted.positions.get(&fact).map_or(&[], |&position| &self.noted.lists[position as usize].nodes)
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

/// Elements by id, in the order in which the ids came.
#[derive(Default)]
struct NodeLists<I> {
    lists: Vec<NodeList<I>>,
    /// In `lists`.
    positions: HashMap<I, u32>,
}

impl<I: Id> NodeLists<I> {
    /// After one large document, clearing must not cost each small one as much.
    fn clear(&mut self) {
        self.positions.clear();
        self.positions.shrink_to(4 * self.lists.len());
        self.lists.clear();
    }

    #[inline]
    fn add(&mut self, id: I, node: NodeId) {
        let position = *self.positions.entry(id).or_insert_with(|| {
            self.lists.push(NodeList { id, nodes: SmallVec::new() });
            self.lists.len() as u32 - 1
        });
        let nodes = &mut self.lists[position as usize].nodes;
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
