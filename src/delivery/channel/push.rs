//! Web Push. The web-push crate encrypts and signs; we send, and judge the reply.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use async_trait::async_trait;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use foldhash::HashMap;
use openssl::bn::BigNumContext;
use openssl::ec::{EcGroup, EcKey, EcPoint};
use openssl::nid::Nid;
use parking_lot::Mutex;
use reqwest::{Method, StatusCode};
use serde::Serialize;
use web_push::{
    ContentEncoding, PartialVapidSignatureBuilder, SubscriptionInfo, VapidSignatureBuilder, WebPushError,
    WebPushMessageBuilder,
};

use super::contract::{Channel, Destination, LongDigest, Sender, Standing};
use super::reply::{Refusal, Reply};
use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::message::{Message, MessageKind};
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::error::Error;
use crate::model::{DeviceId, SubscriberId, Time};
use crate::outbound::{Outbound, SendError, host_of};
use crate::profile::address::{Address, web_url};
use crate::store::devices::{Device, Subscription};
use crate::store::notices::Trouble;
use crate::store::outbox::Route;
use crate::store::payload::Payload;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Transaction};
use crate::xml::text::shorten;

const PUSH: Channel = Channel {
    name: "push",
    audience: Audience::People,
    long_digest: LongDigest::Cut,
    routed_by: Some(ContactKind::Devices),
    judged_by: Some(ContactKind::Devices),
};

/// In bytes. Firefox on Android is reached through a bridge that takes little more than this.
const LARGEST_PAYLOAD: usize = 2500;
/// In characters.
const LONGEST_BODY: usize = 580;
const SHORTEST_BODY: usize = 60;
/// For the line ends, and "and 12 more".
const LONGEST_COUNT: usize = 20;
const TIME_TO_LIVE: Duration = Duration::from_hours(72);
/// A token lasts 12 hours. Apple asks that it be renewed no more than hourly.
const TOKEN_REUSE: Duration = Duration::from_hours(6);
const MOST_TOKENS: usize = 10_000;
/// The last labels of names that nobody can be reached at.
const UNREACHABLE_DOMAINS: [&str; 5] = ["example", "invalid", "local", "localhost", "test"];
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
        let Subscription { endpoint, p256dh, auth } = &device.subscription;
        Ok(Box::new(PushSender {
            pusher: Arc::clone(self.pusher),
            owner: device.subscriber,
            device: device.id,
            label: device.label.clone(),
            subscription: SubscriptionInfo::new(endpoint, p256dh, auth),
        }))
    }
}

pub fn route_to(device: &Device) -> Route {
    Route { address: Address::Device(device.id.to_string()), host: host_of(&device.subscription.endpoint) }
}

/// A new VAPID private key, as base64url.
pub fn new_key() -> anyhow::Result<String> {
    let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1)?;
    Ok(BASE64_URL_SAFE_NO_PAD.encode(EcKey::generate(&curve)?.private_key().to_vec_padded(32)?))
}

/// The installation's VAPID key, and the tokens signed with it.
pub struct Pusher {
    outbound: Outbound,
    key: PartialVapidSignatureBuilder,
    pub public_key: String,
    contact: String,
    /// By origin.
    tokens: Mutex<HashMap<String, VapidToken>>,
    /// When the log last said that our signature was refused.
    warned: Mutex<Time>,
}

struct VapidToken {
    authorization: String,
    signed: Time,
}

impl Pusher {
    pub fn new(outbound: Outbound, private_key: &str, contact: &str) -> anyhow::Result<Self> {
        let key = VapidSignatureBuilder::from_base64_no_sub(private_key).context("the stored VAPID key is damaged")?;
        let public_key = BASE64_URL_SAFE_NO_PAD.encode(key.get_public_key());
        if !is_reachable(contact) {
            tracing::warn!(contact, "Apple is likely to refuse pushes with this contact; set --contact to a real one");
        }
        let warned = Mutex::new(Time::EPOCH);
        Ok(Self { outbound, key, public_key, contact: contact.to_owned(), tokens: Mutex::default(), warned })
    }

