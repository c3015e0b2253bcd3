//! Says that this node lives, and raises the alarm for a shard that has none. No work is assigned by it.

use std::time::{Duration, Instant};

use super::shards::{self, SILENCE};
use super::this_node::ThisNode;
use crate::error::Result;
use crate::model::Time;
use crate::store::Store;
use crate::tasks::recover;

const BEAT_EVERY: Duration = Duration::from_secs(2);
const ALARM_EVERY: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Heartbeat {
    pub store: Store,
    pub node: ThisNode,
}

impl Heartbeat {
    pub async fn run(self) {
        // A node that is still loading serves no shard yet.
        self.node.index.loaded().await;
        // Nodes that start together get a moment to appear.
        let mut next_alarm = Instant::now() + SILENCE;
        loop {
            recover("the heartbeat", self.record(Time::now()).await).await;
            if Instant::now() >= next_alarm && recover("the report on shards", self.raise_alarms().await).await {
                next_alarm = Instant::now() + ALARM_EVERY;
            }
            tokio::time::sleep(BEAT_EVERY).await;
        }
    }

    /// Lets the others know at once that this node is gone. If that fails, they learn it from its silence.
    pub async fn sign_off(&self) {
        _ = self.record(Time::now() - SILENCE).await;
    }

    async fn record(&self, seen: Time) -> Result<()> {
        let mut transaction = self.store.write().await?;
        transaction.record_beat(&self.node.beat(seen)).await?;
        Ok(transaction.commit().await?)
    }

    /// Says whether there were any.
    async fn raise_alarms(&self) -> Result<bool> {
        let mut unserved = shards::report(&self.store, &self.node).await?;
        unserved.retain(|report| !report.served);
        for report in &unserved {
            tracing::error!(
                shard = report.shard,
                waiting = report.lag,
                "a shard has no live node; its documents wait until one starts"
            );
        }
        Ok(!unserved.is_empty())
    }
}
