//! Deliveries that do not succeed, and what becomes of them.

use std::time::Duration;

use jiff::Timestamp;

use crate::support::api::{Api, profile, push_to};
use crate::support::eventually;
use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

#[test]
fn an_admin_retries_in_bulk_by_time_subscriber_and_reason() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let admin = tidings.admin();
    let refusals = [("/a", 400), ("/b", 400), ("/c", 422)];
    let subscribers = refusals.map(|(path, status)| {
        let me = tidings.subscriber();
        Phone::register(&me, &peer, path);
        me.follow(ITEMS, "");
        peer.answer(path, [Answer::status(status), Answer::status(status), Answer::status(201)]);
        me
    });
    admin.event("s", &items("1"));
    tidings.settle();
    let between = Timestamp::now();
    admin.event("s", &items("2"));
    tidings.settle();

    let retry = |query: &str| admin.send("POST", &format!("/v1/admin/deliveries/retry?{query}"), "");
    let retried = |query: &str| {
        let count = retry(query).is(202)["retried"].as_u64().unwrap();
        tidings.settle();
        count
    };
    assert_eq!(retried(&format!("since={between}&reason=HTTP+400")), 2);
    assert_eq!(retried(&format!("subscriber={}", subscribers[2].id)), 2);
    assert_eq!([retried(""), retried("")], [2, 0]);
    assert_eq!((admin.all("/v1/admin/deliveries?state=sent").len(), peer.count()), (6, 12));

    retry("state=sent").refused(422, "sent");
    retry("since=yesterday").refused(400, "RFC 3339");
    retry("reason=%00").refused(400, "reason");
    retry("subscribr=1").refused(400, "subscribr");
    subscribers[0].send("POST", "/v1/admin/deliveries/retry", "").is(403);
}

fn reasons_of_failures(me: &Api) -> Vec<String> {
    let failed = me.all("/v1/me/deliveries").into_iter().filter(|delivery| delivery["state"] == "failed");
    failed.map(|delivery| delivery["reason"].as_str().unwrap().to_owned()).collect()
}

fn loses_its_backlog_and_is_off_until_saved_again(kind: &str, address: fn(&Peer) -> String) {
    let (mut tidings, peer) = (Tidings::start(&["--give-up-after", "2s", "--flood-limit", "0"]), Peer::start());
    peer.answer("/dead/", [Answer::status(500)]);
    let me = tidings.subscriber();
    let phone = Phone::register(&me, &Peer::start(), "/phone");
    let mode = push_to(&address(&peer));
    let ids: Vec<_> = (0..30).map(|_| me.follow(ITEMS, &mode)).collect();
    tidings.admin().event("s", &items("1"));
    tidings.settle();

    assert!(peer.count() < 30);
    assert!(phone.notifications(1)[0]["body"].as_str().unwrap().contains("has long taken no message"));
    let notices = me.all("/v1/me/notices");
    assert!(notices.len() == 1 && notices[0]["kind"] == kind, "{notices:?}");

    tidings.restart();
    peer.answer("/dead/", [Answer::status(200)]);
    let requests_for = |value| {
        let before = peer.count();
        tidings.admin().event("s", &items(value));
        tidings.settle();
        peer.count() - before
    };
    assert_eq!(requests_for("2"), 0);
    me.send("PUT", &format!("/v1/profiles/{}", ids[0]), profile(ITEMS, &mode)).is(200);
    assert_eq!(me.all("/v1/me/notices")[0]["open"], false);
    assert_eq!(requests_for("3"), 30);
}

#[test]
fn a_dead_webhook_loses_its_backlog_and_is_off_until_saved_again() {
    loses_its_backlog_and_is_off_until_saved_again("webhook", |peer| peer.at("/dead/"));
}

#[test]
fn a_dead_ntfy_topic_loses_its_backlog_and_is_off_until_saved_again() {
    loses_its_backlog_and_is_off_until_saved_again("ntfy", |peer| format!("ntfy:{}", peer.at("/dead/topic")));
}