    fn warn_of_refusal(&self, endpoint: &str, reason: &str, now: Time) {
        let mut warned = self.warned.lock();
        if now >= *warned + WARNING_EVERY {
            *warned = now;
            let host = host_of(endpoint);
            tracing::warn!(host, reason, "a push service refuses our signature; check --contact and the clock");
        }
    }

    /// Checks what a browser gave, and gives it in the one spelling that the crate reads.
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

    fn authorization(&self, subscription: &SubscriptionInfo, now: Time) -> Result<String, WebPushError> {
        let endpoint = url::Url::parse(&subscription.endpoint).map_err(|_| WebPushError::InvalidUri)?;
        let origin = endpoint.origin().ascii_serialization();
        let mut tokens = self.tokens.lock();
        if let Some(token) = tokens.get(&origin)
            && (token.signed..token.signed + TOKEN_REUSE).contains(&now)
        {
            return Ok(token.authorization.clone());
        }

        let mut builder = self.key.clone().add_sub_info(subscription);
        // The crate's own `aud` leaves out the port.
        builder.add_claim("aud", &*origin);
        builder.add_claim("sub", &*self.contact);
        let authorization = format!("vapid t={}, k={}", builder.build()?.auth_t, self.public_key);

        if tokens.len() == MOST_TOKENS {
            tokens.clear();
        }
        tokens.insert(origin, VapidToken { authorization: authorization.clone(), signed: now });
        Ok(authorization)
    }
}

fn is_reachable(contact: &str) -> bool {
    let domain = match contact.strip_prefix("mailto:") {
        Some(address) => address.rsplit('@').next().map(str::to_ascii_lowercase),
        None => url::Url::parse(contact).ok().and_then(|url| url.domain().map(str::to_owned)),
    };
    let last_label = domain.as_deref().and_then(|domain| domain.trim_end_matches('.').rsplit_once('.'));
    last_label.is_some_and(|(_, label)| !UNREACHABLE_DOMAINS.contains(&label))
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
    subscription: SubscriptionInfo,
}

impl PushSender {
    fn encrypt(&self, plain: &[u8]) -> Result<Vec<u8>, WebPushError> {
        let mut builder = WebPushMessageBuilder::new(&self.subscription);
        builder.set_payload(ContentEncoding::Aes128Gcm, plain);
        Ok(builder.build()?.payload.ok_or(WebPushError::InvalidCryptoKeys)?.content)
    }

    async fn post(&self, message: &Message, room: usize) -> Result<Reply, SendError> {
        let unusable = |error| SendError::Refused(format!("cannot encrypt or sign the push: {error}"));
        let body = self.encrypt(&payload(message, room)).map_err(unusable)?;
        let authorization = self.pusher.authorization(&self.subscription, Time::now()).map_err(unusable)?;

        let request = self.pusher.outbound.request(Method::POST, &self.subscription.endpoint)?;
        let request = request
            .header("authorization", authorization)
            .header("content-encoding", "aes128gcm")
            .header("content-type", "application/octet-stream")
            .header("ttl", time_to_live(message, Time::now()).as_secs())
            .header("urgency", urgency(message))
            .body(body);
        Reply::to(request).await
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

/// Declarative Web Push.
#[derive(Serialize)]
struct Declaration<'a> {
    web_push: u32,
    notification: Notification<'a>,
}

#[derive(Serialize)]
struct Notification<'a> {
    title: String,
    body: String,
    navigate: String,
    tag: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    silent: bool,
    data: Data<'a>,
}

#[derive(Serialize)]
struct Data<'a> {
    /// `None` in a digest of several.
    profile: Option<String>,
    source: Option<&'a str>,
    fragments: Vec<&'a str>,
    more: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<&'static str>,
    /// The app closes the thread's earlier notifications.
    #[serde(skip_serializing_if = "Option::is_none")]
    thread: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<&'a str>,
}

fn json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("texts and numbers can always be written")
}

