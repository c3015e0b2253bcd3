//! Polling feeds on loopback.

use std::time::Duration;

use serde_json::{Value, json};

use crate::support::api::Api;
use crate::support::peer::{Answer, Peer};
use crate::support::tidings::{Database, Tidings};
use crate::support::{eventually, until};

pub const TITLES: &str = "WHERE <item><guid>$g</></> KEY $g CONSTRUCT $g";

pub fn feed(guids: &str) -> Answer {
    let item = |guid| format!("<item><guid>{guid}</guid><link>/alerts/{guid}</link></item>");
    Answer::body(format!("<rss><channel>{}</channel></rss>", guids.split_whitespace().map(item).collect::<String>()))
}

pub struct Polling {
    pub tidings: Tidings,
    pub me: Api,
    pub peer: Peer,
}

impl Polling {
    pub fn start(arguments: &[&str], query: &str) -> Self {
        let tidings = Tidings::start(arguments);
        let me = tidings.subscriber();
        me.follow(query, "");
        Self { tidings, me, peer: Peer::start() }
    }

    /// A source that is polled every second at the path of its name.
    pub fn poll(&self, name: &str, answers: impl IntoIterator<Item = Answer>, mut settings: Value) {
        self.peer.answer(&format!("/{name}"), answers);
        (settings["url"], settings["poll_seconds"]) = (json!(self.peer.at(&format!("/{name}"))), json!(1));
        self.tidings.admin().send("PUT", &format!("/v1/admin/sources/{name}"), settings).is(201);
    }

    /// The inbox, once the last of so many fetches has been dealt with.
    pub fn inbox_after(&self, path: &str, fetches: usize) -> Vec<String> {
        self.peer.await_requests(path, fetches + 1);
        self.tidings.settle();
        self.me.inbox()
    }

    pub fn error_of(&self, name: &str) -> String {
        eventually("an error", || {
            self.me.get(&format!("/v1/sources/{name}"))["health"]["last_error"].as_str().map(str::to_owned)
        })
    }
}

#[test]
fn the_first_fetch_is_a_silent_baseline_and_a_304_changes_nothing() {
    let polling = Polling::start(&["--contact", "mailto:ops@tidings.example"], TITLES);
    let first = feed("a").with("etag", "W/\"1\"").with("last-modified", "Sun, 06 Nov 1994 08:49:37 GMT");
    polling.poll("feed", [first, Answer::status(304), feed("b a")], json!({ "headers": { "X-Key": "secret" } }));
    assert_eq!(polling.inbox_after("/feed", 4), ["b"]);
    let requests = polling.peer.requests("/feed");
    assert_eq!(
        requests[..4].iter().map(|request| request.header("if-none-match")).collect::<Vec<_>>(),
        ["", "W/\"1\"", "W/\"1\"", ""]
    );
    assert_eq!(
        (requests[1].header("if-modified-since"), requests[1].header("x-key")),
        ("Sun, 06 Nov 1994 08:49:37 GMT", "secret")
    );
    assert!(requests[0].header("user-agent").contains("mailto:ops@tidings.example"));
    assert_eq!(polling.tidings.admin().get("/v1/admin/stats")["documents"], 2);
    assert!(!polling.me.get("/v1/sources/feed").text.contains("secret"));
}

#[test]
fn a_broken_version_between_two_good_ones_gives_nothing_and_loses_nothing() {
    let polling = Polling::start(&[], TITLES);
    let broken = Answer::body("<rss><channel><item><guid>x</guid></item>").with("etag", "broken");
    polling.poll("feed", [feed("a").with("etag", "good"), broken, feed("b a")], json!({}));
    assert!(polling.error_of("feed").contains("truncated"));
    assert_eq!(polling.inbox_after("/feed", 3), ["b"]);
    assert_eq!(polling.peer.requests("/feed")[2].header("if-none-match"), "good");
    assert_eq!(polling.me.get("/v1/sources/feed")["health"]["ok"], true);
}

#[test]
fn a_polled_feed_remembers_an_item_that_drops_out_and_comes_back() {
    let polling = Polling::start(&[], TITLES);
    polling.poll("feed", ["a", "b a", "a", "c b a"].map(feed), json!({}));
    assert_eq!(polling.inbox_after("/feed", 4), ["b", "c"]);
}

#[test]
fn only_permanent_redirects_move_a_source_and_its_headers_stay_at_its_origin() {
    let (polling, elsewhere) = (Polling::start(&[], TITLES), Peer::start());
    elsewhere.answer("/new", [feed("a")]);
    let redirect = |status, to: &str| [Answer::status(status).with("location", to)];
    polling.peer.answer("/hop", redirect(308, &elsewhere.at("/new")));
    polling.poll("moved", redirect(301, "/hop"), json!({ "headers": { "X-Key": "secret" } }));
    polling.poll("visiting", redirect(302, "/hop"), json!({}));
    polling.poll("circle", redirect(302, "/circle"), json!({}));
    polling.peer.await_requests("/visiting", 3);
    let url = |name: &str| polling.tidings.admin().get(&format!("/v1/admin/sources/{name}")).string("url");
    assert_eq!(
        (url("moved"), url("visiting"), polling.peer.requests("/moved").len()),
        (elsewhere.at("/new"), polling.peer.at("/visiting"), 1)
    );
    assert!(elsewhere.requests("/").iter().all(|request| request.header("x-key").is_empty()));
    assert!(polling.error_of("circle").contains("more redirects than the limit"));
}

