//! Polled sources that are not XML.

use serde_json::json;

use crate::event_urls::Polled;
use crate::support::peer::Answer;
use crate::support::protobuf::gtfs_feed;
use crate::{ITEMS, items};

fn last_error(polled: &Polled) -> String {
    polled.source()["health"]["last_error"].as_str().unwrap_or_default().to_owned()
}

#[test]
fn an_error_in_json_is_no_version_but_other_json_is() {
    let polled = Polled::new(Answer::body(items("old")));
    let me = polled.follower(ITEMS);
    polled.declare(&[], json!({}));
    polled.peer.await_requests("/main", 2);

    polled.serve("/main", Answer::body(r#"{"message": "Slow down"}"#));
    assert!(last_error(&polled).ends_with(r#"in place of a document: "Slow down""#), "{}", last_error(&polled));
    polled.serve("/main", Answer::body(r#"{"i": ["old", "new"], "error": false}"#));
    polled.serve("/main", Answer::body(r#"{"error": {"code": "quota"}}"#));
    polled.serve("/main", Answer::body(r#"{"i": ["old", "new", "newer"], "fault": "The lift is stuck"}"#));
    assert_eq!(me.inbox(), ["<n>new</n>", "<n>newer</n>"]);

    polled.declare(&[], json!({ "strict": true }));
    polled.serve("/main", Answer::body(r#"{"i": "newest"}"#));
    assert!(last_error(&polled).contains("not XML but JSON"));
}

#[test]
fn a_transit_feed_that_lags_is_passed_over_unless_a_clock_has_been_set_back() {
    let made_at = |seconds, id| Answer::body(gtfs_feed(seconds, &[(id, Vec::new())]));
    let polled = Polled::new(made_at(10_000, "first"));
    let me = polled.follower("//entity/id/text()");
    polled.declare(&[], json!({}));
    polled.peer.await_requests("/main", 2);
    for (seconds, id) in [(10_060, "newer"), (10_030, "cached"), (6_500, "set back")] {
        polled.serve("/main", made_at(seconds, id));
    }
    assert_eq!(me.inbox(), ["newer", "set back"]);
}

#[test]
fn a_polled_json_feed_remembers_its_items() {
    let feed = |ids: &[&str]| {
        let items: Vec<_> = ids.iter().map(|id| json!({ "id": id, "content_text": id })).collect();
        Answer::body(json!({ "items": items, "version": "https://jsonfeed.org/version/1" }).to_string())
    };
    let polled = Polled::new(feed(&["a"]));
    let me = polled.follower("//content_text/text()");
    polled.declare(&[], json!({}));
    polled.peer.await_requests("/main", 2);
    polled.serve("/main", feed(&["b"]));
    polled.serve("/main", feed(&["c", "b", "a"]));
    assert_eq!(me.inbox(), ["b", "c"]);
}
