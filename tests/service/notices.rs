//! A subscriber is told once when something that they rely on stops, and once when it is back.

use jiff::{Timestamp, ToSpan};
use serde_json::{Value, json};

use crate::support::api::{Api, profile, push_to};
use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::smtp::Smtp;
use crate::support::tidings::Tidings;
use crate::support::{eventually, until};
use crate::{ITEMS, items};

const RSS: &str = "<rss><channel><item><title>One</title></item></channel></rss>";
const ATOM: &str = "<feed><entry><title>One</title></entry></feed>";

fn follower(tidings: &Tidings, query: &str) -> (Api, Phone) {
    let me = tidings.subscriber();
    let phone = Phone::register(&me, &Peer::start(), "/phone");
    me.follow(query, "");
    (me, phone)
}

/// The oldest first, once there are so many.
fn notices(me: &Api, count: usize) -> Vec<Value> {
    let mut notices = eventually("notices", || Some(me.all("/v1/me/notices")).filter(|all| all.len() >= count));
    notices.reverse();
    notices
}

fn titles(phone: &Phone, count: usize) -> Vec<Value> {
    let pushes = phone.notifications(count);
    pushes.iter().filter(|push| push["data"]["kind"] == "notice").map(|push| push["title"].clone()).collect()
}

#[test]
fn a_source_that_is_gone_says_so_once_across_a_restart_and_then_that_it_is_back() {
    let (mut tidings, site) = (Tidings::start(&[]), Peer::start());
    let settings = json!({ "title": "The river", "url": site.at("/feed"), "poll_seconds": 1 });
    let (me, phone) = follower(&tidings, ITEMS);
    me.follow(ITEMS, "");
    let (other, _) = follower(&tidings, "WHERE <i>s</> IN 'rates' CONSTRUCT <n/>");
    site.answer("/feed", [Answer::body(items("a")), Answer::status(410)]);
    tidings.admin().send("PUT", "/v1/admin/sources/s", &settings).is(201);

    assert_eq!(titles(&phone, 1), ["The river has stopped"]);
    assert_eq!(notices(&me, 1)[0]["open"], true);
    assert!(me.send("POST", "/v1/preview", profile(ITEMS, ""))["warnings"].to_string().contains("has stopped"));
    tidings.settle();
    tidings.restart();

    site.answer("/feed", [Answer::body(items("a"))]);
    tidings.admin().send("PUT", "/v1/admin/sources/s", &settings).is(200);
    assert_eq!(titles(&phone, 2), ["The river has stopped", "The river is back"]);
    let pushes = phone.notifications(2);
    assert_eq!(pushes[0]["data"]["thread"], pushes[1]["data"]["thread"]);
    assert!(notices(&me, 2).iter().all(|notice| notice["open"] == false && notice["subject"] == "s"));
    assert!(other.all("/v1/me/notices").is_empty() && me.inbox().is_empty());
}

#[test]
fn a_source_that_fails_or_is_silent_past_its_alarm_has_stopped() {
    let (tidings, site) = (Tidings::start(&[]), Peer::start());
    let (polled, _phone) = follower(&tidings, ITEMS);
    let (published, _other_phone) = follower(&tidings, &ITEMS.replace("\"s\"", "\"quiet\""));
    site.answer("/feed", [Answer::body(items("a")), Answer::status(500)]);
    let settings = json!({ "url": site.at("/feed"), "poll_seconds": 1, "alarm_seconds": 1 });
    tidings.admin().send("PUT", "/v1/admin/sources/s", settings).is(201);
    tidings.admin().send("PUT", "/v1/admin/sources/quiet", json!({ "alarm_seconds": 1 })).is(201);

    assert!(notices(&polled, 1)[0]["text"].as_str().unwrap().contains("could not be read since"));
    assert!(notices(&published, 1)[0]["text"].as_str().unwrap().contains("has sent nothing since"));

    site.answer("/feed", [Answer::body(items("a"))]);
    tidings.admin().send("PUT", "/v1/admin/sources/quiet", json!({ "alarm_seconds": 3600 })).is(200);
    tidings.admin().event("quiet", "<heartbeat/>");
    assert_eq!([&notices(&polled, 2)[1]["back"], &notices(&published, 2)[1]["back"]], [true; 2]);
}

