//! The loops that the clock drives.

use std::sync::Arc;
use std::time::Duration;

use super::{Service, recover};
use crate::model::Time;
use crate::store;
use crate::store::Setting;

pub async fn prune(service: Arc<Service>) {
    let step = async || -> store::Result<bool> {
        let mut conn = service.store.write().await?;
        let more = conn.prune(Time::now() - service.settings.retention, Time::now()).await?;
        conn.commit().await.map(|()| more)
    };
    loop {
        tokio::time::sleep((service.settings.retention / 4).clamp(Duration::from_millis(500), Duration::from_mins(10)))
            .await;
        while recover("pruning", step().await).await {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    }
}

/// Ends, and so stops the node, once an import has replaced the keys that it started with.
pub async fn watch_key(service: Arc<Service>) {
    let stored = async || service.store.read().await?.setting(Setting::VapidKey).await;
    while recover("reading the keys", stored().await).await.is_none_or(|stored| stored == service.vapid_key) {
        tokio::time::sleep(Duration::from_secs(2)).await;
    }
    tracing::error!("an import has replaced this installation's keys; stopping, to be started again with them");
}
