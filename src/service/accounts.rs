//! Subscribers, their devices and their addresses.

use super::{Error, Result, Service};
use crate::delivery::channel::{email, push};
use crate::delivery::timing::next_digest;
use crate::model::{DeliveryId, DeviceId, EmailState, Grant, Hours, Owner, Page, SubscriberId, Time};
use crate::profile::address::{self, Address};
use crate::store::Transaction;
use crate::store::devices::Subscription;
use crate::store::outbox::NewDelivery;
use crate::store::payload::Payload;
use std::time::Duration;

const MOST_DEVICES: usize = 50;
const MOST_EMAILS: usize = 20;
/// To one address, from all subscribers together.
const CONFIRMATIONS_A_DAY: usize = 3;
const DAY: Duration = Duration::from_millis(86_400_000);

pub fn checked_email(text: &str) -> Result<String> {
    address::email(text.strip_prefix("mailto:").unwrap_or(text))
        .ok_or_else(|| Error::Invalid(format!("{text:?} is not an email address")))
}

/// The address without a `+tag`, which leads to the same reader.
fn mailbox(address: &str) -> String {
    let (local, domain) = address.rsplit_once('@').unwrap_or_default();
    format!("{}@{domain}", local.split('+').next().unwrap_or_default())
}

impl Service {
    /// Makes a subscriber whose addresses count as confirmed, and gives their id and token.
    pub async fn sign_up(&self, emails: &[String]) -> Result<(SubscriberId, String)> {
        let emails = emails.iter().map(|email| checked_email(email)).collect::<Result<Vec<_>>>()?;
        let mut conn = self.store.write().await?;
        let id = conn.add_subscriber(Time::now()).await?;
        for email in &emails {
            conn.add_email(id, email, EmailState::Confirmed).await?;
        }
        let issued = conn.issue_token(&Grant::Subscriber(id), "first device", Time::now()).await?;
        conn.commit().await?;
        Ok((id, issued.token))
    }

    pub async fn erase_subscriber(&self, id: SubscriberId) -> Result<()> {
        let mut conn = self.store.write().await?;
        conn.erase_subscriber(id, Time::now()).await?.then_some(()).ok_or(Error::NotFound("subscriber"))?;
        Ok(conn.commit().await?)
    }

    /// What waits is timed again by the new clock.
    pub async fn change_hours(&self, id: SubscriberId, change: impl FnOnce(&mut Hours)) -> Result<()> {
        let mut conn = self.store.write().await?;
        let before = conn.subscriber(id).await?.ok_or(Error::NotFound("subscriber"))?.hours;
        let mut hours = before.clone();
        change(&mut hours);
        conn.set_hours(id, &hours).await?;
        conn.reconsider_quiet(id, Time::now()).await?;
        if hours.time_zone != before.time_zone {
            for profile in
                conn.profiles(Owner::Subscriber(id), Page::ALL).await?.into_iter().filter(|profile| !profile.paused)
            {
                if let Some(due) = next_digest(&profile.routing, &hours, Time::now()) {
                    conn.move_digest(profile.id, due).await?;
                }
            }
        }
        Ok(conn.commit().await?)
    }

    /// Adds a device, or with an id gives that one a renewed subscription.
    pub async fn save_device(
        &self,
        subscriber: SubscriberId,
        id: Option<DeviceId>,
        subscription: Subscription,
        label: &str,
    ) -> Result<DeviceId> {
        let subscription = self.channels.pusher.check(&subscription)?;
        let mut conn = self.store.write().await?;
        let saved = match id {
            Some(id) => conn
                .renew_device(subscriber, id, &subscription)
                .await?
                .then_some(id)
                .ok_or(Error::NotFound("device"))?,
            None => conn.add_device(subscriber, &subscription, label, Time::now()).await?,
        };
        if conn.device_count(subscriber).await? > MOST_DEVICES {
            return Err(Error::Conflict(format!(
                "a subscriber may have no more than the limit of {MOST_DEVICES} devices; remove one first"
            )));
        }
        conn.commit().await?;
        Ok(saved)
    }

    /// Gives the delivery's id.
    pub async fn send_test(&self, subscriber: SubscriberId, device: DeviceId) -> Result<DeliveryId> {
        let mut conn = self.store.write().await?;
        let devices = conn.devices_of(&[subscriber]).await?;
        let device = devices.iter().find(|own| own.id == device).ok_or(Error::NotFound("device"))?;
        let test = NewDelivery { subscriber, route: push::route_to(device), payload: Payload::Test, urgent: false };
        let ids = conn.enqueue(&[test], Time::now()).await?;
        conn.commit().await?;
        self.wake_sender();
        Ok(ids[0])
    }

    pub fn wake_sender(&self) {
        self.signals.to_send.raise();
    }

    /// Queues a confirmation mail, and says whether the address's rate allowed it.
    pub(super) async fn ask_confirmation(
        &self,
        conn: &mut Transaction,
        subscriber: SubscriberId,
        address: &str,
    ) -> Result<bool> {
        conn.add_email(subscriber, address, EmailState::Pending).await?;
        let mut waiting = conn.emails_of(&[subscriber]).await?;
        waiting.retain(|email| email.state == EmailState::Pending);
        if waiting.len() > MOST_EMAILS {
            // Mistyped addresses, which no profile names any more, make room.
            let profiles = conn.profiles(Owner::Subscriber(subscriber), Page::ALL).await?;
            let is_named =
                |email: &str| profiles.iter().any(|profile| profile.routing.to.contains(&Address::Email(email.into())));
            for unused in waiting.extract_if(.., |email| email.address != address && !is_named(&email.address)) {
                conn.remove_email(&unused).await?;
            }
        }
        if waiting.len() > MOST_EMAILS {
            return Err(Error::Conflict(format!(
                "a subscriber's profiles may name no more than the limit of {MOST_EMAILS} unconfirmed addresses"
            )));
        } else if conn.count_confirmation(&mailbox(address), Time::now(), DAY).await? > CONFIRMATIONS_A_DAY {
            return Ok(false);
        }
        let mail =
            NewDelivery { subscriber, route: email::route_to(address), payload: Payload::Confirmation, urgent: false };
        conn.enqueue(&[mail], Time::now()).await?;
        Ok(true)
    }

    /// Sends the confirmation again, as after a lost mail or an unsubscribe. Says whether the address's rate allowed it.
    pub async fn confirm_again(&self, subscriber: SubscriberId, address: &str) -> Result<bool> {
        if self.channels.mailer.is_none() {
            return Err(Error::Invalid("this service has no SMTP settings, so it sends no mail".into()));
        }
        let mut conn = self.store.write().await?;
        let asked = self.ask_confirmation(&mut conn, subscriber, &checked_email(address)?).await?;
        conn.commit().await?;
        self.wake_sender();
        Ok(asked)
    }
}
