//! How long a polled source is left alone.

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::polling::{Polling, TITLES, feed};
use crate::support::eventually;
use crate::support::peer::Answer;

fn with_ttl(minutes: &str) -> Answer {
    Answer::body(format!("<rss><channel><ttl>{minutes}</ttl></channel></rss>"))
}

fn cached(control: &str) -> Answer {
    feed("a").with("cache-control", control)
}

/// Saves the source, which has it polled, and checks the time from that poll to the next.
#[track_caller]
fn assert_waits(polling: &Polling, name: &str, answer: Answer, mut settings: Value, seconds: i64) {
    let (admin, path) = (polling.tidings.admin(), format!("/v1/admin/sources/{name}"));
    polling.peer.answer(&format!("/{name}"), [answer]);
    settings["url"] = json!(polling.peer.at(&format!("/{name}")));
    let before = admin.send("PUT", &path, settings)["health"]["last_success"].clone();

    let source = eventually("a poll", || Some(admin.get(&path)).filter(|now| now["health"]["last_success"] != before));
    let second = |time: &Value| time.as_str().unwrap().parse::<Timestamp>().unwrap().as_second();
    let wait = second(&source["next_poll"]) - second(&source["health"]["last_success"]);
    // Jitter adds up to a tenth.
    assert!((seconds * 9 / 10..=seconds * 11 / 10 + 1).contains(&wait), "{name} waits for {wait} s");
}

#[test]
fn cache_control_and_ttl_lengthen_the_default_interval_up_to_an_hour() {
    let polling = Polling::start(&[], TITLES);
    let cases = [
        ("plain", feed("a"), 300),
        ("short", cached("max-age=5"), 300),
        ("long", cached("public, Max-Age=\"1200\""), 1200),
        ("aged", cached("max-age=1800").with("age", "900"), 900),
        ("year", cached("max-age=31536000"), 3600),
        ("uncached", cached("max-age=1200").with("cache-control", "no-cache"), 300),
        ("ttl", with_ttl(" 20 "), 1200),
        ("both", with_ttl("10").with("cache-control", "max-age=1800"), 1800),
        ("day", with_ttl("1440"), 3600),
        ("nonsense", with_ttl("-5").with("cache-control", "max-age=soon"), 300),
    ];
    for (name, answer, seconds) in cases {
        assert_waits(&polling, name, answer, json!({}), seconds);
    }
    assert_waits(&polling, "ttl", Answer::status(304), json!({ "title": "Its ttl outlasts a 304" }), 1200);
}

#[test]
fn no_server_lengthens_a_given_interval_or_delays_event_urls() {
    let polling = Polling::start(&[], TITLES);
    let answer = || with_ttl("60").with("cache-control", "max-age=3600");
    assert_waits(&polling, "given", answer(), json!({ "poll_seconds": 300 }), 300);
    assert_waits(&polling, "alerts", answer(), json!({ "event_urls": [polling.peer.at("/cancels")] }), 300);
}

#[test]
fn a_204_is_no_failure_and_no_version() {
    let polling = Polling::start(&[], TITLES);
    polling.poll("s", [Answer::status(204), feed("a"), Answer::status(204), feed("b a")], json!({}));
    assert_eq!(polling.inbox_after("/s", 4), ["b"]);
    assert_eq!(polling.me.get("/v1/sources/s")["health"]["last_error"], Value::Null);
}