/// JSON of at most `room` bytes, or failing that the least that leads to the item.
fn payload(message: &Message, room: usize) -> Vec<u8> {
    let data = Data {
        profile: message.common(|entry| entry.item.profile).map(|profile| profile.to_string()),
        source: message.common(|entry| &*entry.content.source),
        fragments: Vec::new(),
        more: message.fragment_count(),
        kind: if message.notice.is_some() { Some("notice") } else { message.news_kind().map(Into::into) },
        thread: message.thread().map(|thread| thread.to_string()),
        link: message.link().filter(|link| link.len() <= room / 5),
    };
    let body_within = |characters| shorten(&message.body_within(characters), characters + LONGEST_COUNT).into_owned();
    let mut longest_body = if room == 0 { SHORTEST_BODY } else { LONGEST_BODY };
    let notification = Notification {
        title: message.title(),
        body: body_within(longest_body),
        navigate: message.page(),
        tag: message.id.to_string(),
        silent: message.is_silent(),
        data,
    };
    let mut push = Declaration { web_push: 8030, notification };

    // Text in other scripts takes up to four bytes a character. It gets no more than half the room.
    let mut size = json(&push).len();
    while size > room / 2 && longest_body > SHORTEST_BODY {
        longest_body = longest_body * 3 / 4;
        push.notification.body = body_within(longest_body);
        size = json(&push).len();
    }

    for fragment in message.fragments().take_while(|fragment| fragment.len() < room) {
        size += json(&fragment).len() + ",".len();
        if size > room {
            break;
        }
        push.notification.data.fragments.push(fragment);
        push.notification.data.more -= 1;
    }
    json(&push)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::inbox::Content;

    fn notification(name: &str, fragments: Vec<String>) -> serde_json::Value {
        let mut message = Message::sample(Some(name), Content::unstored(&"源".repeat(128), fragments, 0));
        message.public_url = "https://t.example".into();
        message.entries[0].item = "5-3".parse().unwrap();
        let bytes = payload(&message, LARGEST_PAYLOAD);
        assert!(bytes.len() <= LARGEST_PAYLOAD, "{}", bytes.len());
        serde_json::from_slice::<serde_json::Value>(&bytes).unwrap()["notification"].take()
    }

    #[test]
    fn whole_fragments_fill_the_payload_and_the_rest_are_counted() {
        let fragments: Vec<_> = (0..200).map(|number| format!("<r n=\"{number}\">Flood \"warning\"</r>")).collect();
        let notification = notification("Floods", fragments.clone());
        let sent = notification["data"]["fragments"].as_array().unwrap();
        assert!(sent.len() > 20 && sent.iter().zip(&fragments).all(|(sent, fragment)| sent == fragment));
        assert_eq!(notification["data"]["more"], 200 - sent.len());
        assert_eq!(notification["navigate"], "https://t.example/#/inbox/5-3");
        assert!(notification["body"].as_str().unwrap().ends_with("and 196 more"));
    }

    #[test]
    fn a_contact_needs_a_name_that_can_exist() {
        assert_eq!(["mailto:me@example.org", "https://tidings.example.org:8443"].map(is_reachable), [true; 2]);
        let unreachable = ["mailto:me@tidings.example", "mailto:me@localhost", "https://pi.local", "https://127.0.0.1"];
        assert_eq!(unreachable.map(is_reachable), [false; 4]);
    }

    #[test]
    fn a_long_card_does_not_hide_the_next() {
        let long = format!("<r><h>Ice</h><a>{0}</a><b>{0}</b><c>{0}</c><d>{0}</d></r>", "x".repeat(200));
        let notification = notification("Alerts", vec![long, "<r>Hurricane</r>".into()]);
        assert!(notification["body"].as_str().unwrap().ends_with("x…\nHurricane"));
    }

    #[test]
    fn the_widest_characters_still_fit() {
        let fragment = format!(
            "<r><a>{0}</a><b>{0}</b><c>{0}</c><l>https://a.example/{1}</l></r>",
            "😀".repeat(400),
            "x".repeat(470)
        );
        let notification = notification(&"😀".repeat(200), vec![fragment; 9]);
        assert_eq!(notification["data"]["more"], 9);
    }
}
