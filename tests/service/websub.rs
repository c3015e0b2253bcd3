//! WebSub, with the test as the hub. `tests/peers` has a real one.

use std::collections::HashMap;

use aws_lc_rs::hmac;
use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};
use url::form_urlencoded;

use crate::support::api::{Api, Reply};
use crate::support::peer::{Answer, Peer};
use crate::support::providers::form;
use crate::support::tidings::Tidings;
use crate::support::{eventually, until};
use crate::{ITEMS, items};

const TITLES: &str = "//entry/title/text()";

/// The source `s` at `/feed`, whose hub is at `/hub`.
struct Hubbed {
    tidings: Tidings,
    peer: Peer,
    me: Api,
}

/// What the service has asked of the hub.
struct Asked(HashMap<String, String>);

impl Hubbed {
    fn new(query: &str) -> Self {
        let tidings = Tidings::start(&[]);
        let me = tidings.subscriber();
        me.follow(query, "");
        Self { tidings, peer: Peer::start(), me }
    }

    fn declare(&self, first: Answer, mut settings: Value) {
        self.peer.answer("/feed", [first]);
        settings["url"] = self.peer.at("/feed").into();
        assert!(self.tidings.admin().send("PUT", "/v1/admin/sources/s", settings).status < 300);
    }

    /// The request of this number, from 1.
    fn asked(&self, number: usize) -> Asked {
        let request = &self.peer.await_requests("/hub", number)[number - 1];
        Asked(form(request))
    }

    fn subscribed(query: &str, first: Answer, settings: Value) -> (Self, Asked) {
        let hubbed = Self::new(query);
        hubbed.declare(first.with("link", "</hub>; rel=hub"), settings);
        let asked = hubbed.asked(1);
        asked.verify(86_400).is(200);
        (hubbed, asked)
    }

    fn source(&self) -> Value {
        self.tidings.admin().get("/v1/admin/sources/s").is(200).clone()
    }

    /// An empty push asks for a poll.
    fn poll(&self, asked: &Asked, answer: Answer) {
        let version = self.source()["version"].clone();
        self.peer.answer("/feed", [answer.with("link", "</hub>; rel=hub")]);
        asked.push("").is(202);
        until("the poll", || self.source()["version"] != version);
    }

    fn inbox(&self) -> Vec<String> {
        self.tidings.settle();
        self.me.inbox()
    }
}

impl Asked {
    fn callback(&self) -> Api {
        Api::new(&self.0["hub.callback"], "")
    }

