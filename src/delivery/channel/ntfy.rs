//! ntfy, in its JSON form, which takes any text in the title.
//!
//! A server limits each address that sends to it, with or without a token, so all our subscribers share one limit.

use async_trait::async_trait;
use reqwest::{Method, StatusCode};
use serde_json::json;

use super::contract::{Channel, Destination, LongDigest, Sender, Standing};
use super::reply::{Refusal, Reply};
use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::hosts::{HostRules, Pace};
use crate::delivery::message::{Loudness, Message};
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::model::SubscriberId;
use crate::outbound::{Outbound, SendError, host_of};
use crate::profile::address::Address;
use crate::store::notices::Trouble;
use crate::store::outbox::Route;
use crate::store::payload::Payload;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Transaction};

const NTFY: Channel = Channel {
    name: "ntfy",
    audience: Audience::People,
    long_digest: LongDigest::Cut,
    routed_by: None,
    judged_by: Some(ContactKind::GoneWebhooks),
};

/// It bounds the requests that are under way when a server begins to refuse.
const AT_ONCE: usize = 16;
/// At about 4096 bytes, ntfy turns a message into an attachment.
const LONGEST_MESSAGE: usize = 3000;
const SILENT_PRIORITY: u8 = 2;
const DEFAULT_PRIORITY: u8 = 3;
const URGENT_PRIORITY: u8 = 5;

#[derive(Clone)]
pub struct NtfySettings {
    /// For each server.
    pub pace: Option<Pace>,
    pub daily_limits: Vec<DailyLimit>,
}

#[derive(Clone)]
pub struct DailyLimit {
    /// With its port, unless that is the usual one.
    pub host: String,
    pub messages: u32,
}

pub struct Topic<'a> {
    pub outbound: &'a Outbound,
    pub settings: &'a NtfySettings,
    pub url: &'a str,
    pub token: Option<&'a str>,
}

impl Topic<'_> {
    fn server(&self) -> String {
        host_of(self.url).trim_end_matches('.').to_owned()
    }
}

impl Destination for Topic<'_> {
    fn channel(&self) -> &'static Channel {
        &NTFY
    }

    fn host_rules(&self, _host: &str) -> HostRules {
        HostRules { at_once: AT_ONCE, pace: self.settings.pace, is_operators: false }
    }

    fn check(&self) -> crate::error::Result<()> {
        self.outbound.check(self.url)
    }

    fn standing(&self, contacts: &Contacts) -> crate::error::Result<Standing> {
        Ok(if contacts.is_turned_off(self.url) { Standing::TurnedOff(self.url.to_owned()) } else { Standing::Ready })
    }

    fn caution(&self) -> Option<String> {
        let server = self.server();
        let DailyLimit { messages, .. } = self.settings.daily_limits.iter().find(|limit| limit.host == server)?;
        Some(format!(
            "{server} takes only {messages} messages a day from this service, for all its users together, so yours \
             may come late or not at all; use a paid account's token, another server or push notifications"
        ))
    }

    fn routes(&self, _: &Contacts) -> Vec<Route> {
        let address = Address::Ntfy { url: self.url.to_owned(), token: self.token.map(str::to_owned) };
        // Anyone may call any host an ntfy server, and that must not slow its pushes or webhooks.
        vec![Route { address, host: format!("ntfy {}", self.server()) }]
    }

    fn sender(&self, owner: &Subscriber, contacts: &Contacts, _: &Payload) -> Result<Box<dyn Sender>, &'static str> {
        if contacts.is_turned_off(self.url) {
            return Err("the topic was turned off; saving the profile again turns it back on");
        }
        // JSON goes to the server's root, and names its topic.
        let (path, query) = self.url.split_at(self.url.find('?').unwrap_or(self.url.len()));
        let (server, topic) = path.rsplit_once('/').unwrap_or_default();
        Ok(Box::new(NtfySender {
            outbound: self.outbound.clone(),
            owner: owner.id,
            url: self.url.to_owned(),
            root: format!("{server}/{query}"),
            topic: topic.to_owned(),
            token: self.token.map(str::to_owned),
        }))
    }
}

struct NtfySender {
    outbound: Outbound,
    owner: SubscriberId,
    url: String,
    root: String,
    topic: String,
    token: Option<String>,
}

impl NtfySender {
    async fn post(&self, message: &Message) -> Result<Reply, SendError> {
        let text = message.body();
        let priority = match message.loudness() {
            Loudness::Silent => SILENT_PRIORITY,
            Loudness::Usual => DEFAULT_PRIORITY,
            Loudness::Urgent => URGENT_PRIORITY,
        };
        let mut body = json!({
            "topic": self.topic,
            "title": message.title(),
            "message": text[..text.floor_char_boundary(LONGEST_MESSAGE)],
            "priority": priority,
            "click": message.link().map_or_else(|| message.page(), str::to_owned),
        });
        if let Some(thread) = message.thread() {
            // From ntfy 2.16, a message with the id of an earlier one takes its place.
            body["sequence_id"] = thread.to_string().into();
        }
        let mut request = self.outbound.request(Method::POST, &self.root)?.json(&body);
        if let Some(token) = &self.token {
            request = request.bearer_auth(token);
        }
        Reply::to(&self.outbound, request).await
    }
}

#[async_trait]
impl Sender for NtfySender {
    async fn send(&self, message: &Message) -> Outcome {
        self.post(message).await.map_or_else(Outcome::from, |reply| reply.outcome(meaning))
    }

    async fn turn_off_dead(&self, transaction: &mut Transaction) -> store::Result<Option<Trouble>> {
        transaction.disable_webhook(self.owner, &self.url).await?;
        Ok(Some(Trouble::DeadTopic { url: self.url.clone() }))
    }
}

fn meaning(status: StatusCode) -> Refusal {
    match status {
        StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => Refusal::OfSender,
        _ => Refusal::usual(status),
    }
}
