//! Push: a subscriber's devices, each reached by its own service.

mod apns;
mod fcm;
mod payload;
mod web;

use std::sync::Arc;

pub use apns::{Apns, ApnsKey, ApnsSettings};
use async_trait::async_trait;
pub use fcm::{Fcm, FcmSettings, ServiceAccount};
pub use web::{WebPush, is_reachable, new_key, public_key_of};

use super::contract::{Channel, Destination, LongDigest, Sender, Standing};
use super::provider::Provider;
use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::hosts::HostRules;
use crate::delivery::message::Message;
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::error::Error;
use crate::model::{DeviceId, SubscriberId};
use crate::outbound::{MOST_MULTIPLEXED, host_of};
use crate::profile::address::Address;
use crate::store::devices::{Device, NativeService, Subscription};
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

/// Their routes' hosts. No URL's host has a space.
const FCM_HOST: &str = "push fcm";
const APNS_HOST: &str = "push apns";
const LONGEST_TOKEN: usize = 1024;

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
        if self.pusher.multiplexes(host) {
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
    let host = match device.subscription.native() {
        Some((NativeService::Fcm, _)) => FCM_HOST.to_owned(),
        Some((NativeService::Apns, _)) => APNS_HOST.to_owned(),
        None => host_of(&device.subscription.endpoint),
    };
    Route { address: Address::Device(device.id.to_string()), host }
}

/// The services that reach devices.
pub struct Pusher {
    pub web: WebPush,
    pub fcm: Option<Fcm>,
    pub apns: Option<Apns>,
}

impl Pusher {
    /// Checks what a device gave, and gives it in one spelling.
    pub fn check(&self, given: &Subscription) -> Result<Subscription, Error> {
        let Some((service, token)) = given.native() else { return self.web.check(given) };
        let field = service.into();
        if self.provider(service).is_none() {
            return Err(Error::in_field(field, not_set_up(service)));
        }
        let consists_of = |is_allowed: fn(&u8) -> bool| {
            (1..=LONGEST_TOKEN).contains(&token.len()) && token.as_bytes().iter().all(is_allowed)
        };
        match service {
            NativeService::Fcm if consists_of(u8::is_ascii_graphic) => Ok(given.clone()),
            NativeService::Fcm => Err(Error::in_field(
                field,
                format!("an FCM token is 1 to {LONGEST_TOKEN} ASCII characters without spaces"),
            )),
            NativeService::Apns if consists_of(u8::is_ascii_hexdigit) && token.len().is_multiple_of(2) => {
                Ok(Subscription::of_an_app(service, &token.to_ascii_lowercase()))
            }
            NativeService::Apns => {
                Err(Error::in_field(field, "an APNs token is the device token's bytes in hexadecimal"))
            }
        }
    }

    pub fn provider(&self, service: NativeService) -> Option<&Provider> {
        match service {
            NativeService::Fcm => self.fcm.as_ref().map(|fcm| &fcm.provider),
            NativeService::Apns => self.apns.as_ref().map(|apns| &apns.provider),
        }
    }

    fn multiplexes(&self, host: &str) -> bool {
        match (host, &self.fcm, &self.apns) {
            (FCM_HOST, Some(fcm), _) => fcm.provider.outbound.multiplexes(&host_of(&fcm.settings.url)),
            (APNS_HOST, _, Some(apns)) => apns.provider.outbound.multiplexes(&host_of(&apns.settings.url)),
            _ => self.web.outbound.multiplexes(host),
        }
    }

    async fn send(&self, subscription: &Subscription, message: &Message) -> Outcome {
        match (subscription.native(), &self.fcm, &self.apns) {
            (None, ..) => self.web.send(subscription, message).await,
            (Some((NativeService::Fcm, token)), Some(fcm), _) => fcm.send(token, message).await,
            (Some((NativeService::Apns, token)), _, Some(apns)) => apns.send(token, message).await,
            // A start without its settings may be a mistake, so the message waits.
            (Some((service, _)), ..) => Outcome::HostRefused { reason: not_set_up(service).into(), wait: None },
        }
    }
}

fn not_set_up(service: NativeService) -> &'static str {
    match service {
        NativeService::Fcm => "this service has no FCM settings, which take --fcm-credentials",
        NativeService::Apns => "this service has no APNs settings, which take --apns-key",
    }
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
        self.pusher.send(&self.subscription, message).await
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
