//! Each node's latest heartbeat.

use super::{Reader, Result, Transaction, args};
use crate::model::{NodeId, Shard, Time};

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Beat {
    #[sqlx(rename = "id")]
    pub node: NodeId,
    pub address: String,
    #[sqlx(flatten)]
    pub shard: Shard,
    pub profiles: i64,
    #[sqlx(rename = "memory")]
    pub memory_bytes: i64,
    pub seen: Time,
}

impl Reader {
    /// The latest first.
    pub async fn beats(&mut self) -> Result<Vec<Beat>> {
        self.all("SELECT * FROM nodes ORDER BY seen DESC", args![]).await
    }
}

impl Transaction {
    pub async fn record_beat(&mut self, beat: &Beat) -> Result<()> {
        let Beat { node, ref address, shard, profiles, memory_bytes, seen } = *beat;
        let row = args![node, address, shard.index, shard.count, profiles, memory_bytes, seen];
        let update = "ON CONFLICT (id) DO UPDATE \
                      SET profiles = excluded.profiles, memory = excluded.memory, seen = excluded.seen";
        self.insert("INSERT INTO nodes", vec![row], update).await
    }
}
