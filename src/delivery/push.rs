//! Web Push. The web-push crate encrypts and signs; we send, and judge the reply.

use anyhow::Context;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use foldhash::HashMap;
use openssl::ec::{EcGroup, EcKey};
use openssl::nid::Nid;
use parking_lot::Mutex;
use serde::Serialize;
use web_push::{
    ContentEncoding, PartialVapidSignatureBuilder, SubscriptionInfo, VapidSignatureBuilder, WebPushError,
    WebPushMessageBuilder,
};

use super::message::Message;
use super::verdict::Verdict;
use crate::model::Time;
use crate::outbound::Outbound;
use crate::store::devices::Device;
use crate::xml::text::shorten;
use std::time::Duration;

/// Firefox on Android is reached through a bridge that takes little more than this.
const LARGEST_PAYLOAD: usize = 2500;
const LONGEST_BODY: usize = 600;
const TIME_TO_LIVE_SECONDS: &str = "259200";
/// A token lasts 12 hours. Apple asks that it be renewed no more than hourly.
const TOKEN_REUSE: Duration = Duration::from_millis(6 * 3_600_000);
const MOST_TOKENS: usize = 10_000;

/// A new VAPID private key, as base64url.
pub fn new_key() -> anyhow::Result<String> {
    let key = EcKey::generate(&*EcGroup::from_curve_name(Nid::X9_62_PRIME256V1)?)?;
    Ok(BASE64_URL_SAFE_NO_PAD.encode(key.private_key().to_vec_padded(32)?))
}

/// Checks a subscription's keys, and gives them in the one spelling that the crate reads.
pub fn checked_keys(p256dh: &str, auth: &str) -> Result<(String, String), &'static str> {
    let [p256dh, auth] = [p256dh, auth].map(|key| key.trim_end_matches('=').replace('+', "-").replace('/', "_"));
    let decode = |key: &str, length| BASE64_URL_SAFE_NO_PAD.decode(key).ok().filter(|bytes| bytes.len() == length);
    let is_on_curve = |bytes: Vec<u8>| {
        let (group, mut context) =
            (EcGroup::from_curve_name(Nid::X9_62_PRIME256V1).ok()?, openssl::bn::BigNumContext::new().ok()?);
        openssl::ec::EcPoint::from_bytes(&group, &bytes, &mut context).ok().filter(|_| bytes[0] == 4)
    };
    decode(&p256dh, 65)
        .and_then(is_on_curve)
        .ok_or("keys.p256dh must be an uncompressed P-256 public key in base64url")?;
    decode(&auth, 16).ok_or("keys.auth must be 16 bytes in base64url")?;
    Ok((p256dh, auth))
}

pub struct Pusher {
    key: PartialVapidSignatureBuilder,
    pub public_key: String,
    contact: String,
    /// By origin: an Authorization header, and when it was made.
    tokens: Mutex<HashMap<String, (String, Time)>>,
}

impl Pusher {
    pub fn new(private_key: &str, contact: &str) -> anyhow::Result<Self> {
        let key = VapidSignatureBuilder::from_base64_no_sub(private_key).context("the stored VAPID key is damaged")?;
        Ok(Self {
            public_key: BASE64_URL_SAFE_NO_PAD.encode(key.get_public_key()),
            key,
            contact: contact.to_owned(),
            tokens: Mutex::default(),
        })
    }

    fn authorization(&self, subscription: &SubscriptionInfo, now: Time) -> Result<String, WebPushError> {
        let origin = url::Url::parse(&subscription.endpoint)
            .map_err(|_| WebPushError::InvalidUri)?
            .origin()
            .ascii_serialization();
        let mut tokens = self.tokens.lock();
        if let Some((header, _)) = tokens.get(&origin).filter(|(_, made)| (*made..*made + TOKEN_REUSE).contains(&now)) {
            return Ok(header.clone());
        }
        let mut builder = self.key.clone().add_sub_info(subscription);
        // The crate's own `aud` leaves out the port.
        builder.add_claim("aud", &*origin);
        builder.add_claim("sub", &*self.contact);
        let header = format!("vapid t={}, k={}", builder.build()?.auth_t, self.public_key);
        if tokens.len() == MOST_TOKENS {
            tokens.clear();
        }
        tokens.insert(origin, (header.clone(), now));
        Ok(header)
    }

