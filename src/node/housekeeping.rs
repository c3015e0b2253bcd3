//! The loops that look after the database as a whole.

use std::time::Duration;

use crate::model::{DAY, Time};
use crate::store::{self, Setting, Store};
use crate::tasks::{Signal, recover};

const SHORTEST_PRUNING_PERIOD: Duration = Duration::from_millis(500);
const LONGEST_PRUNING_PERIOD: Duration = Duration::from_mins(10);
/// However many erase themselves, writers are held up no more often.
const PAUSE_BETWEEN_ERASURES: Duration = Duration::from_secs(5);
const KEY_CHECK_EVERY: Duration = Duration::from_secs(2);

pub async fn prune(store: Store, retention: Duration) {
    loop {
        tokio::time::sleep((retention / 4).clamp(SHORTEST_PRUNING_PERIOD, LONGEST_PRUNING_PERIOD)).await;
        let now = Time::now();
        recover("pruning", store.prune(now - retention, now).await).await;
    }
}

/// It begins with a round, in case the last process ended just after an erasure.
pub async fn finish_erasures(store: Store, erased: Signal) {
    let round = async || -> store::Result<bool> {
        let mut transaction = store.write().await?;
        let has_leftovers = transaction.erase_some_leftovers().await?;
        transaction.commit().await?;
        Ok(store.forget_old_pages().await? && !has_leftovers)
    };
    loop {
        let is_done = recover("finishing erasures", round().await).await;
        tokio::time::sleep(PAUSE_BETWEEN_ERASURES).await;
        if is_done {
            erased.wait_at_most(DAY).await;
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
