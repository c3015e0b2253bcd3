//! Odd and broken GTFS-realtime. `tests/peers` compares every field with Google's bindings.

use tidings::{Arrival, Document, Query, ReadOptions};

use crate::fragments;
use crate::protobuf::{gtfs_feed, nested, number};

#[track_caller]
fn gives(path: &str, feed: &[u8], expected: &[&str]) -> Vec<String> {
    let document = Document::read(feed, &ReadOptions::default()).unwrap();
    assert_eq!(fragments(&Query::parse(path).unwrap(), &Arrival::new(&document)), expected);
    document.warnings().to_vec()
}

fn refusal(feed: &[u8], change: impl FnOnce(&mut ReadOptions)) -> String {
    let mut options = ReadOptions::default();
    change(&mut options);
    Document::read(feed, &options).unwrap_err().to_string()
}

fn with_alert(fields: &[Vec<u8>]) -> Vec<u8> {
    gtfs_feed(1, &[("a", nested(5, fields.concat()))])
}

#[test]
fn an_extension_is_passed_over_and_a_later_enum_value_keeps_its_number() {
    let feed = with_alert(&[nested(1001, "extension"), number(6, 99), number(7, 4)]);
    let warnings = gives("/FeedMessage/entity/alert/*", &feed, &["<cause>99</cause>", "<effect>DETOUR</effect>"]);
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn the_header_may_come_last() {
    gives("//id/text()", &[nested(2, nested(1, "a")), gtfs_feed(1, &[])].concat(), &["a"]);
}

#[test]
fn xml_that_starts_with_line_ends_is_still_xml() {
    for blank in ["\n", "\n\n\n\n", "\n\r\n\t", "\n \n\n"] {
        gives("/a/text()", format!("{blank}<a>{}</a>", "2".repeat(99)).as_bytes(), &[&"2".repeat(99)]);
    }
}

#[test]
fn a_bad_text_or_type_costs_only_itself() {
    let feed = with_alert(&[nested(5, nested(2, b"<\xE9\0")), nested(6, "strike")]);
    let warnings = gives("//alert/*/*/text()", &feed, &["&lt;\u{FFFD}"]).join("\n");
    assert!(["`route_id` is not UTF-8", "U+0000", "`cause` is not of"].iter().all(|said| warnings.contains(said)));
}

#[test]
fn an_error_names_the_byte_and_the_message() {
    let feed = with_alert(&[vec![0x2A, 0x7F]]);
    let at = feed.len() - 2;
    let cause = format!("at byte {at}, in FeedMessage/entity/alert: a field is cut short");
    assert!(refusal(&feed, |_| ()).ends_with(&cause));
    assert!(refusal(&feed[..at], |_| ()).ends_with("at byte 9, in FeedMessage: a field is cut short"));
    assert!(refusal(&feed, |options| options.strict = true).contains("not XML but GTFS-realtime"));
}

#[test]
fn the_limits_hold_for_the_xml() {
    let feed = with_alert(&[nested(5, nested(2, "7"))]);
    assert!(refusal(&feed, |options| options.max_depth = 4).ends_with("the depth limit of 4"));
    assert!(refusal(&feed, |options| options.max_bytes = 100).ends_with("once it is written as XML"));
}