    pub(super) async fn send(
        &self,
        outbound: &Outbound,
        device: &Device,
        message: &Message,
        public_url: &str,
    ) -> Verdict {
        let subscription = SubscriptionInfo::new(&device.endpoint, &device.p256dh, &device.auth);
        match self.post(outbound, &subscription, message, payload(message, public_url, LARGEST_PAYLOAD)).await {
            Verdict::Failed(reason) if reason.starts_with("HTTP 413") => {
                self.post(outbound, &subscription, message, payload(message, public_url, 0)).await
            }
            verdict => verdict,
        }
    }

    async fn post(
        &self,
        outbound: &Outbound,
        subscription: &SubscriptionInfo,
        message: &Message,
        payload: Vec<u8>,
    ) -> Verdict {
        let mut builder = WebPushMessageBuilder::new(subscription);
        builder.set_payload(ContentEncoding::Aes128Gcm, &payload);
        let sealed = builder.build().and_then(|sealed| {
            Ok((
                sealed.payload.ok_or(WebPushError::InvalidCryptoKeys)?.content,
                self.authorization(subscription, Time::now())?,
            ))
        });
        let (body, authorization) = match sealed {
            Ok(sealed) => sealed,
            Err(error) => return Verdict::Failed(format!("cannot encrypt or sign the push: {error}")),
        };
        let reply = super::verdict::post(outbound, &subscription.endpoint, |request| {
            request
                .header("authorization", authorization)
                .header("content-encoding", "aes128gcm")
                .header("content-type", "application/octet-stream")
                .header("ttl", TIME_TO_LIVE_SECONDS)
                .header("urgency", if message.urgent { "high" } else { "normal" })
                .body(body)
        });
        // Windows' service throttles with 406.
        Verdict::of_reply(reply.await, |status| matches!(status, 404 | 410), |status| status < 500 && status != 406)
            .await
    }
}

#[derive(Serialize)]
struct Payload<'a> {
    web_push: u32,
    notification: Notification<'a>,
}

#[derive(Serialize)]
struct Notification<'a> {
    title: String,
    body: String,
    navigate: String,
    tag: String,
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
    link: Option<&'a str>,
}

/// Declarative Web Push JSON of at most `room` bytes, or failing that the least that leads to the item.
fn payload(message: &Message, public_url: &str, room: usize) -> Vec<u8> {
    let data = Data {
        profile: message.common(|entry| entry.item.profile).map(|profile| profile.to_string()),
        source: message.common(|entry| &*entry.shared.content.source),
        fragments: Vec::new(),
        more: message.count(),
        link: message.link().filter(|link| link.len() <= room / 5),
    };
    let body = shorten(&message.body(), if room == 0 { 60 } else { LONGEST_BODY }).into_owned();
    let notification = Notification {
        title: message.title(),
        body,
        navigate: message.page(public_url),
        tag: message.id.to_string(),
        data,
    };
    let mut payload = Payload { web_push: 8030, notification };
    let write = |payload: &Payload| serde_json::to_vec(payload).unwrap_or_default();
    let mut size = write(&payload).len();
    // Text in other scripts takes up to four bytes a character. It gets no more than half the room.
    while size > room / 2 && payload.notification.body.chars().count() > 60 {
        let body = &mut payload.notification.body;
        *body = shorten(body, body.chars().count() * 3 / 4).into_owned();
        size = write(&payload).len();
    }
    for fragment in message.fragments().take_while(|fragment| fragment.len() < room) {
        size += serde_json::to_string(fragment).map_or(room, |quoted| quoted.len()) + 1;
        if size > room {
            break;
        }
        payload.notification.data.fragments.push(fragment);
        payload.notification.data.more -= 1;
    }
    write(&payload)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::delivery::message::{Entry, Shared};
    use crate::store::Json;
    use crate::store::inbox::{Content, ItemId};

    fn notification(name: &str, fragments: Vec<String>) -> serde_json::Value {
        let shared = Shared::new(Content {
            id: 1,
            document: 5,
            source: "源".repeat(128),
            created: Time::EPOCH,
            omitted: 0,
            fragments: Json(fragments),
        });
        let entries = vec![Entry { item: ItemId { document: 5, profile: 3 }, name: Some(name.to_owned()), shared }];
        let bytes = payload(
            &Message { id: 9, entries, further: 0, is_digest: false, urgent: false },
            "https://t.example",
            LARGEST_PAYLOAD,
        );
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