    fn call(&self, parameters: &[(&str, &str)]) -> Reply {
        self.callback()
            .get(&format!("?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish()))
    }

    fn verify(&self, lease_seconds: u32) -> Reply {
        let (topic, lease) = (&self.0["hub.topic"], lease_seconds.to_string());
        self.call(&[
            ("hub.mode", "subscribe"),
            ("hub.topic", topic),
            ("hub.challenge", "<c>"),
            ("hub.lease_seconds", &lease),
        ])
    }

    fn signature(&self, algorithm: hmac::Algorithm, body: &str) -> String {
        hex::encode(hmac::sign(&hmac::Key::new(algorithm, self.0["hub.secret"].as_bytes()), body.as_bytes()))
    }

    fn push_signed(&self, signature: &str, body: &str) -> Reply {
        self.callback().try_send("POST", "", &[("x-hub-signature", signature)], body).unwrap()
    }

    fn push(&self, body: &str) -> Reply {
        self.push_signed(&format!("sha256={}", self.signature(hmac::HMAC_SHA256, body)), body)
    }
}

fn feed(titles: &str) -> String {
    let entry = |title| format!("<entry><id>{title}</id><title>{title}</title></entry>");
    format!("<feed>{}</feed>", titles.split_whitespace().map(entry).collect::<String>())
}

#[test]
fn a_pushed_part_is_told_once_and_does_not_make_the_rest_look_new() {
    for remember in [true, false] {
        let (hubbed, asked) = Hubbed::subscribed(TITLES, Answer::body(feed("b a")), json!({ "remember": remember }));
        for part in ["c", "c", "d c b"] {
            asked.push(&feed(part)).is(202);
        }
        assert_eq!((hubbed.inbox(), hubbed.peer.requests("/feed").len()), (vec!["c".into(), "d".into()], 1));

        hubbed.poll(&asked, Answer::body(feed("e d c b a")));
        assert_eq!(hubbed.inbox(), ["c", "d", "e"]);
        let next_poll: Timestamp = hubbed.source()["next_poll"].as_str().unwrap().parse().unwrap();
        assert!((25..35).contains(&next_poll.duration_since(Timestamp::now()).as_mins()));
    }
}

#[test]
fn a_pushed_collection_of_features_is_whole_and_a_pushed_error_is_no_version() {
    let gauge = |level| json!({ "type": "FeatureCollection", "features": [{ "id": "g", "level": level }] }).to_string();
    let (hubbed, asked) = Hubbed::subscribed("//level[. > 4]/text()", Answer::body(gauge(1)), json!({}));
    for level in [5, 1, 5] {
        asked.push(&gauge(level)).is(202);
    }
    hubbed.peer.answer("/feed", [Answer::status(304)]);
    asked.push(r#"{"error": "quota"}"#).is(202);
    asked.push(&gauge(5)).is(202);
    assert_eq!(hubbed.inbox(), ["5", "5"]);
}

#[test]
fn a_poll_that_lags_behind_the_hub_repeats_nothing() {
    let (hubbed, asked) = Hubbed::subscribed(TITLES, Answer::body(feed("a")), json!({}));
    asked.push(&feed("c")).is(202);
    hubbed.poll(&asked, Answer::body(feed("b a")));
    hubbed.poll(&asked, Answer::body(feed("c b a")));
    assert_eq!(hubbed.inbox(), ["c", "b"]);
}

#[test]
fn pushes_that_come_together_are_all_kept() {
    let (hubbed, asked) = Hubbed::subscribed(TITLES, Answer::body(feed("a")), json!({ "remember": false }));
    std::thread::scope(|scope| {
        for title in ["b", "c", "d", "e"] {
            scope.spawn(|| asked.push(&feed(title)).is(202));
        }
    });
    hubbed.poll(&asked, Answer::body(feed("e d c b a")));
    let mut inbox = hubbed.inbox();
    inbox.sort();
    assert_eq!(inbox, ["b", "c", "d", "e"]);
}

#[test]
fn only_a_push_with_the_right_signature_counts() {
    let (hubbed, asked) = Hubbed::subscribed(ITEMS, Answer::body(items("a")), json!({}));
    let of_another_body = format!("sha256={}", asked.signature(hmac::HMAC_SHA256, &items("a")));
    for wrong in ["", "sha256=", "md5=00", "sha1=zz", &of_another_body] {
        asked.push_signed(wrong, &items("forged")).is(202);
    }
    assert!(hubbed.source()["subscription"]["error"].to_string().contains("signature"));

    let body = items("a b");
    asked.push_signed(&format!("sha1={}", asked.signature(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, &body)), &body).is(202);
    assert_eq!(hubbed.inbox(), ["<n>b</n>"]);
}

#[test]
fn a_push_that_cannot_be_taken_brings_a_poll_and_links_are_followed_at_once() {
    let (hubbed, asked) = Hubbed::subscribed(ITEMS, Answer::body(feed("a")), json!({ "follow_links": true }));
    hubbed.peer.answer("/feed", [Answer::status(304)]);
    for (polls, body) in [(2, "<feed><entry>"), (3, "<rss><channel><item/></channel></rss>")] {
        asked.push(body).is(202);
        hubbed.peer.await_requests("/feed", polls);
    }
    asked.callback().try_send("POST", "", &[("content-encoding", "gzip")], "not gzip").unwrap();
    hubbed.peer.await_requests("/feed", 4);
    hubbed.peer.answer("/alert", [Answer::body(items("linked"))]);
    asked.push("<feed><entry><id>b</id><link href='/alert'/></entry></feed>").is(202);
    until("the linked document", || hubbed.me.inbox() == ["<n>linked</n>"]);
}

#[test]
fn a_poll_that_fails_is_repeated_at_the_usual_interval_and_not_at_the_safety_nets() {
    let (hubbed, asked) = Hubbed::subscribed(TITLES, Answer::body(feed("a")), json!({}));
    hubbed.peer.answer("/feed", [Answer::status(503)]);
    asked.push("").is(202);
    until("the failure", || hubbed.source()["health"]["last_error"].is_string());
    let next_poll: Timestamp = hubbed.source()["next_poll"].as_str().unwrap().parse().unwrap();
    assert!(next_poll < Timestamp::now() + SignedDuration::from_mins(6));
}

#[test]
fn only_what_was_asked_for_is_verified_and_the_lease_is_renewed_in_time_across_a_restart() {
    let mut hubbed = Hubbed::new(TITLES);
    let links = format!(
        "<link rel='hub' href='{}'/><link rel='self' href='https://f.example/Feed'/>",
        hubbed.peer.at("/moved")
    );
    hubbed.peer.answer("/moved", [Answer::status(307).with("location", "/hub")]);
    hubbed.declare(Answer::body(format!("<feed>{links}</feed>")), json!({}));
    let asked = hubbed.asked(1);
    assert_eq!((&*asked.0["hub.mode"], &*asked.0["hub.topic"]), ("subscribe", "https://f.example/Feed"));

    asked.call(&[("hub.mode", "subscribe"), ("hub.topic", "https://f.example/other")]).is(404);
    asked.call(&[("hub.mode", "unsubscribe"), ("hub.topic", &asked.0["hub.topic"])]).is(404);
    assert_eq!(asked.verify(4).is(200).text, "<c>");
    hubbed.tidings.restart();
    let renewal = hubbed.asked(2);
    assert_eq!(renewal.0, asked.0);

    renewal.verify(3600).is(200);
    renewal.verify(1).is(404);
    let lease_end: Timestamp = hubbed.source()["subscription"]["until"].as_str().unwrap().parse().unwrap();
    assert!(lease_end > Timestamp::now() + SignedDuration::from_mins(50));
    renewal.call(&[("hub.mode", "denied"), ("hub.reason", "No more")]).is(200);
    let subscription = &hubbed.source()["subscription"];
    assert!(subscription["until"].is_null() && subscription["error"].to_string().contains("No more"));
}

#[test]
fn the_operator_gives_a_hub_or_forbids_any_and_a_refusal_is_shown() {
    let hubbed = Hubbed::new(TITLES);
    hubbed.peer.answer("/hub", [Answer::status(500)]);
    hubbed.declare(Answer::body(feed("a")), json!({ "hub": hubbed.peer.at("/hub") }));
    let asked = hubbed.asked(1);
    assert_eq!(asked.0["hub.topic"], hubbed.peer.at("/feed"));
    let error = eventually("the error", || hubbed.source()["subscription"]["error"].as_str().map(str::to_owned));
    assert!(error.contains("HTTP 500") && hubbed.source()["health"]["ok"] == true);

    hubbed.declare(Answer::body(feed("b a")).with("link", "</hub>; rel=hub"), json!({ "websub": false }));
    asked.push(&feed("c")).is(410);
    until("the poll", || hubbed.me.inbox() == ["b"]);
    assert_eq!(hubbed.source()["subscription"], Value::Null);

    let declare = |settings| hubbed.tidings.admin().send("PUT", "/v1/admin/sources/t", settings);
    declare(json!({ "hub": hubbed.peer.at("/hub") })).refused(422, "needs a url");
    assert_eq!(declare(json!({ "url": hubbed.peer.at("/feed"), "hub": "mailto:a@b.org" })).is(422)["field"], "hub");
}
