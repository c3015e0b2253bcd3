//! Apple's push service, for an organisation's own iOS app.

use std::time::Duration;

use anyhow::Context;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use parking_lot::Mutex;
use reqwest::header::CONTENT_TYPE;
use reqwest::{Method, RequestBuilder, StatusCode};
use serde_json::{Value, json};

use super::payload::{Notification, is_immediate, native_payload, slot, time_to_live};
use crate::delivery::channel::provider::{Answer, Meaning, Provider, Verdict};
use crate::delivery::message::{Loudness, Message};
use crate::delivery::outcome::Outcome;
use crate::model::{Id, Time};
use crate::outbound::{Outbound, SendError};

const ADVICE: &str = "check --apns-key, --apns-key-id, --apns-team, --apns-topic, the clock, and whether the app's \
                      build needs Apple's sandbox as --apns-url";
/// Apple refuses a token that is an hour old, and a new one within 20 minutes of the last.
const RENEWAL: Duration = Duration::from_mins(40);
const EXPIRED: &str = "ExpiredProviderToken";
const BAD_DEVICE: &str = "BadDeviceToken";

#[derive(Clone)]
pub struct ApnsSettings {
    /// Without a closing slash.
    pub url: String,
    /// The app's bundle id.
    pub topic: String,
    pub key: ApnsKey,
}

#[derive(Clone)]
pub struct ApnsKey {
    secret: EncodingKey,
    id: String,
    team: String,
}

impl ApnsKey {
    /// `pem` is the `.p8` file from Apple.
    pub fn new(pem: &[u8], id: &str, team: &str) -> anyhow::Result<Self> {
        let read = || {
            let key = Self { secret: EncodingKey::from_ec_pem(pem)?, id: id.to_owned(), team: team.to_owned() };
            key.sign(Time::EPOCH).map(|_| key)
        };
        read().context("it is not a P-256 private key in PEM, as Apple's .p8 file is")
    }

    fn sign(&self, now: Time) -> jsonwebtoken::errors::Result<String> {
        let header = Header { kid: Some(self.id.clone()), ..Header::new(Algorithm::ES256) };
        jsonwebtoken::encode(&header, &json!({ "iss": self.team, "iat": now.timestamp().as_second() }), &self.secret)
    }
}

pub struct Apns {
    pub provider: Provider,
    pub settings: ApnsSettings,
    token: Mutex<Option<Token>>,
}

struct Token {
    text: String,
    signed: Time,
}

impl Apns {
    pub fn new(settings: ApnsSettings, outbound: Outbound) -> Self {
        Self { provider: Provider::new("APNs", ADVICE, outbound), settings, token: Mutex::default() }
    }

    pub async fn send(&self, device: &str, message: &Message) -> Outcome {
        let now = Time::now();
        let number = message.id.number().cast_unsigned();
        let id = format!("00000000-0000-0000-{:04x}-{:012x}", number >> 48, number & 0xFFFF_FFFF_FFFF);
        let post = |mut request: RequestBuilder| {
            for (name, value) in headers(message, now) {
                request = request.header(name, value);
            }
            request.header("apns-id", id).body(native_payload(message, |notification| payload(notification, message)))
        };
        self.provider.outcome(device, self.ask(device, now, post).await, judge)
    }

