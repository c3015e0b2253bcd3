//! Reads what a batch of outbox rows needs in order to be sent, and judges each by how things stand now.

use std::sync::Arc;

use foldhash::HashMap;

use super::message::{Entry, Message, Shared};
use super::timing::quiet_until;
use super::verdict::Verdict;
use crate::model::EmailState;
use crate::model::Time;
use crate::profile::address::Address;
use crate::store::devices::Device;
use crate::store::emails::Email;
use crate::store::outbox::Delivery;
use crate::store::payload::{ItemRef, Payload};
use crate::store::subscribers::Subscriber;
use crate::store::webhooks::GoneWebhook;
use crate::store::{self, Reader};

pub enum Target {
    Device(Device),
    Email(Email),
    Confirmation(Email),
    Webhook { url: String, secret: String },
    Ntfy { url: String, token: Option<String> },
}

pub struct Parcel {
    pub target: Target,
    pub message: Message,
}

pub struct Packer {
    subscribers: HashMap<i64, Subscriber>,
    devices: HashMap<String, Device>,
    emails: HashMap<(i64, String), Email>,
    gone_webhooks: Vec<GoneWebhook>,
    contents: HashMap<i64, Arc<Shared>>,
    names: HashMap<i64, Option<String>>,
}

impl Packer {
    pub async fn load(conn: &mut Reader, deliveries: &[Delivery]) -> store::Result<Self> {
        let owners = |of_kind: fn(&Address) -> bool| -> Vec<i64> {
            deliveries
                .iter()
                .filter(|delivery| of_kind(&delivery.address))
                .map(|delivery| delivery.subscriber)
                .collect()
        };
        let (profiles, contents): (Vec<_>, Vec<_>) = deliveries
            .iter()
            .flat_map(|delivery| delivery.payload.items())
            .map(|item| (item.id.profile, item.content))
            .unzip();
        let devices = conn.devices_of(&owners(|address| matches!(address, Address::Device(_)))).await?;
        let emails = conn.emails_of(&owners(|address| matches!(address, Address::Email(_)))).await?;
        Ok(Self {
            subscribers: conn
                .subscribers_among(&owners(|_| true))
                .await?
                .into_iter()
                .map(|subscriber| (subscriber.id, subscriber))
                .collect(),
            devices: devices.into_iter().map(|device| (device.id.to_string(), device)).collect(),
            emails: emails.into_iter().map(|email| ((email.subscriber, email.address.clone()), email)).collect(),
            gone_webhooks: conn.gone_webhooks(&owners(|address| matches!(address, Address::Webhook(_)))).await?,
            contents: conn
                .contents(&contents)
                .await?
                .into_iter()
                .map(|content| (content.id, Shared::new(content)))
                .collect(),
            names: conn.profile_names(&profiles).await?.into_iter().collect(),
        })
    }

    /// The parcel, or the verdict on a delivery that is not to be sent now.
    pub fn pack(&self, delivery: &Delivery, now: Time) -> Result<Parcel, Verdict> {
        let subscriber = self
            .subscribers
            .get(&delivery.subscriber)
            .filter(|subscriber| !subscriber.suspended)
            .ok_or(Verdict::Skipped("the subscriber is suspended"))?;
        let target = self.target(delivery, subscriber).map_err(Verdict::Skipped)?;
        let items = delivery.payload.items();
        let entry = |&ItemRef { id: item, content }: &ItemRef| {
            Some(Entry {
                item,
                name: self.names.get(&item.profile)?.clone(),
                shared: Arc::clone(self.contents.get(&content)?),
            })
        };
        let entries: Vec<_> = items.iter().filter_map(entry).collect();
        if !items.is_empty() {
            if entries.is_empty() {
                return Err(Verdict::Skipped("its profile was deleted, or its items were pruned"));
            } else if let Some(end) = quiet_until(&subscriber.hours, now).filter(|_| !delivery.urgent) {
                return Err(Verdict::Later(Some(end)));
            }
        }
        let (is_digest, further) =
            if let Payload::Digest(digest) = &delivery.payload { (true, digest.further_fragments) } else { (false, 0) };
        Ok(Parcel {
            target,
            message: Message { id: delivery.id, entries, further, is_digest, urgent: delivery.urgent },
        })
    }

    fn target(&self, delivery: &Delivery, subscriber: &Subscriber) -> Result<Target, &'static str> {
        match &delivery.address {
            Address::Device(id) => self.devices.get(id).cloned().map(Target::Device).ok_or("the device was removed"),
            Address::AllDevices => Err("it names no device"),
            Address::Email(address) => match (self.emails.get(&(subscriber.id, address.clone())), &delivery.payload) {
                (Some(email), Payload::Confirmation) => Ok(Target::Confirmation(email.clone())),
                (Some(email), _) if email.state == EmailState::Confirmed => Ok(Target::Email(email.clone())),
                _ => Err("the address is not confirmed, or has unsubscribed"),
            },
            Address::Webhook(url)
                if self.gone_webhooks.iter().any(|gone| (gone.subscriber, &gone.url) == (subscriber.id, url)) =>
            {
                Err("the webhook answered 410 Gone; saving the profile again turns it back on")
            }
            Address::Webhook(url) => {
                Ok(Target::Webhook { url: url.clone(), secret: subscriber.webhook_secret.clone() })
            }
            Address::Ntfy { url, token } => Ok(Target::Ntfy { url: url.clone(), token: token.clone() }),
        }
    }
}
