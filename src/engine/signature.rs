//! A hash that is equal for the observed rows which have the same result in one document.

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::ids::{FactId, RowId};
use super::index::Observation;
use super::pass::{Hits, Triggered};
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

/// With no more anchors than this, looking a part up would cost what working it out does.
const FEW_ANCHORS: usize = 4;
/// It parts the lists, and is no element's id.
const END_OF_LIST: NodeId = NodeId::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Signature(u128);

#[derive(Default)]
pub struct Signatures {
    written: Vec<NodeId>,
    part: Vec<NodeId>,
    /// By a list of rows and a fact: the hash of where that holds within the list's anchors, or else of those.
    parts: HashMap<(RowId, Option<FactId>), [NodeId; 4]>,
}

impl Signatures {
    /// Elements outside the anchors cannot change the result, so they are left out.
    pub fn of(&mut self, observation: &Observation, triggered: Triggered, hits: &Hits, tree: &Tree) -> Signature {
        let list = triggered.list;
        // A row without anchors may read the whole document.
        let anchors = if triggered.anchors.is_empty() { &[DOCUMENT] } else { triggered.anchors };
        self.written.clear();
        self.written.extend(bytemuck::cast::<_, [NodeId; 4]>(observation.other_constants.0));
        self.written.push(anchors.len() as NodeId);

        for fact in std::iter::once(None).chain(observation.facts.iter().map(|observed| Some(observed.fact))) {
            let nodes = fact.map_or(anchors, |fact| hits.nodes(fact));
            if anchors.len() <= FEW_ANCHORS || nodes.is_empty() {
                add_within(anchors, nodes, tree, &mut self.written);
            } else {
                let hash = self.parts.entry((list, fact)).or_insert_with(|| {
                    self.part.clear();
                    add_within(anchors, nodes, tree, &mut self.part);
                    // Nowhere within them must read as nowhere at all does.
                    bytemuck::cast(if self.part.is_empty() { 0 } else { xxh3_128(bytemuck::cast_slice(&self.part)) })
                });
                self.written.extend(hash.iter().filter(|_| *hash != [0; 4]));
            }
            self.written.push(END_OF_LIST);
        }
        Signature(xxh3_128(bytemuck::cast_slice(&self.written)))
    }
}

/// Both lists are in document order. A node within several anchors is added once.
fn add_within(anchors: &[NodeId], mut nodes: &[NodeId], tree: &Tree, out: &mut Vec<NodeId>) {
    for &anchor in anchors {
        if nodes.is_empty() {
            return;
        }
        nodes = &nodes[nodes.partition_point(|&node| node < anchor)..];
        let after = tree.node(anchor).after;
        let within = nodes.iter().take_while(|&&node| node < after).count();
        out.extend_from_slice(&nodes[..within]);
        nodes = &nodes[within..];
    }
}