    /// Sends to a device that cannot exist. Apple says so only once it has accepted the key.
    pub async fn try_out(&self) -> Result<(), String> {
        let answer = self.ask(&"0".repeat(64), Time::now(), |request| request.body(r#"{"aps":{}}"#)).await;
        let answer = answer.map_err(|error| error.to_string())?;
        let verdict = judge(&answer);
        let knows_the_key =
            answer.status.is_success() || verdict.code == BAD_DEVICE || verdict.meaning == Meaning::Gone;
        if knows_the_key { Ok(()) } else { Err(verdict.in_full(&answer)) }
    }

    async fn ask(
        &self,
        device: &str,
        now: Time,
        complete: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Answer, SendError> {
        let ApnsSettings { url, topic, .. } = &self.settings;
        let token = self.token_at(now)?;
        let request = self.provider.outbound.request(Method::POST, &format!("{url}/3/device/{device}"))?;
        let request = request
            .bearer_auth(&token)
            .header(CONTENT_TYPE, "application/json")
            .header("apns-topic", topic)
            .header("apns-push-type", "alert");

        let answer = self.provider.ask(complete(request)).await?;
        if answer.text_at("/reason") == EXPIRED {
            self.token.lock().take_if(|current| current.text == token);
        }
        Ok(answer)
    }

    fn token_at(&self, now: Time) -> Result<String, SendError> {
        let mut token = self.token.lock();
        if let Some(Token { text, .. }) = token.as_ref().filter(|token| now < token.signed + RENEWAL) {
            return Ok(text.clone());
        }
        let text = self.settings.key.sign(now).map_err(|error| SendError::Failed(format!("cannot sign: {error}")))?;
        *token = Some(Token { text: text.clone(), signed: now });
        Ok(text)
    }
}

pub fn headers(message: &Message, now: Time) -> [(&'static str, String); 3] {
    [
        ("apns-priority", if is_immediate(message) { "10" } else { "5" }.to_owned()),
        ("apns-expiration", (now + time_to_live(message, now)).timestamp().as_second().to_string()),
        ("apns-collapse-id", slot(message)),
    ]
}

/// All of `aps` but the words.
pub fn manner(notification: &Notification, message: &Message) -> Value {
    let level = match message.loudness() {
        Loudness::Silent => "passive",
        Loudness::Usual => "active",
        Loudness::Urgent => "time-sensitive",
    };
    let mut aps = json!({ "interruption-level": level });
    if message.loudness() != Loudness::Silent {
        aps["sound"] = "default".into();
    }
    if let Some(thread) = message.thread() {
        aps["thread-id"] = thread.to_string().into();
    }
    if let Some(kind) = notification.kind() {
        aps["category"] = kind.into();
    }
    aps
}

fn payload(notification: &Notification, message: &Message) -> Value {
    let mut payload = Value::from(notification.app_data());
    payload["aps"] = manner(notification, message);
    payload["aps"]["alert"] = json!({ "title": notification.title, "body": notification.body });
    payload
}

fn judge(answer: &Answer) -> Verdict {
    let code = answer.text_at("/reason");
    let meaning = match code {
        "Unregistered" | "ExpiredToken" if answer.status == StatusCode::GONE => Meaning::Gone,
        BAD_DEVICE | "DeviceTokenNotForTopic" => Meaning::Mismatch,
        "BadTopic" | "MissingTopic" | "TopicDisallowed" | "TooManyProviderTokenUpdates" => Meaning::OurSettings,
        // It is about one device.
        "TooManyRequests" | "IdleTimeout" => Meaning::Passing,
        _ => answer.usual_meaning(),
    };
    Verdict { meaning, code: code.to_owned(), text: String::new() }
}

#[cfg(test)]
mod tests {
    use openssl::ec::{EcGroup, EcKey};
    use openssl::nid::Nid;
    use openssl::pkey::PKey;

    use super::*;
    use crate::outbound::{Network, Reach};

    #[test]
    fn a_token_serves_for_over_twenty_minutes_and_for_under_an_hour() {
        let key = EcKey::generate(&EcGroup::from_curve_name(Nid::X9_62_PRIME256V1).unwrap()).unwrap();
        let pem = PKey::from_ec_key(key).unwrap().private_key_to_pem_pkcs8().unwrap();
        let settings =
            ApnsSettings { url: String::new(), topic: String::new(), key: ApnsKey::new(&pem, "K", "T").unwrap() };
        let network = Network { proxy: None, authorities: Vec::new() };
        let apns = Apns::new(settings, Outbound::new(Reach::Anywhere, &network, "", RENEWAL).unwrap());

        let [first, later, renewed, still] =
            [0, 21, 59, 80].map(|minutes| apns.token_at(Time::EPOCH + Duration::from_mins(minutes)).unwrap());
        assert!(first == later && later != renewed && renewed == still);
    }
}
