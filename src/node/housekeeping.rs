//! The loops that look after the database as a whole.

use std::time::Duration;

use crate::model::Time;
use crate::store::{self, Pruned, Setting, Store};
use crate::tasks::recover;

const SHORTEST_PRUNING_PERIOD: Duration = Duration::from_millis(500);
const LONGEST_PRUNING_PERIOD: Duration = Duration::from_mins(10);
/// It lets other writers have their turns.
const PAUSE_BETWEEN_STEPS: Duration = Duration::from_millis(20);
const KEY_CHECK_EVERY: Duration = Duration::from_secs(2);

pub async fn prune(store: Store, retention: Duration) {
    let step = async || -> store::Result<Pruned> {
        let mut transaction = store.write().await?;
        transaction.allow_long_work().await?;
        let now = Time::now();
        let pruned = transaction.prune(now - retention, now).await?;
        transaction.commit().await?;
        Ok(pruned)
    };
    loop {
        tokio::time::sleep((retention / 4).clamp(SHORTEST_PRUNING_PERIOD, LONGEST_PRUNING_PERIOD)).await;
        while recover("pruning", step().await).await == Pruned::Part {
            tokio::time::sleep(PAUSE_BETWEEN_STEPS).await;
        }
    }
}

/// Ends, and so stops the node, once an import has replaced the keys that it started with.
pub async fn watch_key(store: Store, own_key: String) {
    let stored_key = async || store.read().await?.setting(Setting::VapidKey).await;
    while recover("reading the keys", stored_key().await).await.is_none_or(|stored| stored == own_key) {
        tokio::time::sleep(KEY_CHECK_EVERY).await;
    }
    tracing::error!("an import has replaced this installation's keys; stopping, to be started again with them");
}
