//! Where the pass has seen a row's necessary tests hold. A pattern that has such a test inside it need only be tried at
//! the elements around those: for a place in an alert of 240 areas, at one area.

use crate::profile::shape::SlotSet;
use crate::xml::tree::{NodeId, Tree};

pub struct Clue<'a> {
    /// Those that the test reads.
    pub slots: SlotSet,
    /// It fails unless one of the slots has an element of these lists, each of which is in document order.
    pub places: Vec<&'a [NodeId]>,
}

impl Clue<'_> {
    /// For a pattern that binds these slots, at an element of the arriving document.
    pub fn rules_out(&self, bound: SlotSet, tree: &Tree, node: NodeId) -> bool {
        let has_one_within = |places: &&[NodeId]| {
            let first = places.partition_point(|&place| place < node);
            places.get(first).is_some_and(|&place| place < tree.node(node).after)
        };
        self.slots.is_subset(bound) && !self.places.iter().any(has_one_within)
    }
}
