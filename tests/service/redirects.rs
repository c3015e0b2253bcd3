//! Polled sources that redirect, and the keys in their settings.

use serde_json::{Value, json};

use crate::polling::{Polling, TITLES, feed};
use crate::support::eventually;
use crate::support::peer::{Answer, Peer};

const SOURCE: &str = "/v1/admin/sources/s";
const KEY: &str = "9f3Kq7Zp2Lm8";

fn redirect(status: u16, to: &str) -> Answer {
    Answer::status(status).with("location", to)
}

fn save(polling: &Polling, settings: &Value) {
    let saved = polling.tidings.admin().send("PUT", SOURCE, settings);
    assert!(saved.status < 300, "{}", saved.text);
}

fn polled_at(polling: &Polling) -> String {
    polling.tidings.admin().get(SOURCE).string("url")
}

#[test]
fn saving_a_source_again_undoes_a_mistaken_301_of_its_url_and_of_an_event_url() {
    let (polling, elsewhere) = (Polling::start(&[], TITLES), Peer::start());
    let peer = &polling.peer;
    for path in ["/s", "/events"] {
        elsewhere.answer(path, [feed("a").with("etag", "wrong")]);
        peer.answer(path, [redirect(301, &elsewhere.at(path)), feed("a")]);
    }
    let settings = json!({
        "url": peer.at("/s"), "event_urls": [peer.at("/events")], "poll_seconds": 1, "headers": { "X-Key": KEY }
    });
    save(&polling, &settings);
    elsewhere.await_requests("/events", 2);
    let shown = polling.tidings.admin().get(SOURCE);
    assert_eq!([shown.string("url"), shown.string("declared_url")], [elsewhere.at("/s"), peer.at("/s")]);

    save(&polling, &settings);
    for path in ["/s", "/events"] {
        assert_eq!(peer.await_requests(path, 3)[1].header("if-none-match"), "");
    }
    assert_eq!(polled_at(&polling), peer.at("/s"));
    assert!(elsewhere.requests("/").iter().all(|request| request.header("x-key").is_empty()));
}

#[test]
fn a_mistaken_301_undoes_itself_once_its_target_is_gone_or_is_a_page() {
    for failure in [Answer::status(410), Answer::body("<html><body>For sale<br></body></html>")] {
        let polling = Polling::start(&[], TITLES);
        polling.peer.answer("/wrong", [feed("a"), failure]);
        polling.poll("s", [redirect(301, "/wrong"), feed("b a")], json!({}));
        assert_eq!(polling.inbox_after("/s", 2), ["b"]);
        assert_eq!((polled_at(&polling), polling.peer.requests("/wrong").len()), (polling.peer.at("/s"), 2));
    }
}

#[test]
fn a_true_move_outlasts_its_old_url_and_a_save() {
    let polling = Polling::start(&[], TITLES);
    polling.peer.answer("/new", [feed("a"), feed("a"), feed("b a")]);
    polling.poll("s", [redirect(301, "/new"), Answer::status(410)], json!({}));
    polling.peer.await_requests("/new", 2);
    save(&polling, &json!({ "url": polling.peer.at("/s"), "poll_seconds": 1, "title": "Renamed" }));
    assert_eq!(polling.inbox_after("/new", 4), ["b"]);
    assert_eq!((polled_at(&polling), polling.peer.requests("/s").len()), (polling.peer.at("/new"), 2));
    assert_eq!(polling.me.get("/v1/sources/s")["health"]["last_error"], Value::Null);
}

#[test]
fn a_410_stops_polling_behind_a_301_but_not_behind_a_302() {
    let polling = Polling::start(&[], TITLES);
    polling.peer.answer("/gone", [Answer::status(410)]);
    polling.poll("moved", [redirect(301, "/gone")], json!({}));
    polling.poll("visiting", [feed("a"), redirect(302, "/gone"), feed("b a")], json!({}));
    assert_eq!(polling.inbox_after("/visiting", 3), ["b"]);
    assert!(polling.error_of("moved").contains("polling has stopped"));
}

#[test]
fn a_urls_login_follows_a_redirect_within_its_origin_and_no_other() {
    let (polling, elsewhere) = (Polling::start(&[], TITLES), Peer::start());
    let peer = &polling.peer;
    peer.answer("/s", [redirect(301, &peer.at("/new"))]);
    peer.answer("/new", [feed("a"), feed("a"), redirect(302, &elsewhere.at("/away"))]);
    save(&polling, &json!({ "url": peer.at("/s").replace("//", "//me:p%40ss@"), "poll_seconds": 1 }));
    assert_eq!(elsewhere.await_requests("/away", 1)[0].header("authorization"), "");
    assert!(peer.requests("/").iter().all(|request| request.header("authorization") == "Basic bWU6cEBzcw=="));
}

