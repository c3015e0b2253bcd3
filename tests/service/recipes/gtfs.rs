//! GTFS-realtime's alerts.

use jiff::Timestamp;
use serde_json::json;

use super::{Kitchen, NOTHING};
use crate::support::protobuf::{gtfs_feed, nested, number};

const URL: u32 = 8;
const HEADING: u32 = 10;
const DESCRIPTION: u32 = 11;

fn from_now(seconds: i64) -> u64 {
    (Timestamp::now().as_second() + seconds).cast_unsigned()
}

fn feed(entities: &[(&str, Vec<u8>)]) -> Vec<u8> {
    gtfs_feed(from_now(0), entities)
}

fn alert(fields: &[Vec<u8>]) -> Vec<u8> {
    nested(5, fields.concat())
}

/// Each translation is a language, which may be empty, and a text.
fn text(field: u32, translations: &[(&str, &str)]) -> Vec<u8> {
    let translation = |(language, text): &(&str, &str)| {
        nested(1, [nested(1, text), if language.is_empty() { Vec::new() } else { nested(2, language) }].concat())
    };
    nested(field, translations.iter().flat_map(translation).collect::<Vec<_>>())
}

fn heading(words: &str) -> Vec<u8> {
    text(HEADING, &[("", words)])
}

fn on_route(route: &str) -> Vec<u8> {
    nested(5, nested(2, route))
}

fn period(start: i64, end: Option<i64>) -> Vec<u8> {
    nested(1, [number(1, from_now(start)), end.map_or_else(Vec::new, |end| number(2, from_now(end)))].concat())
}

#[test]
fn a_line_is_the_route_of_a_selector_or_of_its_trip() {
    let kitchen = Kitchen::with(&feed(&[
        ("a", alert(&[on_route("7"), on_route("7"), on_route("Red"), heading("Detour")])),
        ("b", alert(&[nested(5, nested(4, nested(5, "city:7"))), heading("No 8:15 bus")])),
        ("c", alert(&[on_route("77"), number(7, 1)])),
    ]));
    assert_eq!(kitchen.offered(), ["everything", "words", "line"]);
    assert_eq!(kitchen.headings("line", json!({ "line": 7 })), ["Detour", "No 8:15 bus"]);
    assert_eq!(kitchen.headings("line", json!({ "line": "red" })), ["Detour"]);
    assert_eq!(kitchen.cards("line", json!({ "line": 77 })), ["no service · 77"]);

    kitchen.publish(&feed(&[("bus", nested(4, nested(1, nested(5, "7"))))]));
    assert_eq!(kitchen.offered(), NOTHING);
}

#[test]
fn an_alert_comes_once_in_the_preferred_language_with_its_own_description_and_link() {
    let closed = alert(&[
        text(URL, &[("en", "https://t.example/en"), ("fr", "https://t.example/fr")]),
        text(HEADING, &[("en", "Stop closed"), ("fr", "Arrêt fermé"), ("es", "Parada cerrada")]),
        text(DESCRIPTION, &[("en", "Walk"), ("fr", "Marchez")]),
    ]);
    for (language, card, link) in [
        ("fr", "Arrêt fermé · Marchez", "fr"),
        ("es", "Parada cerrada · Walk", "en"),
        ("de", "Stop closed · Walk", "en"),
    ] {
        let kitchen = Kitchen::with(&feed(&[]));
        kitchen.follow("words", json!({ "text": "marchez", "language": language }));
        kitchen.publish(&feed(&[("a", closed.clone())]));
        assert_eq!(kitchen.told(), [card]);
        assert_eq!(kitchen.me.all("/v1/me/news")[0]["cards"][0]["link"], format!("https://t.example/{link}"));
    }
}

#[test]
fn an_alert_lives_until_its_last_period_ends_and_shows_a_start_that_lies_ahead() {
    let kitchen = Kitchen::with(&feed(&[]));
    kitchen.follow("everything", json!({}));
    kitchen.publish(&feed(&[
        ("a", alert(&[period(-900, Some(-600)), period(-300, Some(-60)), heading("Over")])),
        ("b", alert(&[period(-900, Some(-600)), period(600, Some(900)), heading("Nightly")])),
        ("c", alert(&[period(-900, Some(-600)), period(-300, None), heading("Open")])),
        ("d", alert(&[period(86_400, None), heading("Planned")])),
    ]));
    let told = kitchen.told();
    assert_eq!(told[..2], ["Nightly", "Open"]);
    assert!(told.len() == 3 && told[2].starts_with("Planned · from ") && told[2].contains(':'), "{told:?}");
}

#[test]
fn a_start_that_passes_is_a_quiet_update() {
    let kitchen = Kitchen::with(&feed(&[]));
    kitchen.follow("everything", json!({}));
    let works = [("a", alert(&[period(-600, None), heading("Works")]))];
    for made in [-900, -800, -500, -400] {
        kitchen.publish(&gtfs_feed(from_now(made), &works));
    }
    let inbox = kitchen.me.all("/v1/inbox");
    assert_eq!(inbox.iter().map(|item| &item["kind"]).collect::<Vec<_>>(), ["update", "new"]);
    assert_eq!(kitchen.told()[1], "Works");
}

#[test]
fn an_alert_is_updated_by_its_words_and_ended_by_deletion_but_not_by_absence() {
    let kitchen = Kitchen::with(&feed(&[]));
    kitchen.follow("line", json!({ "line": 7 }));
    let delay = |words, end| feed(&[("a", alert(&[period(-60, Some(end)), on_route("7"), heading(words)]))]);
    for version in [delay("Late", 600), delay("Late", 660), feed(&[]), delay("Late", 9000), delay("Very late", 9000)] {
        kitchen.publish(&version);
    }
    kitchen.publish(&feed(&[("a", number(2, 1))]));
    assert_eq!(kitchen.told(), ["Late", "Very late", "Ended: Very late"]);
    assert_eq!(kitchen.me.all("/v1/inbox")[1]["kind"], "update");
}