#[test]
fn a_410_stops_polling_a_404_does_not_and_a_429_waits_for_retry_after() {
    let polling = Polling::start(&[], TITLES);
    polling.poll("gone", [Answer::status(410)], json!({}));
    polling.poll("missing", [Answer::status(404), feed("a")], json!({}));
    polling.poll("busy", [Answer::status(429).with("retry-after", "3"), feed("a")], json!({}));
    let requests = polling.peer.await_requests("/busy", 2);
    assert!(requests[1].arrived - requests[0].arrived >= Duration::from_secs(3));
    polling.peer.await_requests("/missing", 2);
    assert_eq!(polling.peer.requests("/gone").len(), 1);
    assert!(polling.error_of("gone").contains("410"));
}

#[test]
fn a_silent_slow_or_endless_reply_is_cut_off() {
    let polling = Polling::start(&["--fetch-timeout", "2s", "--max-document-bytes", "100000"], TITLES);
    polling.poll("silent", [Answer::Silence], json!({}));
    polling.poll("slow", [Answer::Endless(Duration::from_millis(300))], json!({}));
    polling.poll("endless", [Answer::Endless(Duration::ZERO)], json!({}));
    assert!(polling.error_of("silent").contains("timed out") && polling.error_of("slow").contains("timed out"));
    assert!(polling.error_of("endless").contains("size limit of 100000"));
}

#[test]
fn sources_that_never_answer_delay_no_other_on_their_host() {
    let polling = Polling::start(&["--fetch-timeout", "10m"], TITLES);
    (0..6).for_each(|n| polling.poll(&format!("stuck{n}"), [Answer::Silence], json!({})));
    polling.poll("feed", ["a", "b a"].map(feed), json!({}));
    assert_eq!(polling.inbox_after("/feed", 2), ["b"]);
}

#[test]
fn follow_links_publishes_each_new_entrys_document_once_and_retries_one_that_failed() {
    let polling = Polling::start(&[], "WHERE <alert>$a</> CONSTRUCT $a");
    polling.peer.answer("/alerts/b", [Answer::body("<alert>B</alert>")]);
    polling.peer.answer("/alerts/c", [Answer::status(500), Answer::body("<alert>C</alert>")]);
    polling.poll(
        "index",
        [feed("a"), feed("c b a"), Answer::status(304), feed("a"), feed("b c")],
        json!({ "follow_links": true }),
    );
    assert_eq!(polling.inbox_after("/index", 5), ["B", "C"]);
    assert_eq!(["a", "b", "c"].map(|name| polling.peer.requests(&format!("/alerts/{name}")).len()), [0, 1, 2]);
}

#[test]
fn a_sources_file_declares_sources_and_a_restart_makes_no_new_baseline() {
    let (database, peer) = (Database::fresh(), Peer::start());
    peer.answer("/feed", [feed("a")]);
    let file = database.folder.path().join("sources.toml");
    std::fs::write(
        &file,
        format!(
            "{}\n[sources.feed]\ntitle = 'Feed'\nurl = '{}'\npoll_seconds = 1",
            include_str!("../../sources.example.toml"),
            peer.at("/feed")
        ),
    )
    .unwrap();
    let mut tidings = Tidings::start_on(database, &["--sources", file.to_str().unwrap()]);
    let me = tidings.subscriber();
    me.follow(TITLES, "");
    assert_eq!(me.all("/v1/sources").iter().map(|source| &source["title"]).collect::<Vec<_>>(), ["Feed"]);
    peer.await_requests("/feed", 2);
    tidings.kill();
    peer.answer("/feed", [feed("b a")]);
    tidings.restart();
    until("the change", || me.inbox() == ["b"]);
    tidings
        .admin()
        .send("PUT", "/v1/admin/sources/feed", json!({ "pol_seconds": 5 }))
        .refused(422, "unknown field `pol_seconds`");
    tidings
        .admin()
        .send("PUT", "/v1/admin/sources/feed", json!({ "url": "file:///feed.xml" }))
        .refused(422, "http or https");
}

#[test]
fn a_linked_servers_retry_after_does_not_stop_the_index() {
    let (polling, other) = (Polling::start(&[], "WHERE <alert>$a</> CONSTRUCT $a"), Peer::start());
    other.answer("/busy", [Answer::status(429).with("retry-after", "3000")]);
    polling.peer.answer("/alerts/b", [Answer::body("<alert>B</alert>")]);
    let linking =
        Answer::body(format!("<rss><channel><item><link>{}</link></item></channel></rss>", other.at("/busy")));
    polling.poll("index", [feed("a"), linking, feed("b")], json!({ "follow_links": true }));
    assert_eq!((polling.inbox_after("/index", 3), other.count()), (vec!["B".to_owned()], 1));
}