#[test]
fn a_change_of_format_is_told_to_those_whose_profiles_it_breaks_until_they_mend_them() {
    let tidings = Tidings::start(&[]);
    let query = |record| format!("WHERE <{record}><title>Two</></> IN 's' CONSTRUCT <a/>");
    let [(broken, phone), (mending, _), (unharmed, _)] =
        ["item", "item", "(item|entry)"].map(|record| follower(&tidings, &query(record)));
    tidings.admin().version("s", RSS);
    until("the format is known", || crate::backup::export(&tidings.database.url).contains(r#"\"root\":\"rss\""#));

    tidings.admin().version("s", ATOM);
    assert_eq!(titles(&phone, 1), ["s has changed its format"]);
    assert_eq!(notices(&mending, 1)[0]["kind"], "format");
    let path = format!("/v1/profiles/{}", mending.all("/v1/profiles")[0]["id"].as_str().unwrap());
    until("the mended profile's notice is closed", || {
        mending.send("PUT", &path, profile(&query("(item|entry)"), "")).is(200);
        notices(&mending, 1)[0]["open"] == false
    });

    tidings.admin().version("s", RSS);
    assert_eq!(notices(&broken, 2)[1]["title"], "s is back");
    assert_eq!([&mending, &unharmed].map(|person| person.all("/v1/me/notices").len()), [1, 0]);
}

#[test]
fn a_pause_is_told_unless_it_is_the_owners_own() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = follower(&tidings, ITEMS);
    let id = me.all("/v1/profiles")[0]["id"].as_str().unwrap().to_owned();
    for paused in [true, false] {
        me.send("PATCH", &format!("/v1/profiles/{id}"), json!({ "paused": paused })).is(200);
    }
    for paused in [true, true, false] {
        tidings.admin().send("PATCH", &format!("/v1/admin/profiles/{id}"), json!({ "paused": paused })).is(200);
        tidings.settle();
    }
    assert_eq!(titles(&phone, 2), ["A profile was paused", "A profile was resumed"]);
    assert_eq!(me.get("/v1/me/export")["notices"].as_array().unwrap().len(), 2);
}

#[test]
fn the_loss_of_the_last_device_is_told_by_mail() {
    let (smtp, peer) = (Smtp::start(), Peer::start());
    let tidings = Tidings::start(&smtp.arguments());
    let me = tidings.admin().add_subscriber(&["me@example.org"]);
    me.follow(ITEMS, "");
    for path in ["/first", "/second"] {
        Phone::register(&me, &peer, path);
    }

    peer.answer("/first", [Answer::status(410)]);
    tidings.admin().event("s", &items("a"));
    tidings.settle();
    assert!(me.all("/v1/me/notices").is_empty());

    peer.answer("/second", [Answer::status(410)]);
    tidings.admin().event("s", &items("b"));
    assert_eq!(smtp.mails(1)[0].subject, "Notifications have stopped");
    assert_eq!(titles(&Phone::register(&me, &peer, "/third"), 1), ["Notifications are back"]);
}

#[test]
fn a_subscriber_with_only_webhooks_is_told_by_one_that_still_works() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let me = tidings.subscriber();
    me.follow(ITEMS, &push_to(&peer.at("/gone?key=secret")));
    me.follow("//nothing", &push_to(&peer.at("/spare")));
    peer.answer("/gone?key=secret", [Answer::status(410)]);
    tidings.admin().event("s", &items("a"));

    let notice = peer.await_requests("/spare", 1)[0].json();
    assert_eq!([&notice["type"], &notice["data"]["items"]], [&json!("tidings.notice"), &json!([])]);
    assert!(notice["data"]["text"].as_str().unwrap().starts_with(&format!("{} says", peer.at("/gone"))));
}

#[test]
fn a_notice_waits_for_the_morning_and_is_not_sent_if_all_is_well_by_then() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = follower(&tidings, ITEMS);
    let clock = |hours: i64| (Timestamp::now() + hours.hours()).strftime("%H:%M").to_string();
    me.send("PATCH", "/v1/me", json!({ "quiet_hours": { "start": clock(-1), "end": clock(1) } })).is(200);
    let brief = me.all("/v1/profiles")[0]["id"].as_str().unwrap().to_owned();
    let lasting = me.follow(ITEMS, "");
    for (id, paused) in [(&brief, true), (&brief, false), (&lasting, true)] {
        tidings.admin().send("PATCH", &format!("/v1/admin/profiles/{id}"), json!({ "paused": paused })).is(200);
    }
    let morning = Timestamp::now() + 30.minutes();
    until("it is put off", || {
        let next = me.all("/v1/me/deliveries")[0]["next_attempt"].clone();
        next.as_str().is_some_and(|next| next.parse::<Timestamp>().unwrap() > morning)
    });
    assert_eq!(phone.peer.count(), 0);

    me.send("PATCH", "/v1/me", json!({ "quiet_hours": null })).is(200);
    tidings.settle();
    assert_eq!(titles(&phone, 1), ["A profile was paused"]);
}
