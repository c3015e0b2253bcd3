//! Push: a subscriber's devices, each reached by its own service.

mod payload;
mod web;

use std::sync::Arc;

use async_trait::async_trait;
pub use web::{WebPush, new_key};

use super::contract::{Channel, Destination, LongDigest, Sender, Standing};
use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::hosts::HostRules;
use crate::delivery::message::Message;
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::error::Error;
use crate::model::{DeviceId, SubscriberId};
use crate::outbound::{MOST_MULTIPLEXED, host_of};
use crate::profile::address::Address;
use crate::store::devices::{Device, Subscription};
use crate::store::notices::Trouble;
use crate::store::outbox::Route;
use crate::store::payload::Payload;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Transaction};

const PUSH: Channel = Channel {
    name: "push",
    audience: Audience::People,
    long_digest: LongDigest::Cut,
    routed_by: Some(ContactKind::Devices),
    judged_by: Some(ContactKind::Devices),
};

/// All of a subscriber's devices, or the one with this id.
pub struct Devices<'a> {
    pub pusher: &'a Arc<Pusher>,
    pub only: Option<&'a str>,
}

impl Devices<'_> {
    fn among<'c>(&self, contacts: &'c Contacts) -> impl Iterator<Item = &'c Device> {
        contacts.devices.iter().filter(|device| self.only.is_none_or(|id| device.is_called(id)))
    }
}

impl Destination for Devices<'_> {
    fn channel(&self) -> &'static Channel {
        &PUSH
    }

    fn host_rules(&self, host: &str) -> HostRules {
        if self.pusher.web.outbound.multiplexes(host) {
            return HostRules { at_once: MOST_MULTIPLEXED, ..HostRules::USUAL };
        }
        HostRules::USUAL
    }

    fn standing(&self, contacts: &Contacts) -> Result<Standing, Error> {
        if let Some(id) = self.only
            && self.among(contacts).next().is_none()
        {
            return Err(Error::Invalid(format!("push:{id} is not one of your devices; GET /v1/devices lists them")));
        }
        Ok(Standing::Ready)
    }

    fn routes(&self, contacts: &Contacts) -> Vec<Route> {
        self.among(contacts).map(route_to).collect()
    }

    fn sender(&self, _: &Subscriber, contacts: &Contacts, _: &Payload) -> Result<Box<dyn Sender>, &'static str> {
        if self.only.is_none() {
            return Err("it names no device");
        }
        let device = self.among(contacts).next().ok_or("the device was removed")?;
        Ok(Box::new(PushSender {
            pusher: Arc::clone(self.pusher),
            owner: device.subscriber,
            device: device.id,
            label: device.label.clone(),
            subscription: device.subscription.clone(),
        }))
    }
}

pub fn route_to(device: &Device) -> Route {
    Route { address: Address::Device(device.id.to_string()), host: host_of(&device.subscription.endpoint) }
}

/// The services that reach devices.
pub struct Pusher {
    pub web: WebPush,
}

struct PushSender {
    pusher: Arc<Pusher>,
    owner: SubscriberId,
    device: DeviceId,
    label: String,
    subscription: Subscription,
}

#[async_trait]
impl Sender for PushSender {
    async fn send(&self, message: &Message) -> Outcome {
        self.pusher.web.send(&self.subscription, message).await
    }

    async fn retire(&self, transaction: &mut Transaction) -> store::Result<Option<Trouble>> {
        let is_named = transaction.named_devices(self.owner).await?.contains(&self.device);
        transaction.drop_endpoint(self.owner, &self.subscription.endpoint).await?;
        let left = transaction.devices_of(&[self.owner]).await?;
        let lives_on = left.iter().any(|device| device.is_called(&self.device.to_string()));

        let label = self.label.clone();
        if left.is_empty() {
            return Ok(Some(Trouble::LastDevice { label }));
        }
        Ok((is_named && !lives_on).then_some(Trouble::NamedDevice { id: self.device, label }))
    }
}
