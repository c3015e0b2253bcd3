//! The outbox as subscribers and admins see it.

use std::sync::Arc;

use super::channel::{Channels, Complaint};
use super::message::MessageKind;
use crate::error::{Error, Result};
use crate::model::{DeliveryId, DeliveryState, Page, Time};
use crate::store::Store;
use crate::store::outbox::{Delivery, DeliveryFilter, RetryFilter};
use crate::tasks::Signal;

/// So many are retried in one transaction, which lets other writers have their turns.
const STEP: usize = 1000;

pub struct Outbox {
    pub store: Store,
    pub channels: Arc<Channels>,
    pub to_send: Signal,
}

pub struct DeliveryReport {
    pub delivery: Delivery,
    pub channel: &'static str,
    pub kind: MessageKind,
}

impl Outbox {
    /// The newest first.
    pub async fn list(&self, filter: &DeliveryFilter, page: Page<DeliveryId>) -> Result<Vec<DeliveryReport>> {
        let deliveries = self.store.read().await?.deliveries(filter, page).await?;
        Ok(deliveries.into_iter().map(|delivery| self.report(delivery)).collect())
    }

    pub async fn get(&self, id: DeliveryId) -> Result<DeliveryReport> {
        let delivery = self.store.read().await?.delivery(id).await?.ok_or(Error::NotFound("delivery"))?;
        Ok(self.report(delivery))
    }

    /// Makes it due now, with all its attempts.
    pub async fn retry(&self, id: DeliveryId) -> Result<DeliveryReport> {
        let mut transaction = self.store.write().await?;
        let is_pending_again = transaction.retry_deliveries(&[id], Time::now()).await? > 0;
        let delivery = transaction.delivery(id).await?.ok_or(Error::NotFound("delivery"))?;
        if !is_pending_again {
            return Err(Error::Conflict("this delivery was sent, or is being sent".into()));
        }
        transaction.commit().await?;
        self.to_send.raise();
        Ok(self.report(delivery))
    }

    /// Does the same for all that fit, each once, and gives their number.
    pub async fn retry_all(&self, filter: &RetryFilter) -> Result<u64> {
        if filter.state == DeliveryState::Sent {
            return Err(Error::invalid("a delivery that was sent cannot be tried again"));
        }
        let now = Time::now();
        let mut retried = 0;
        let mut page = Page { after: None, limit: STEP };
        loop {
            let ids = self.store.read().await?.deliveries_to_retry(filter, page).await?;
            let mut transaction = self.store.write().await?;
            retried += transaction.retry_deliveries(&ids, now).await?;
            transaction.commit().await?;
            self.to_send.raise();
            if ids.len() < STEP {
                return Ok(retried);
            }
            page.after = ids.last().copied();
        }
    }

    pub fn complaints(&self) -> Vec<Complaint> {
        self.channels.complaints()
    }

    fn report(&self, delivery: Delivery) -> DeliveryReport {
        let channel = self.channels.at(&delivery.address).channel().name;
        DeliveryReport { channel, kind: MessageKind::of(&delivery.payload), delivery }
    }
}
