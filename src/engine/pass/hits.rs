//! What a pass found. A *hit* is a fact that held in the document, and that triggers rows or has its elements noted.
//!
//! It is a sparse set: finding a fact's hit takes constant time, and clearing costs only what was found. The price is
//! four bytes for every fact in the index, of which only the pages that are touched take memory.

use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::prefetch::{WAVE, prefetch_rows};
use crate::engine::ids::{FactId, RowId};
use crate::engine::index::{Index, Row};
use crate::xml::tree::NodeId;

pub struct Hit {
    fact: FactId,
    /// [`RowId::NONE`] if it triggers no row.
    pub first_row: RowId,
    /// Where it held, if that is noted.
    pub nodes: SmallVec<[NodeId; 4]>,
}

/// A row whose trigger held.
#[derive(Clone, Copy)]
pub struct Triggered<'a> {
    pub id: RowId,
    pub row: &'a Row,
    /// Where it held, if the row asked for that.
    pub anchors: &'a [NodeId],
}

#[derive(Default)]
pub struct Hits {
    hits: Vec<Hit>,
    /// Each fact's place in `hits`, which is valid only if that entry names it.
    positions: TiVec<FactId, u32>,
}

impl Hits {
    /// An empty set with room for the facts below this bound.
    pub(super) fn below(bound: usize) -> Self {
        Self { hits: Vec::new(), positions: ti_vec![0; bound] }
    }

    pub(super) fn clear(&mut self) {
        self.hits.clear();
    }

    /// The fact's hit, made if need be.
    #[inline]
    pub(super) fn entry(&mut self, fact: FactId) -> &mut Hit {
        let position = &mut self.positions[fact];
        let is_new = self.hits.get(*position as usize).is_none_or(|hit| hit.fact != fact);
        if is_new {
            *position = self.hits.len() as u32;
            self.hits.push(Hit { fact, first_row: RowId::NONE, nodes: SmallVec::new() });
        }
        &mut self.hits[*position as usize]
    }

    /// Elements are noted as they close, so an inner one comes before an outer one until this has run.
    pub(super) fn sort_nodes(&mut self) {
        for hit in &mut self.hits {
            if hit.nodes.len() > 1 {
                hit.nodes.sort_unstable();
            }
        }
    }

    pub fn as_slice(&self) -> &[Hit] {
        &self.hits
    }

    /// The elements at which a noted fact held, in document order.
    pub fn nodes(&self, fact: FactId) -> &[NodeId] {
        match self.hits.get(self.positions[fact] as usize) {
            Some(hit) if hit.fact == fact => &hit.nodes,
            _ => &[],
        }
    }

    #[inline]
    pub fn visit_rows<'a>(&'a self, index: &'a Index, mut visitor: impl FnMut(Triggered<'a>)) {
        for wave in self.hits.chunks(WAVE) {
            prefetch_rows(wave.iter().filter_map(|hit| index.rows.get(hit.first_row)));

            for hit in wave {
                let mut id = hit.first_row;
                while let Some(row) = index.rows.get(id) {
                    visitor(Triggered { id, row, anchors: &hit.nodes });
                    id = row.next;
                }
            }
        }
    }
}
