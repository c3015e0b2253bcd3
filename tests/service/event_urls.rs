//! Sources that poll further URLs for events.

use serde_json::{Value, json};

use crate::alerts::Person;
use crate::alerts::messages::{EVERY_HEADLINE, info, message};
use crate::support::api::Api;
use crate::support::peer::{Answer, Peer};
use crate::support::tidings::Tidings;
use crate::support::until;
use crate::{ITEMS, items};

const GUIDS: &str = "WHERE <item><guid>$g</></> CONSTRUCT $g";

/// Each links to `/alerts/` and its guid. `built` is all that differs between two lists of the same items.
fn feed(guids: &str, built: u32) -> Answer {
    let item = |guid| format!("<item><guid>{guid}</guid><link>/alerts/{guid}</link></item>");
    let items: String = guids.split_whitespace().map(item).collect();
    Answer::body(format!("<rss><channel><lastBuildDate>{built}</lastBuildDate>{items}</channel></rss>"))
}

/// The source `s`, polled every second at `/main`.
pub struct Polled {
    pub tidings: Tidings,
    pub peer: Peer,
}

impl Polled {
    pub fn new(main: Answer) -> Self {
        let peer = Peer::start();
        peer.answer("/main", [main]);
        Self { tidings: Tidings::start(&[]), peer }
    }

    pub fn follower(&self, query: &str) -> Api {
        let me = self.tidings.subscriber();
        me.follow(query, "");
        me
    }

    pub fn declare(&self, event_paths: &[&str], mut settings: Value) {
        settings["url"] = json!(self.peer.at("/main"));
        settings["poll_seconds"] = json!(1);
        settings["event_urls"] = event_paths.iter().map(|path| self.peer.at(path)).collect();
        let declared = self.tidings.admin().send("PUT", "/v1/admin/sources/s", &settings);
        assert_eq!(declared["event_urls"], settings["event_urls"], "{}", declared.text);
    }

    /// Returns once the answer has been dealt with.
    pub fn serve(&self, path: &str, answer: Answer) {
        self.peer.answer(path, [answer]);
        self.peer.await_requests(path, self.peer.requests(path).len() + 2);
        self.tidings.settle();
    }

    pub fn source(&self) -> Value {
        self.tidings.admin().get("/v1/sources/s").is(200).clone()
    }
}

#[test]
fn each_new_document_is_one_event_and_never_the_version_also_across_a_restart() {
    let mut polled = Polled::new(Answer::body(items("main")).with("etag", "m"));
    let me = polled.follower(ITEMS);
    polled.peer.answer("/events", [Answer::body(items("history")).with("etag", "e"), Answer::status(304)]);
    polled.declare(&["/events"], json!({ "headers": { "X-Key": "secret" } }));
    let second = &polled.peer.await_requests("/events", 2)[1];
    assert_eq!((second.header("if-none-match"), second.header("x-key")), ("e", "secret"));
    let version = polled.source()["version"].clone();

    polled.serve("/events", Answer::body(items("one")));
    polled.tidings.restart();
    polled.declare(&["/events"], json!({ "title": "Renamed" }));
    polled.serve("/events", Answer::body(items("one")));
    polled.serve("/events", Answer::body(items("two")));

    assert_eq!(me.inbox(), ["<n>one</n>", "<n>two</n>"]);
    assert_eq!(polled.source()["version"], version);
    assert_eq!(polled.tidings.admin().get("/v1/admin/stats")["documents"], 3);
    assert!(polled.peer.requests("/main")[1..].iter().all(|request| request.header("if-none-match") == "m"));
}

#[test]
fn a_list_gives_only_the_entries_that_it_has_not_had() {
    let polled = Polled::new(feed("", 0));
    let me = polled.follower(GUIDS);
    polled.peer.answer("/events", [feed("a", 0), feed("b a", 1), feed("b a", 2), feed("", 3), feed("c b a", 4)]);
    polled.declare(&["/events"], json!({}));
    polled.peer.await_requests("/events", 6);
    polled.tidings.settle();
    assert_eq!(me.inbox(), ["b", "c"]);
    assert_eq!(polled.tidings.admin().get("/v1/admin/stats")["documents"], 3);
}

