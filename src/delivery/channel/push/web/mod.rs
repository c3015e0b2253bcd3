//! Web Push, for browsers and UnifiedPush: an encrypted request to each device's own endpoint.

mod encryption;
mod vapid;

use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use openssl::bn::BigNumContext;
use openssl::ec::{EcGroup, EcPoint};
use openssl::nid::Nid;
use parking_lot::Mutex;
use reqwest::header::{AUTHORIZATION, CONTENT_ENCODING, CONTENT_TYPE, HeaderName, HeaderValue};
use reqwest::{Method, StatusCode};
use vapid::Signer;
pub use vapid::{is_reachable, new_key, public_key_of};

use super::payload::{LARGEST_PAYLOAD, is_immediate, payload, time_to_live};
use crate::delivery::channel::reply::{Refusal, Reply};
use crate::delivery::message::Message;
use crate::delivery::outcome::Outcome;
use crate::error::Error;
use crate::model::Time;
use crate::outbound::{Outbound, SendError, host_of};
use crate::profile::address::web_url;
use crate::store::devices::Subscription;

const WARNING_EVERY: Duration = Duration::from_mins(1);

pub struct WebPush {
    pub(super) outbound: Outbound,
    signer: Signer,
    /// When the log last said that our signature was refused.
    warned: Mutex<Time>,
}

impl WebPush {
    pub fn new(outbound: Outbound, private_key: &str, contact: &str) -> anyhow::Result<Self> {
        Ok(Self { outbound, signer: Signer::new(private_key, contact)?, warned: Mutex::new(Time::EPOCH) })
    }

    pub fn public_key(&self) -> &str {
        &self.signer.public_key
    }

    pub async fn send(&self, subscription: &Subscription, message: &Message) -> Outcome {
        let mut reply = self.post(subscription, message, LARGEST_PAYLOAD).await;
        if reply.as_ref().is_ok_and(|reply| reply.status == StatusCode::PAYLOAD_TOO_LARGE) {
            reply = self.post(subscription, message, 0).await;
        }
        if let Ok(reply) = &reply
            && refuses_signature(reply.status)
        {
            self.warn_of_refusal(&subscription.endpoint, &reply.reason(), Time::now());
        }
        reply.map_or_else(Outcome::from, |reply| reply.outcome(meaning))
    }

    async fn post(&self, subscription: &Subscription, message: &Message, room: usize) -> Result<Reply, SendError> {
        let Self { outbound, signer, .. } = self;
        let unusable = |error| SendError::Refused(format!("cannot encrypt or sign the push: {error}"));
        let now = Time::now();
        let endpoint = outbound.target(&subscription.endpoint)?;
        let authorization = signer.authorization(endpoint.url(), now).map_err(unusable)?;
        let body = encrypt(subscription, &payload(message, room)).map_err(unusable)?;

        let urgency = if is_immediate(message) { "high" } else { "normal" };
        let request = outbound
            .request_to(Method::POST, endpoint)
            .header(AUTHORIZATION, authorization)
            .header(CONTENT_ENCODING, HeaderValue::from_static("aes128gcm"))
            .header(CONTENT_TYPE, HeaderValue::from_static("application/octet-stream"))
            .header(HeaderName::from_static("ttl"), time_to_live(message, now).as_secs())
            .header(HeaderName::from_static("urgency"), HeaderValue::from_static(urgency))
            .body(body);
        Reply::to(outbound, request).await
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

fn encrypt(subscription: &Subscription, plain: &[u8]) -> anyhow::Result<Vec<u8>> {
    let key = BASE64_URL_SAFE_NO_PAD.decode(&subscription.p256dh)?;
    let auth = BASE64_URL_SAFE_NO_PAD.decode(&subscription.auth)?;
    encryption::encrypt(plain, &key, &auth).map_err(|_| anyhow::anyhow!("the device's keys are not valid"))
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
