//! A subscriber's devices.

use std::sync::Arc;

use super::shares::Allowance;
use crate::delivery::channel::push::{self, Pusher};
use crate::delivery::{Hit, Notifier};
use crate::error::{Error, Result};
use crate::model::{DeliveryId, DeviceId, Owner, Page, Session, Shares, SubscriberId, Time};
use crate::store::devices::{Device, Subscription};
use crate::store::notices::Trouble;
use crate::store::outbox::NewDelivery;
use crate::store::payload::Payload;
use crate::store::{Store, Transaction};
use crate::tasks::Signal;

pub struct Devices {
    pub store: Store,
    pub pusher: Arc<Pusher>,
    pub notifier: Notifier,
    pub shares: Shares,
    pub to_send: Signal,
}

impl Devices {
    /// An endpoint that the subscriber has already keeps its id.
    pub async fn add(&self, session: Session, given: &Subscription, label: &str) -> Result<DeviceId> {
        let Session { subscriber, token } = session;
        let subscription = self.pusher.check(given)?;
        let mut transaction = self.store.write().await?;
        let id = transaction.add_device(subscriber, &subscription, label, Time::now()).await?;
        transaction.set_device_token(id, token).await?;
        Allowance::of(&mut transaction, subscriber, self.shares).await?.check_devices(&mut transaction).await?;
        self.announce_return(&mut transaction, subscriber).await?;
        transaction.commit().await?;
        Ok(id)
    }

    /// The label counts only for a device that comes back after it was removed.
    pub async fn renew(&self, session: Session, id: DeviceId, given: &Subscription, label: &str) -> Result<()> {
        let Session { subscriber, token } = session;
        let subscription = self.pusher.check(given)?;
        let mut transaction = self.store.write().await?;
        if !transaction.renew_device(subscriber, id, &subscription, label, Time::now()).await? {
            return Err(Error::NotFound("device"));
        }
        transaction.set_device_token(id, token).await?;
        Allowance::of(&mut transaction, subscriber, self.shares).await?.check_devices(&mut transaction).await?;
        self.announce_return(&mut transaction, subscriber).await?;
        Ok(transaction.commit().await?)
    }

    /// Takes back the notices of lost devices that are no longer true.
    async fn announce_return(&self, transaction: &mut Transaction, subscriber: SubscriberId) -> Result<()> {
        let devices = transaction.devices_of(&[subscriber]).await?;
        let mut lost_label = None;
        for notice in transaction.open_notices(subscriber).await? {
            let is_back = match notice.trouble {
                Trouble::LastDevice { ref label } => {
                    lost_label = Some(label.clone());
                    true
                }
                Trouble::NamedDevice { id, .. } => devices.iter().any(|device| device.is_called(&id.to_string())),
                Trouble::Source { .. }
                | Trouble::Format { .. }
                | Trouble::Paused { .. }
                | Trouble::Webhook { .. }
                | Trouble::DeadWebhook { .. }
                | Trouble::DeadTopic { .. }
                | Trouble::Email { .. }
                | Trouble::Phone { .. } => false,
            };
            if is_back {
                self.notifier.announce_end(transaction, &notice.trouble.topic(), &[subscriber], Time::now()).await?;
            }
        }

        // Another device may have come in place of the last, and a profile still name that.
        if let Some(label) = lost_label {
            let is_missing = |id: &DeviceId| !devices.iter().any(|device| device.is_called(&id.to_string()));
            let missing = transaction.named_devices(subscriber).await?.into_iter().find(is_missing);
            let hits = missing.map(|id| Hit { subscriber, trouble: Trouble::NamedDevice { id, label } });
            self.notifier.announce(transaction, hits.into_iter().collect(), Time::now()).await?;
        }
        Ok(())
    }

    pub async fn list(&self, subscriber: SubscriberId, page: Page<DeviceId>) -> Result<Vec<Device>> {
        let all = self.store.read().await?.devices_of(&[subscriber]).await?;
        Ok(all.into_iter().filter(|device| Some(device.id) > page.after).take(page.limit).collect())
    }

    pub async fn remove(&self, subscriber: SubscriberId, id: DeviceId) -> Result<()> {
        let mut transaction = self.store.write().await?;
        if !transaction.delete_device(subscriber, id).await? {
            return Err(Error::NotFound("device"));
        }
        Ok(transaction.commit().await?)
    }

    /// Revokes its token too, and so removes any other device that came with the same.
    pub async fn sign_out(&self, Session { subscriber, token: own }: Session, id: DeviceId) -> Result<()> {
        let mut transaction = self.store.write().await?;
        let devices = transaction.devices_of(&[subscriber]).await?;
        let device = devices.iter().find(|device| device.id == id).ok_or(Error::NotFound("device"))?;
        let Some(token) = device.token.filter(|&token| token != own) else {
            return Err(Error::Conflict(
                "this device has the same token as you, or one that is not known; POST /v1/me/tokens/reset signs out all"
                    .into(),
            ));
        };

        transaction.revoke_token(Owner::Subscriber(subscriber), token).await?;
        for device in devices.iter().filter(|device| device.token == Some(token)) {
            transaction.delete_device(subscriber, device.id).await?;
        }
        Ok(transaction.commit().await?)
    }

    pub async fn send_test(&self, subscriber: SubscriberId, id: DeviceId) -> Result<DeliveryId> {
        let mut transaction = self.store.write().await?;
        let devices = transaction.devices_of(&[subscriber]).await?;
        let device = devices.iter().find(|device| device.id == id).ok_or(Error::NotFound("device"))?;
        Allowance::of(&mut transaction, subscriber, self.shares).await?.count_test_push(&mut transaction).await?;

        let test = NewDelivery { subscriber, route: push::route_to(device), payload: Payload::Test, urgent: false };
        let queued = transaction.enqueue(&[test], Time::now()).await?;
        transaction.commit().await?;
        self.to_send.raise();
        Ok(queued[0])
    }
}
