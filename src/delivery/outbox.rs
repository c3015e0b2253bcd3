//! The outbox as subscribers and admins see it.

use std::sync::Arc;

use super::channel::Channels;
use super::message::MessageKind;
use crate::error::{Error, Result};
use crate::model::{DeliveryId, Page, Time};
use crate::store::Store;
use crate::store::outbox::{Delivery, DeliveryFilter};
use crate::tasks::Signal;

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
        let is_pending_again = transaction.retry_delivery(id, Time::now()).await?;
        let delivery = transaction.delivery(id).await?.ok_or(Error::NotFound("delivery"))?;
        if !is_pending_again {
            return Err(Error::Conflict("this delivery was sent, or is being sent".into()));
        }
        transaction.commit().await?;
        self.to_send.raise();
        Ok(self.report(delivery))
    }

    fn report(&self, delivery: Delivery) -> DeliveryReport {
        let channel = self.channels.at(&delivery.address).channel().name;
        DeliveryReport { channel, kind: MessageKind::of(&delivery.payload), delivery }
    }
}
