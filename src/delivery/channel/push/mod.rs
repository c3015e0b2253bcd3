//! Web Push: a subscriber's devices, a request to each, and what its reply means.

mod encryption;
mod payload;
mod vapid;

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use openssl::bn::BigNumContext;
use openssl::ec::{EcGroup, EcPoint};
use openssl::nid::Nid;
use parking_lot::Mutex;
use reqwest::header::{AUTHORIZATION, CONTENT_ENCODING, CONTENT_TYPE, HeaderName, HeaderValue};
use reqwest::{Method, StatusCode};

pub use vapid::new_key;

use super::contract::{Channel, Destination, LongDigest, Sender, Standing};
use super::reply::{Refusal, Reply};
use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::hosts::HostRules;
use crate::delivery::message::{Message, MessageKind};
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::error::Error;
use crate::model::{DeviceId, SubscriberId, Time};
use crate::outbound::{MOST_MULTIPLEXED, Outbound, SendError, host_of};
use crate::profile::address::{Address, web_url};
use crate::store::devices::{Device, Subscription};
use crate::store::notices::Trouble;
use crate::store::outbox::Route;
use crate::store::payload::Payload;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Transaction};
use payload::{LARGEST_PAYLOAD, payload};
use vapid::Signer;

const PUSH: Channel = Channel {
    name: "push",
    audience: Audience::People,
    long_digest: LongDigest::Cut,
    routed_by: Some(ContactKind::Devices),
    judged_by: Some(ContactKind::Devices),
};

const TIME_TO_LIVE: Duration = Duration::from_hours(72);
const WARNING_EVERY: Duration = Duration::from_mins(1);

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
        if self.pusher.outbound.multiplexes(host) {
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

/// What all pushes share.
pub struct Pusher {
    outbound: Outbound,
    signer: Signer,
    /// When the log last said that our signature was refused.
    warned: Mutex<Time>,
}

impl Pusher {
    pub fn new(outbound: Outbound, private_key: &str, contact: &str) -> anyhow::Result<Self> {
        Ok(Self { outbound, signer: Signer::new(private_key, contact)?, warned: Mutex::new(Time::EPOCH) })
    }

    pub fn public_key(&self) -> &str {
        &self.signer.public_key
    }

    fn warn_of_refusal(&self, endpoint: &str, reason: &str, now: Time) {
        let mut warned = self.warned.lock();
        if now >= *warned + WARNING_EVERY {
            *warned = now;
            let host = host_of(endpoint);
            tracing::warn!(host, reason, "a push service refuses our signature; check --contact and the clock");
        }
    }

    /// Checks what a browser gave, and gives it in one spelling.
    pub fn check(&self, given: &Subscription) -> Result<Subscription, Error> {
        let endpoint =
            web_url(&given.endpoint).map_err(|why| Error::Invalid(format!("the endpoint is refused: {why}")))?;
        self.outbound.check(endpoint.as_str())?;

        let p256dh = as_base64url(&given.p256dh);
        if !BASE64_URL_SAFE_NO_PAD.decode(&p256dh).is_ok_and(|key| is_uncompressed_point(&key)) {
            return Err(Error::invalid("keys.p256dh must be an uncompressed P-256 public key in base64url"));
        }
        let auth = as_base64url(&given.auth);
        if !BASE64_URL_SAFE_NO_PAD.decode(&auth).is_ok_and(|secret| secret.len() == 16) {
            return Err(Error::invalid("keys.auth must be 16 bytes in base64url"));
        }
        Ok(Subscription { endpoint: endpoint.into(), p256dh, auth })
    }
}

fn as_base64url(key: &str) -> String {
    key.trim_end_matches('=').replace('+', "-").replace('/', "_")
}

fn is_uncompressed_point(key: &[u8]) -> bool {
    let read = || {
        let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1)?;
        EcPoint::from_bytes(&curve, key, &mut *BigNumContext::new()?)
    };
    key.len() == 65 && key[0] == 4 && read().is_ok()
}

struct PushSender {
    pusher: Arc<Pusher>,
    owner: SubscriberId,
    device: DeviceId,
    label: String,
    subscription: Subscription,
}

impl PushSender {
    fn encrypt(&self, plain: &[u8]) -> anyhow::Result<Vec<u8>> {
        let key = BASE64_URL_SAFE_NO_PAD.decode(&self.subscription.p256dh)?;
        let auth = BASE64_URL_SAFE_NO_PAD.decode(&self.subscription.auth)?;
        encryption::encrypt(plain, &key, &auth).map_err(|_| anyhow::anyhow!("the device's keys are not valid"))
    }

    async fn post(&self, message: &Message, room: usize) -> Result<Reply, SendError> {
        let Pusher { outbound, signer, .. } = &*self.pusher;
        let unusable = |error| SendError::Refused(format!("cannot encrypt or sign the push: {error}"));
        let now = Time::now();
        let endpoint = outbound.target(&self.subscription.endpoint)?;
        let authorization = signer.authorization(endpoint.url(), now).map_err(unusable)?;
        let body = self.encrypt(&payload(message, room)).map_err(unusable)?;

        let request = outbound
            .request_to(Method::POST, endpoint)
            .header(AUTHORIZATION, authorization)
            .header(CONTENT_ENCODING, HeaderValue::from_static("aes128gcm"))
            .header(CONTENT_TYPE, HeaderValue::from_static("application/octet-stream"))
            .header(HeaderName::from_static("ttl"), time_to_live(message, now).as_secs())
            .header(HeaderName::from_static("urgency"), HeaderValue::from_static(urgency(message)))
            .body(body);
        Reply::to(outbound, request).await
    }
}

#[async_trait]
impl Sender for PushSender {
    async fn send(&self, message: &Message) -> Outcome {
        let mut reply = self.post(message, LARGEST_PAYLOAD).await;
        if reply.as_ref().is_ok_and(|reply| reply.status == StatusCode::PAYLOAD_TOO_LARGE) {
            reply = self.post(message, 0).await;
        }
        if let Ok(reply) = &reply
            && refuses_signature(reply.status)
        {
            self.pusher.warn_of_refusal(&self.subscription.endpoint, &reply.reason(), Time::now());
        }
        reply.map_or_else(Outcome::from, |reply| reply.outcome(meaning))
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

/// A dozing Android phone defers all but `high`, so that goes with whatever should be seen at once.
fn urgency(message: &Message) -> &'static str {
    let is_immediate = matches!(message.kind, MessageKind::News | MessageKind::Test) && !message.is_silent();
    if message.urgent || is_immediate { "high" } else { "normal" }
}

/// It ends with the alert. Windows' service refuses none at all.
fn time_to_live(message: &Message, now: Time) -> Duration {
    message.expires().map_or(TIME_TO_LIVE, |expires| expires.since(now).clamp(Duration::from_secs(1), TIME_TO_LIVE))
}

fn refuses_signature(status: StatusCode) -> bool {
    matches!(status, StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN)
}

fn meaning(status: StatusCode) -> Refusal {
    match status {
        StatusCode::NOT_FOUND | StatusCode::GONE => Refusal::Gone,
        // That is how Windows' service throttles.
        StatusCode::NOT_ACCEPTABLE => Refusal::Passing,
        // The operator may mend the contact or the clock.
        _ if refuses_signature(status) => Refusal::Passing,
        _ => Refusal::usual(status),
    }
}
