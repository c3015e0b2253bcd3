//! Firebase Cloud Messaging, for an organisation's own app on Android, or on iOS through Google.

mod account;

use account::AccessTokens;
pub use account::ServiceAccount;
use reqwest::header::CONTENT_TYPE;
use reqwest::{Method, StatusCode};
use serde_json::{Map, Value, json};

use super::apns;
use super::payload::{Notification, is_immediate, native_payload, slot, time_to_live};
use crate::delivery::channel::provider::{Answer, Meaning, Provider, Verdict};
use crate::delivery::message::{Loudness, Message};
use crate::delivery::outcome::Outcome;
use crate::model::Time;
use crate::outbound::{Outbound, SendError};

const ADVICE: &str = "check that --fcm-credentials is a current key of the app's own Firebase project, that this project \
                      has the Cloud Messaging API turned on, and the clock";

#[derive(Clone)]
pub struct FcmSettings {
    /// Without a closing slash.
    pub url: String,
    pub account: ServiceAccount,
}

pub struct Fcm {
    pub provider: Provider,
    pub settings: FcmSettings,
    tokens: AccessTokens,
}

impl Fcm {
    pub fn new(settings: FcmSettings, outbound: Outbound) -> Self {
        Self { provider: Provider::new("FCM", ADVICE, outbound), settings, tokens: AccessTokens::default() }
    }

    pub async fn send(&self, device: &str, message: &Message) -> Outcome {
        let now = Time::now();
        let body = native_payload(message, |notification| payload(device, notification, message, now));
        match self.tokens.current(&self.settings.account, &self.provider).await {
            Ok(token) => self.provider.outcome(device, self.ask(&token, body).await, judge),
            Err(cause) => self.provider.refuses_all(cause),
        }
    }

    /// Signs in, and has a message checked that is sent to nobody.
    pub async fn try_out(&self) -> Result<(), String> {
        let token = self.tokens.current(&self.settings.account, &self.provider).await?;
        let body = json!({ "validateOnly": true, "message": { "topic": "tidings-doctor" } });
        let answer = self.ask(&token, body.to_string().into()).await.map_err(|error| error.to_string())?;
        if answer.status.is_success() { Ok(()) } else { Err(judge(&answer).in_full(&answer)) }
    }

    async fn ask(&self, token: &str, body: Vec<u8>) -> Result<Answer, SendError> {
        let FcmSettings { url, account } = &self.settings;
        let url = format!("{url}/v1/projects/{}/messages:send", account.project);
        let request = self.provider.outbound.request(Method::POST, &url)?;
        let answer =
            self.provider.ask(request.bearer_auth(token).header(CONTENT_TYPE, "application/json").body(body)).await?;
        if answer.status == StatusCode::UNAUTHORIZED && judge(&answer).meaning == Meaning::OurSettings {
            self.tokens.forget(token).await;
        }
        Ok(answer)
    }
}

/// It has no `collapse_key`: a phone keeps only four, so a fifth thread would push a warning out.
fn payload(device: &str, notification: &Notification, message: &Message, now: Time) -> Value {
    let as_text = |value: Value| if value.is_string() { value } else { value.to_string().into() };
    let data: Map<_, _> = notification.app_data().into_iter().map(|(name, value)| (name, as_text(value))).collect();
    let (channel, priority) = match message.loudness() {
        Loudness::Silent => ("tidings_silent", "PRIORITY_LOW"),
        Loudness::Usual => ("tidings_news", "PRIORITY_DEFAULT"),
        Loudness::Urgent => ("tidings_urgent", "PRIORITY_MAX"),
    };
    let headers: Map<_, _> =
        apns::headers(message, now).into_iter().map(|(name, value)| (name.into(), value.into())).collect();
    json!({ "message": {
        "token": device,
        "notification": { "title": notification.title, "body": notification.body },
        "data": data,
        "android": {
            "priority": if is_immediate(message) { "HIGH" } else { "NORMAL" },
            "ttl": format!("{}s", time_to_live(message, now).as_secs()),
            "notification": {
                "tag": slot(message),
                "channelId": channel,
                "notificationPriority": priority,
                "defaultSound": message.loudness() != Loudness::Silent,
            },
        },
        "apns": { "headers": headers, "payload": { "aps": apns::manner(notification, message) } },
    }})
}

fn judge(answer: &Answer) -> Verdict {
    let own_code = details(answer).find_map(|detail| detail["errorCode"].as_str());
    let is_apples = |detail: &&Value| detail["@type"].as_str().is_some_and(|name| name.ends_with(".ApnsError"));
    let from_apple = details(answer).find(is_apples);
    let meaning = match (own_code, from_apple) {
        (Some("UNREGISTERED"), _) => Meaning::Gone,
        (_, Some(refusal)) => match refusal["statusCode"].as_u64() {
            Some(410) => Meaning::Gone,
            Some(429 | 500..) => Meaning::Passing,
            // The project's set-up at Apple may be wrong, which must not hold up Android.
            _ => Meaning::Mismatch,
        },
        (Some("INVALID_ARGUMENT"), _) if blames_the_token(answer) => Meaning::Gone,
        (Some("SENDER_ID_MISMATCH" | "THIRD_PARTY_AUTH_ERROR"), _) => Meaning::Mismatch,
        // It may be about one device, whose owner must not hold up the others.
        _ if answer.status == StatusCode::TOO_MANY_REQUESTS => Meaning::Passing,
        _ => answer.usual_meaning(),
    };
    let apples_code = from_apple.and_then(|refusal| refusal["reason"].as_str());
    let code = apples_code.or(own_code).unwrap_or(answer.text_at("/error/status"));
    Verdict { meaning, code: code.to_owned(), text: answer.text_at("/error/message").to_owned() }
}

fn details(answer: &Answer) -> impl Iterator<Item = &Value> {
    answer.json["error"]["details"].as_array().into_iter().flatten()
}

/// A fault in the message gets the same code as a token that is none.
fn blames_the_token(answer: &Answer) -> bool {
    let mut violations = details(answer).flat_map(|detail| detail["fieldViolations"].as_array().into_iter().flatten());
    violations.any(|violation| violation["field"] == "message.token")
        || answer.text_at("/error/message").contains("registration token")
}
