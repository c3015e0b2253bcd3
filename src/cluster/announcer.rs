//! Announces what the log has, whichever node accepted it.

use std::time::Duration;

use anyhow::{Context, Result};

use super::bus::{Bus, PATIENCE};
use crate::store::Store;
use crate::tasks::{Signal, recover};

const STEP: usize = 256;
const IDLE_PAUSE: Duration = Duration::from_secs(1);

pub struct Announcer {
    pub store: Store,
    pub bus: Bus,
    pub to_announce: Signal,
}

impl Announcer {
    pub async fn run(self) {
        loop {
            if recover("announcing documents", self.step().await).await < STEP {
                self.to_announce.wait_at_most(IDLE_PAUSE).await;
            }
        }
    }

    /// Gives how many it announced.
    async fn step(&self) -> Result<usize> {
        let documents = self.store.read().await?.unannounced(STEP).await?;
        if documents.is_empty() {
            return Ok(0);
        }
        tokio::time::timeout(2 * PATIENCE, self.bus.publish(&documents)).await.context("NATS does not answer")??;

        let mut transaction = self.store.write().await?;
        transaction.mark_announced(&documents).await?;
        transaction.commit().await?;
        Ok(documents.len())
    }
}