#[test]
fn a_webhook_that_has_taken_a_message_since_its_last_failure_stays_on() {
    let (tidings, peer) = (Tidings::start(&["--give-up-after", "7s"]), Peer::start());
    peer.answer("/hook", [500, 500, 200, 500].map(Answer::status));
    let me = tidings.subscriber();
    me.follow(ITEMS, &push_to(&peer.at("/hook")));
    for value in ["refused", "taken", "refused"] {
        tidings.admin().event("s", &items(value));
        tidings.settle();
    }
    assert_eq!((reasons_of_failures(&me).len(), me.all("/v1/me/notices").len()), (2, 0));
}

#[test]
fn a_device_whose_service_keeps_failing_loses_its_backlog_but_is_kept() {
    let (tidings, peer) = (Tidings::start(&["--give-up-after", "2s"]), Peer::start());
    peer.answer("/phone", [Answer::status(403)]);
    let me = tidings.subscriber();
    Phone::register(&me, &peer, "/phone");
    (0..10).for_each(|_| _ = me.follow(ITEMS, ""));
    tidings.admin().event("s", &items("1"));
    tidings.settle();
    assert_eq!((reasons_of_failures(&me).len(), me.all("/v1/devices").len()), (10, 1));
    assert!(reasons_of_failures(&me)[0].contains("waited too long"));
}

#[test]
fn what_waits_too_long_for_a_host_is_given_up_and_its_destination_stays_on() {
    let (tidings, peer) = (Tidings::start(&["--give-up-after", "1s", "--ntfy-burst", "0"]), Peer::start());
    peer.answer("/", [Answer::status(429)]);
    let me = tidings.subscriber();
    (0..5).for_each(|_| _ = me.follow(ITEMS, &push_to(&format!("ntfy:{}", peer.at("/topic")))));
    tidings.admin().event("s", &items("1"));
    tidings.settle();
    assert_eq!((reasons_of_failures(&me).len(), me.all("/v1/me/notices").len()), (5, 0));
}

#[test]
fn a_backlog_that_moves_too_slowly_is_given_up_without_waiting_for_its_turn() {
    let tidings = Tidings::start(&["--give-up-after", "2s", "--send-timeout", "1s", "--flood-limit", "0"]);
    let (me, peer) = (tidings.subscriber(), Peer::start());
    for number in 0..100 {
        let path = format!("/silent/{number}");
        peer.answer(&path, [Answer::Silence]);
        me.follow(ITEMS, &push_to(&peer.at(&path)));
    }
    for value in ["1", "2", "3", "4"] {
        tidings.admin().event("s", &items(value));
    }

    eventually("the end of most of the backlog", || {
        let reasons = reasons_of_failures(&me);
        (reasons.iter().filter(|reason| reason.contains("behind other messages")).count() > 200).then_some(())
    });
    assert!(peer.count() < 200);
}

#[test]
fn an_old_message_that_an_admin_retries_may_wait_for_its_host_anew() {
    let pace = ["--give-up-after", "5s", "--ntfy-burst", "1", "--ntfy-interval", "1s"];
    let (tidings, peer) = (Tidings::start(&pace), Peer::start());
    peer.answer("/", [400, 400, 200].map(Answer::status));
    let me = tidings.subscriber();
    (0..2).for_each(|_| _ = me.follow(ITEMS, &push_to(&format!("ntfy:{}", peer.at("/topic")))));
    tidings.admin().event("s", &items("1"));
    std::thread::sleep(Duration::from_secs(5));
    tidings.settle();

    assert_eq!(tidings.admin().send("POST", "/v1/admin/deliveries/retry", "").is(202)["retried"], 2);
    tidings.settle();
    assert_eq!(reasons_of_failures(&me), [""; 0]);
}

#[test]
fn what_grew_old_while_the_service_was_down_is_still_sent() {
    let (mut tidings, peer) = (Tidings::start(&["--give-up-after", "1s"]), Peer::start());
    peer.answer("/hook", [Answer::Silence, Answer::status(200)]);
    let me = tidings.subscriber();
    (0..3).for_each(|_| _ = me.follow(ITEMS, &push_to(&peer.at("/hook"))));
    tidings.admin().event("s", &items("1"));
    peer.await_requests("/hook", 1);
    tidings.terminate();
    std::thread::sleep(Duration::from_secs(1));
    tidings.restart();
    tidings.settle();
    assert_eq!(tidings.admin().all("/v1/admin/deliveries?state=sent").len(), 3);
}
