//! What this process says of itself.

use std::sync::Arc;

use crate::metrics::resident_bytes;
use crate::model::{NodeId, Shard, Time};
use crate::news::ProfileIndex;
use crate::store::nodes::Beat;

#[derive(Clone)]
pub struct ThisNode {
    pub id: NodeId,
    /// Where it listens.
    pub address: String,
    pub shard: Shard,
    pub index: Arc<ProfileIndex>,
}

impl ThisNode {
    pub(super) fn beat(&self, seen: Time) -> Beat {
        Beat {
            node: self.id,
            address: self.address.clone(),
            shard: self.shard,
            profiles: self.index.status().profiles as i64,
            memory_bytes: resident_bytes().unwrap_or(0),
            seen,
        }
    }
}
