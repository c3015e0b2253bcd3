//! ntfy, in its JSON form, which takes any text in the title.

use serde_json::json;

use super::message::Message;
use super::verdict::Verdict;
use crate::outbound::Outbound;

/// At about 4096 bytes, ntfy turns a message into an attachment.
const LONGEST_MESSAGE: usize = 3000;

pub async fn send(outbound: &Outbound, url: &str, token: Option<&str>, message: &Message, public_url: &str) -> Verdict {
    let (address, query) =
        url.split_once('?').map_or((url, String::new()), |(address, query)| (address, format!("?{query}")));
    let (server, topic) = address.rsplit_once('/').unwrap_or_default();
    let text = message.body();
    let body = json!({
        "topic": topic, "title": message.title(), "message": text[..text.floor_char_boundary(LONGEST_MESSAGE)],
        "priority": if message.urgent { 5 } else { 3 }, "click": message.link().map_or_else(|| message.page(public_url), str::to_owned),
    });
    let root = format!("{server}/{query}");
    let reply = super::verdict::post(outbound, &root, |request| {
        token.into_iter().fold(request.json(&body), |request, token| request.bearer_auth(token))
    });
    Verdict::of_reply(reply.await, |_| false, |status| status < 500).await
}
