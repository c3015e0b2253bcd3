//! Webhooks, signed as Standard Webhooks describes.

use async_trait::async_trait;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use openssl::hash::MessageDigest;
use openssl::pkey::PKey;
use openssl::sign::Signer;
use reqwest::{Method, StatusCode};
use serde_json::{Value, json};

use super::contract::{Channel, Destination, LongDigest, Sender, Standing};
use super::reply::{Refusal, Reply};
use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::entry::Entry;
use crate::delivery::facts::Facts;
use crate::delivery::message::{Message, MessageKind};
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::model::{SubscriberId, Time};
use crate::outbound::{Outbound, SendError, host_of};
use crate::profile::address::Address;
use crate::store::notices::Trouble;
use crate::store::outbox::Route;
use crate::store::payload::Payload;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Transaction};

const WEBHOOK: Channel = Channel {
    name: "webhook",
    audience: Audience::Programs,
    long_digest: LongDigest::Split,
    routed_by: None,
    judged_by: Some(ContactKind::GoneWebhooks),
};

pub struct Webhook<'a> {
    pub outbound: &'a Outbound,
    pub url: &'a str,
}

impl Destination for Webhook<'_> {
    fn channel(&self) -> &'static Channel {
        &WEBHOOK
    }

    fn check(&self) -> crate::error::Result<()> {
        self.outbound.check(self.url)
    }

    fn standing(&self, contacts: &Contacts) -> crate::error::Result<Standing> {
        Ok(if contacts.is_turned_off(self.url) { Standing::TurnedOff(self.url.to_owned()) } else { Standing::Ready })
    }

    fn routes(&self, _: &Contacts) -> Vec<Route> {
        vec![Route { address: Address::Webhook(self.url.to_owned()), host: host_of(self.url) }]
    }

    fn sender(&self, owner: &Subscriber, contacts: &Contacts, _: &Payload) -> Result<Box<dyn Sender>, &'static str> {
        if contacts.is_turned_off(self.url) {
            return Err("the webhook was turned off; saving the profile again turns it back on");
        }
        Ok(Box::new(WebhookSender {
            outbound: self.outbound.clone(),
            url: self.url.to_owned(),
            owner: owner.id,
            secret: owner.webhook_secret.clone(),
        }))
    }
}

struct WebhookSender {
    outbound: Outbound,
    url: String,
    owner: SubscriberId,
    secret: String,
}

impl WebhookSender {
    async fn post(&self, message: &Message) -> Result<Reply, SendError> {
        let id = format!("msg_{}", message.id);
        let seconds = Time::now().timestamp().as_second();
        let body = body(message).to_string();
        let signature = sign(&self.secret, &format!("{id}.{seconds}.{body}"))
            .ok_or_else(|| SendError::Refused("the webhook secret is damaged".into()))?;

        let request = self
            .outbound
            .request(Method::POST, &self.url)?
            .header("content-type", "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", seconds)
            .header("webhook-signature", signature)
            .body(body);
        Reply::to(&self.outbound, request).await
    }
}

#[async_trait]
impl Sender for WebhookSender {
    async fn send(&self, message: &Message) -> Outcome {
        self.post(message).await.map_or_else(Outcome::from, |reply| reply.outcome(meaning))
    }

    async fn retire(&self, transaction: &mut Transaction) -> store::Result<Option<Trouble>> {
        transaction.disable_webhook(self.owner, &self.url).await?;
        Ok(Some(Trouble::Webhook { url: self.url.clone() }))
    }

    async fn turn_off_dead(&self, transaction: &mut Transaction) -> store::Result<Option<Trouble>> {
        transaction.disable_webhook(self.owner, &self.url).await?;
        Ok(Some(Trouble::DeadWebhook { url: self.url.clone() }))
    }
}

/// A receiver that is being deployed may answer anything for a while.
fn meaning(status: StatusCode) -> Refusal {
    if status == StatusCode::GONE { Refusal::Gone } else { Refusal::Passing }
}

fn body(message: &Message) -> Value {
    let is_bare_end = |entry: &Entry| entry.content.fragments.is_empty() && entry.content.omitted == 0;
    let kind = match message.kind {
        MessageKind::Digest { .. } => "tidings.digest",
        MessageKind::Notice => "tidings.notice",
        MessageKind::News if message.entries.first().is_some_and(is_bare_end) => "tidings.end",
        MessageKind::News | MessageKind::Confirmation | MessageKind::SignIn | MessageKind::Test => "tidings.news",
    };
    let latest = message.entries.last().map(|entry| entry.content.created);
    let created = latest.or(message.notice.as_ref().map(|notice| notice.created));
    json!({
        "type": kind,
        "timestamp": created.map(Time::timestamp),
        "data": {
            "title": message.title(),
            "text": message.body(),
            "urgent": message.urgent,
            "items": message.entries.iter().map(item).collect::<Vec<_>>(),
        },
    })
}

fn item(entry: &Entry) -> Value {
    let content = &entry.content;
    let mut item = json!({
        "id": entry.item.to_string(),
        "profile": entry.item.profile.to_string(),
        "name": entry.profile_name,
        "source": content.source,
        "created": content.created.timestamp(),
        "fragments": content.fragments,
        "omitted": content.omitted,
        "link": (0..content.notes().len()).find_map(|note| content.card(note).link.as_ref()),
    });
    if let (Some(fields), Value::Object(facts)) = (item.as_object_mut(), json!(Facts::of_item(content))) {
        fields.extend(facts);
    }
    item
}

fn sign(secret: &str, content: &str) -> Option<String> {
    let key = BASE64_STANDARD.decode(secret.strip_prefix("whsec_")?).ok()?;
    let key = PKey::hmac(&key).ok()?;
    let mut signer = Signer::new(MessageDigest::sha256(), &key).ok()?;
    let signature = signer.sign_oneshot_to_vec(content.as_bytes()).ok()?;
    Some(format!("v1,{}", BASE64_STANDARD.encode(signature)))
}
