//! What a push says, within a size, and for how long and how urgently it is to be delivered.

use std::time::Duration;

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::delivery::message::{Message, MessageKind};
use crate::model::Time;
use crate::xml::text::shorten;

/// In bytes. Firefox on Android is reached through a bridge that takes little more than this.
pub const LARGEST_PAYLOAD: usize = 2500;
const LARGEST_NATIVE_PAYLOAD: usize = 4096;
/// In characters.
const LONGEST_BODY: usize = 580;
const SHORTEST_BODY: usize = 60;
/// For the line ends, and "and 12 more" in any language.
const LONGEST_COUNT: usize = 30;

const TIME_TO_LIVE: Duration = Duration::from_hours(72);

/// Declarative Web Push.
#[derive(Serialize)]
struct Declaration<'a> {
    web_push: u32,
    notification: Notification<'a>,
}

#[derive(Serialize)]
pub struct Notification<'a> {
    pub title: String,
    pub body: String,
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

impl Notification<'_> {
    pub fn kind(&self) -> Option<&'static str> {
        self.data.kind
    }

    /// All that an app is told besides the words, without what is null.
    pub fn app_data(&self) -> Map<String, Value> {
        let Value::Object(mut data) = json!(self.data) else { return Map::new() };
        data.retain(|_, value| !value.is_null());
        data.insert("id".into(), json!(self.tag));
        data.insert("navigate".into(), json!(self.navigate));
        data.insert("silent".into(), json!(self.silent));
        data
    }
}

fn json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("texts and numbers can always be written")
}

/// JSON of at most `room` bytes, or failing that the least that leads to the item.
pub fn payload(message: &Message, room: usize) -> Vec<u8> {
    json(&declaration(message, room))
}

/// The same, in the form that FCM or APNs wants, within what both take.
pub fn native_payload(message: &Message, write: impl Fn(&Notification) -> Value) -> Vec<u8> {
    let within = |room| json(&write(&declaration(message, room).notification));
    let mut fitting = [LARGEST_PAYLOAD, LARGEST_PAYLOAD / 2].into_iter().map(within);
    fitting.find(|payload| payload.len() <= LARGEST_NATIVE_PAYLOAD).unwrap_or_else(|| within(0))
}

fn declaration(message: &Message, room: usize) -> Declaration<'_> {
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
    push
}

/// A notification takes the place of any that is shown in the same slot: its thread's last, or its own earlier attempt.
pub fn slot(message: &Message) -> String {
    message.thread().map_or_else(|| message.id.to_string(), |thread| thread.to_string())
}

/// Whether it should be seen at once. A dozing phone defers any other.
pub fn is_immediate(message: &Message) -> bool {
    message.urgent || (matches!(message.kind, MessageKind::News | MessageKind::Test) && !message.is_silent())
}

/// It ends with the alert. Windows' service refuses none at all.
pub fn time_to_live(message: &Message, now: Time) -> Duration {
    message.expires().map_or(TIME_TO_LIVE, |expires| expires.since(now).clamp(Duration::from_secs(1), TIME_TO_LIVE))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locale::Locale;
    use crate::store::inbox::Content;

    fn notification(name: &str, fragments: Vec<String>) -> serde_json::Value {
        let mut message =
            Message::sample(Some(name), Content::unstored(&"源".repeat(128), fragments, 0), Locale::default());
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
