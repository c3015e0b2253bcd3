//! An open element. Frames are used again, so the pass allocates only where it goes deeper or finds more than before.

use crate::engine::ids::{CandidateListId, FactId};
use crate::engine::index::fact_list::ensure_room;
use crate::xml::tree::NodeId;

/// Counts start tags, across documents, so that marks made with it need no clearing.
pub type Serial = u32;

#[derive(Default)]
pub struct Frame {
    pub list: CandidateListId,
    pub node: NodeId,
    pub serial: Serial,
    /// How many child elements have begun.
    pub children: u32,
    /// What probes found here and descendants sent up, perhaps with repeats.
    pub found: Vec<FactId>,
    /// The facts whose effects would change nothing more until this element closes.
    pub suppressed: Vec<FactId>,
}

impl Frame {
    #[inline]
    pub fn open(&mut self, list: CandidateListId, node: NodeId, serial: Serial) {
        self.list = list;
        self.node = node;
        self.serial = serial;
        self.children = 0;
        self.found.clear();
        self.suppressed.clear();
    }

    #[inline]
    pub fn add(&mut self, fact: FactId) {
        ensure_room(&mut self.found);
        self.found.push(fact);
    }
}
