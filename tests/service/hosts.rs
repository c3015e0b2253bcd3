//! Hosts that limit the service as a whole. The peer stands in for an ntfy server.

use std::time::Instant;

use crate::support::api::{profile, push_to, strings};
use crate::support::peer::{Answer, Peer, Request};
use crate::support::tidings::Tidings;
use crate::support::until;
use crate::{ITEMS, items};

fn topic(peer: &Peer, name: &str) -> String {
    push_to(&format!("ntfy:{}/ntfy/{name}", peer.url))
}

fn add_followers(tidings: &Tidings, peer: &Peer, count: usize) {
    for number in 0..count {
        tidings.subscriber().follow(ITEMS, &topic(peer, &format!("topic{number}")));
    }
}

fn field(requests: &[Request], name: &str) -> Vec<String> {
    requests.iter().map(|request| request.json()[name].as_str().unwrap().to_owned()).collect()
}

#[test]
fn by_default_an_ntfy_server_gets_a_burst_of_60_and_then_one_in_five_seconds() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    add_followers(&tidings, &peer, 70);
    let start = Instant::now();
    tidings.admin().event("s", &items("1"));
    for (index, request) in peer.await_requests("/ntfy/", 61).iter().enumerate().skip(60) {
        assert!((request.arrived - start).as_secs_f64() > 4.9 * (index - 59) as f64);
    }
    assert!(tidings.admin().all("/v1/admin/deliveries?state=failed").is_empty());
}

#[test]
fn paced_messages_all_arrive_once_and_in_order() {
    let (tidings, peer) = (Tidings::start(&["--ntfy-burst", "1", "--ntfy-interval", "1s"]), Peer::start());
    let me = tidings.subscriber();
    me.follow(ITEMS, &topic(&peer, "mine"));
    for value in ["1", "2", "3", "4"] {
        tidings.admin().event("s", &items(value));
    }
    tidings.settle();
    assert_eq!(field(&peer.requests("/ntfy/"), "message"), ["1", "2", "3", "4"]);
    assert!(me.all("/v1/me/deliveries").iter().all(|delivery| delivery["attempts"] == 1));
}

#[test]
fn a_closed_ntfy_server_holds_up_neither_another_nor_a_webhook_on_its_host() {
    let tidings = Tidings::start(&["--ntfy-burst", "1", "--ntfy-interval", "1h"]);
    let (closed, other) = (Peer::start(), Peer::start());
    add_followers(&tidings, &closed, 3);
    tidings.admin().event("s", &items("1"));
    closed.await_requests("/ntfy/", 1);

    tidings.subscriber().follow(ITEMS, &push_to(&closed.at("/hook")));
    add_followers(&tidings, &other, 1);
    tidings.admin().event("s", &items("2"));
    closed.await_requests("/hook", 1);
    other.await_requests("/ntfy/", 1);
    assert_eq!(closed.requests("/ntfy/").len(), 1);
}

#[test]
fn a_429_or_503_for_one_topic_rests_the_whole_server() {
    for status in [429, 503] {
        let (tidings, peer) = (Tidings::start(&["--ntfy-burst", "0"]), Peer::start());
        peer.answer("/ntfy/", [Answer::status(status).with("retry-after", "3"), Answer::status(200)]);
        tidings.subscriber().follow("//first", &topic(&peer, "first"));
        add_followers(&tidings, &peer, 5);
        tidings.admin().event("s", "<first/>");
        until("the warning", || tidings.output().contains("a host refuses this service"));
        tidings.admin().event("s", &items("1"));

        tidings.settle();
        let requests = peer.requests("/ntfy/");
        assert_eq!(requests.len(), 7);
        assert!((requests[1].arrived - requests[0].arrived).as_secs_f64() > 2.9);
    }
}

#[test]
fn a_429_from_one_webhook_rests_no_other_on_its_host() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    peer.answer("/busy", [Answer::status(429).with("retry-after", "3600")]);
    tidings.subscriber().follow(ITEMS, &push_to(&peer.at("/busy")));
    tidings.subscriber().follow(ITEMS, &push_to(&peer.at("/idle")));
    for (count, value) in [(1, "1"), (2, "2")] {
        tidings.admin().event("s", &items(value));
        peer.await_requests("/idle", count);
        until("the refusal", || tidings.admin().get("/v1/admin/deliveries").text.contains("HTTP 429"));
    }
}

#[test]
fn a_servers_daily_limit_is_told_on_preview_and_on_saving() {
    let (limited, free) = (Peer::start(), Peer::start());
    let limit = format!("{}=250", limited.url.trim_start_matches("http://"));
    let tidings = Tidings::start(&["--ntfy-daily-limit", &limit]);
    let me = tidings.subscriber();
    for path in ["/v1/preview", "/v1/profiles"] {
        let is_told = |peer| {
            let reply = me.send("POST", path, profile(ITEMS, &topic(peer, "mine")));
            strings(&reply["warnings"]).iter().any(|warning| warning.contains("250 messages a day"))
        };
        assert_eq!([&limited, &free].map(is_told), [true, false], "{path}");
    }
}
