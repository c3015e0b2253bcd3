//! Each node's heartbeat. It is for reports alone: no work is assigned by it.

use super::{Reader, Result, Transaction, args};
use crate::model::{NodeId, Time};

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Node {
    pub id: NodeId,
    pub address: String,
    pub shard: i64,
    pub shards: i64,
    pub profiles: i64,
    pub memory: i64,
    pub seen: Time,
}

impl Reader {
    /// The most recently seen first.
    pub async fn nodes(&mut self) -> Result<Vec<Node>> {
        self.all("SELECT * FROM nodes ORDER BY seen DESC", args![]).await
    }
}

impl Transaction {
    pub async fn beat(&mut self, node: &Node) -> Result<()> {
        let row = args![node.id, &node.address, node.shard, node.shards, node.profiles, node.memory, node.seen];
        self.insert("INSERT INTO nodes", vec![row], "ON CONFLICT (id) DO UPDATE SET profiles = excluded.profiles, memory = excluded.memory, seen = excluded.seen").await
    }
}