#[test]
fn a_location_in_utf8_is_followed() {
    let polling = Polling::start(&[], TITLES);
    polling.peer.answer("/m%C3%A9t%C3%A9o", ["a", "b a"].map(feed));
    polling.poll("s", [redirect(302, "/météo")], json!({}));
    assert_eq!(polling.inbox_after("/s", 2), ["b"]);
}

#[test]
fn a_key_in_a_urls_path_reaches_no_subscriber_through_an_error() {
    let polling = Polling::start(&[], TITLES);
    let peer = &polling.peer;
    let [index, events, linked] = ["index", "events", "alert"].map(|name| format!("/{KEY}/{name}"));
    peer.answer(&index, [feed("a"), Answer::body("<rss><channel><item><link>alert</link></item></channel></rss>")]);
    peer.answer(&linked, [Answer::status(500)]);
    peer.answer(&events, [Answer::body(format!("No {events}"))]);
    let urls =
        json!({ "url": peer.at(&index), "event_urls": [peer.at(&events)], "poll_seconds": 1, "follow_links": true });
    save(&polling, &urls);

    assert!(polling.error_of("s").starts_with(&format!("the linked document {} failed: HTTP 500", peer.url)));
    let for_admins = polling.tidings.admin().get(SOURCE);
    for error in [&for_admins["health"]["last_error"], &for_admins["health"]["event_urls"][0]["last_error"]] {
        assert!(error.as_str().unwrap().contains(&KEY[..6]), "{error}");
    }
    for path in ["/v1/sources", "/v1/sources/s"] {
        let shown = polling.me.get(path).is(200).text;
        assert!(!shown.contains(&KEY[..4]), "{shown}");
    }
}

#[test]
fn a_key_in_a_urls_path_reaches_no_subscriber_through_a_relative_link() {
    let polling = Polling::start(&[], TITLES);
    let peer = &polling.peer;
    let me = polling.tidings.subscriber();
    me.follow("//item", "");
    let item = |link| format!("<item><title>A title</title><link>{link}</link></item>");
    let links = ["story", "../up", "/root"].map(item).concat();
    for (name, folder) in [("s", KEY), ("t", "blog")] {
        let path = format!("/feeds/{folder}/feed.xml");
        peer.answer(&path, [feed("a"), Answer::body(format!("<rss><channel>{links}</channel></rss>"))]);
        let settings = json!({ "url": peer.at(&path), "poll_seconds": 1 });
        polling.tidings.admin().send("PUT", &format!("/v1/admin/sources/{name}"), settings).is(201);
    }

    let inbox = eventually("both feeds", || Some(me.all("/v1/inbox")).filter(|inbox| inbox.len() == 2));
    let links_of = |source: &str| {
        let cards = inbox.iter().find(|item| item["source"] == source).unwrap()["cards"].as_array().unwrap();
        cards
            .iter()
            .filter_map(|card| card["link"].as_str())
            .map(|link| link.replace(&peer.url, ""))
            .collect::<Vec<_>>()
    };
    assert_eq!(links_of("s"), ["/feeds/up", "/root"]);
    assert_eq!(links_of("t"), ["/feeds/blog/story", "/feeds/up", "/root"]);
    assert!(!json!(inbox).to_string().contains(KEY));
}

#[test]
fn a_secret_header_that_the_server_echoes_is_masked_for_subscribers() {
    let polling = Polling::start(&[], TITLES);
    let headers = json!({ "headers": { "Authorization": format!("Bearer {KEY}") } });
    polling.poll("s", [Answer::body(format!("bad {KEY}"))], headers);
    let error = || polling.me.get("/v1/sources/s")["health"]["last_error"].as_str().map(str::to_owned);
    assert!(eventually("the error", error).contains("bad …"));
}

#[test]
fn a_retry_after_from_one_of_a_sources_two_urls_does_not_keep_the_other_from_being_asked() {
    let down = Answer::status(503).with("retry-after", "3600");
    let (polling, elsewhere) = (Polling::start(&[], TITLES), Peer::start());
    elsewhere.answer("/wrong", [feed("a"), down.clone()]);
    polling.peer.answer("/new", [feed("c b a"), feed("d c b a")]);
    polling.poll("s", [redirect(301, &elsewhere.at("/wrong")), feed("b a"), redirect(301, "/new"), down], json!({}));
    polling.peer.await_requests("/new", 2);

    let before = polling.peer.requests("/new").len();
    save(&polling, &json!({ "url": polling.peer.at("/s"), "poll_seconds": 1 }));
    assert_eq!(polling.inbox_after("/new", before + 2), ["b", "c", "d"]);
}
