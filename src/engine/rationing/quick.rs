//! The first turn. Its cost is at most a small ration for each triggered profile, and one pool for them all.

use super::{Built, SMALL_RATION, build_within};
use crate::engine::evaluate::{Cost, Spent, Wanted};
use crate::engine::fragment_builder::FragmentBuilder;
use crate::engine::index::Row;
use crate::xml::tree::NodeId;

/// A fifth of a second, or so.
const POOL: Cost = Cost { steps: 20_000_000, bytes: 8 << 20 };
/// What one row may draw from it, besides enough to read and copy the document once.
const DRAW: Cost = Cost { steps: 50_000, bytes: 64 << 10 };
const BYTES_READ_PER_STEP: u64 = 4;

pub struct Rations {
    pool: Cost,
    draw: Cost,
}

impl Rations {
    pub fn new(document_bytes: usize) -> Self {
        let bytes = document_bytes as u64;
        Self { pool: POOL, draw: DRAW + Cost { steps: bytes / BYTES_READ_PER_STEP, bytes } }
    }

    #[inline]
    pub fn build(&mut self, builder: &mut FragmentBuilder, row: &Row, anchors: &[NodeId], wanted: Wanted) -> Built {
        let own = SMALL_RATION * row.profiles.len();
        let (built, Spent { cost, reused_bytes }) = build_within(builder, row, anchors, wanted, own + self.draw);

        // A fragment that another row has built takes no more memory.
        self.pool -= cost - own - Cost { steps: 0, bytes: reused_bytes };
        if self.pool.is_used_up() {
            self.draw = Cost::default();
        }
        built
    }
}
