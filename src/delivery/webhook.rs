//! Webhooks, signed as Standard Webhooks describes.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use openssl::hash::MessageDigest;
use openssl::pkey::PKey;
use openssl::sign::Signer;
use serde_json::json;

use super::message::{Entry, Message};
use super::verdict::Verdict;
use crate::format::card::Card;
use crate::model::Time;
use crate::outbound::Outbound;

pub async fn send(outbound: &Outbound, url: &str, secret: &str, message: &Message) -> Verdict {
    let (id, seconds, body) = (format!("msg_{}", message.id), Time::now().timestamp().as_second(), body(message));
    let Some(signature) = sign(secret, &format!("{id}.{seconds}.{body}")) else {
        return Verdict::Failed("the webhook secret is damaged".into());
    };
    let reply = super::verdict::post(outbound, url, |request| {
        request
            .header("content-type", "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", seconds)
            .header("webhook-signature", signature)
            .body(body)
    });
    // Only 2xx is success, and a receiver that is being deployed may answer anything for a while.
    Verdict::of_reply(reply.await, |status| status == 410, |_| false).await
}

fn body(message: &Message) -> String {
    let item = |entry: &Entry| {
        let content = &entry.shared.content;
        json!({
            "id": entry.item.to_string(), "profile": entry.item.profile.to_string(), "name": entry.name, "source": content.source,
            "created": content.created.timestamp(), "fragments": content.fragments.0, "omitted": content.omitted,
            "link": content.fragments.iter().find_map(|fragment| Card::of(fragment).link),
        })
    };
    json!({
        "type": if message.is_digest { "tidings.digest" } else { "tidings.news" },
        "timestamp": message.entries.last().map(|entry| entry.shared.content.created.timestamp()),
        "data": { "title": message.title(), "text": message.body(), "urgent": message.urgent, "items": message.entries.iter().map(item).collect::<Vec<_>>() },
    })
    .to_string()
}

fn sign(secret: &str, content: &str) -> Option<String> {
    let key = PKey::hmac(&BASE64_STANDARD.decode(secret.strip_prefix("whsec_")?).ok()?).ok()?;
    let signature = Signer::new(MessageDigest::sha256(), &key).ok()?.sign_oneshot_to_vec(content.as_bytes()).ok()?;
    Some(format!("v1,{}", BASE64_STANDARD.encode(signature)))
}