#[test]
fn a_cancel_that_is_listed_at_the_first_poll_of_a_running_source_reaches_those_who_were_told() {
    let polled = Polled::new(feed("", 0));
    let mut me = Person::following(&polled.tidings, EVERY_HEADLINE, "");
    polled.peer.answer("/alerts/1", [Answer::body(message(1, "Alert", &[], &[info("Flood", &[1], "")]))]);
    polled.peer.answer("/alerts/2", [Answer::body(message(2, "Cancel", &[1], &[]))]);
    polled.peer.answer("/alerts/9", [Answer::body(message(9, "Cancel", &[8], &[]))]);
    polled.declare(&[], json!({ "follow_links": true }));
    polled.peer.await_requests("/main", 2);
    polled.serve("/main", feed("1", 1));
    assert_eq!(me.told(), ["new Flood"]);

    polled.peer.answer("/cancels", [feed("9 2", 0)]);
    polled.declare(&["/cancels"], json!({ "follow_links": true }));
    polled.peer.await_requests("/cancels", 2);
    polled.serve("/cancels", feed("9 2 1", 1));
    assert_eq!(me.told(), ["end Cancelled: Flood"]);
    assert_eq!(polled.peer.requests("/alerts/").len(), 3);
    assert_eq!(me.api.get("/v1/sources/s/outline")["format"], "cap");
}

#[test]
fn an_entry_without_a_link_is_not_lost_to_a_source_that_follows_links() {
    let polled = Polled::new(feed("", 0));
    let me = polled.follower(GUIDS);
    let unlinked = Answer::body("<rss><channel><item><guid>a</guid></item></channel></rss>");
    polled.peer.answer("/events", [feed("", 0), unlinked]);
    polled.declare(&["/events"], json!({ "follow_links": true }));
    until("the entry", || me.inbox() == ["a"]);
}

#[test]
fn each_url_has_its_own_health_and_one_that_fails_stops_no_other() {
    let polled = Polled::new(Answer::body(items("")));
    let me = polled.follower(ITEMS);
    polled.peer.answer("/busy?key=secret", [Answer::status(429).with("retry-after", "3000")]);
    polled.peer.answer("/events", [Answer::body(items("")), Answer::body("<r>").with("etag", "broken")]);
    polled.declare(&["/busy?key=secret", "/events"], json!({}));
    let event_urls = || polled.source()["health"]["event_urls"].clone();
    until("the refusal", || event_urls()[1]["last_error"].as_str().is_some_and(|error| error.contains("truncated")));
    assert_eq!([&event_urls()[0]["ok"], &polled.source()["health"]["ok"]], [false, true]);
    assert!(!polled.source().to_string().contains("secret"));

    polled.peer.answer("/main", [Answer::status(500)]);
    until("the source's own URL to fail", || polled.source()["health"]["ok"] == false);
    let last_success = polled.source()["health"]["last_success"].clone();
    polled.peer.answer("/events", [Answer::body(items("one"))]);
    until("the event", || me.inbox() == ["<n>one</n>"]);
    let health = &polled.source()["health"];
    assert_eq!([&health["ok"], &health["event_urls"][1]["ok"]], [false, true]);
    assert_eq!(health["last_success"], last_success);
    assert!(polled.peer.requests("/events").iter().all(|request| request.header("if-none-match").is_empty()));
    assert_eq!(polled.peer.requests("/busy").len(), 1);
    assert!(polled.tidings.admin().get("/metrics").text.contains("source_failing_event_urls{source=\"s\"} 1"));
}

#[test]
fn event_urls_are_checked_as_the_url_is() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let (url, other) = (peer.at("/main"), peer.at("/events"));
    let many: Vec<_> = (0..9).map(|number| peer.at(&format!("/{number}"))).collect();
    for (settings, cause) in [
        (json!({ "event_urls": [other] }), "need a url"),
        (json!({ "url": url, "event_urls": ["cancels.xml"] }), "http or https"),
        (json!({ "url": url, "event_urls": [other, other] }), "twice"),
        (json!({ "url": url, "event_urls": [url] }), "twice"),
        (json!({ "url": url, "event_urls": many }), "limit of 8"),
    ] {
        tidings.admin().send("PUT", "/v1/admin/sources/s", settings).refused(422, cause);
    }
    assert_eq!(peer.count(), 0);
}
