//! Digests, quiet hours and the flood brake. Their arithmetic is tested beside the code, without a clock.

use jiff::{Timestamp, ToSpan};
use serde_json::json;

use crate::support::api::{Api, profile};
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

fn with_phone(arguments: &[&str]) -> (Tidings, Api, Phone) {
    let tidings = Tidings::start(arguments);
    let me = tidings.subscriber();
    let phone = Phone::register(&me, &Peer::start(), "/phone");
    (tidings, me, phone)
}

fn every(seconds: u32) -> String {
    format!("<Every><PeriodSize>{seconds}</PeriodSize><PeriodType>seconds</PeriodType></Every>")
}

#[test]
fn a_periods_results_go_out_as_one_digest_by_the_profiles_latest_schedule() {
    let (tidings, me, phone) = with_phone(&[]);
    let id = me.follow(ITEMS, &every(3600));
    ["1", "2 3"].into_iter().for_each(|values| _ = tidings.admin().event("s", &items(values)));
    tidings.settle();
    assert_eq!((phone.peer.count(), me.inbox().len()), (0, 2));
    me.send("PUT", &format!("/v1/profiles/{id}"), profile(ITEMS, &every(1))).is(200);
    assert_eq!(phone.notifications(1)[0]["data"]["fragments"], json!(["<n>1</n>", "<n>2</n>", "<n>3</n>"]));
    assert_eq!(phone.peer.requests("/")[0].header("urgency"), "normal");
    // Empty periods pass, and send nothing.
    std::thread::sleep(std::time::Duration::from_millis(2500));
    assert_eq!(phone.peer.count(), 1);
}

#[test]
fn periods_missed_while_down_make_one_digest() {
    let (mut tidings, me, phone) = with_phone(&[]);
    let path = format!("/v1/profiles/{}", me.follow(ITEMS, &every(3600)));
    ["1", "2"].into_iter().for_each(|values| _ = tidings.admin().event("s", &items(values)));
    me.send("PUT", &path, profile(ITEMS, &every(3))).is(200);
    assert!(tidings.terminate().success());
    std::thread::sleep(std::time::Duration::from_secs(7));
    tidings.restart();
    assert_eq!(phone.notifications(1)[0]["body"], "1\n2");
    tidings.settle();
    assert_eq!(phone.peer.count(), 1);
}

#[test]
fn quiet_hours_hold_news_for_one_digest_and_let_urgent_news_through() {
    let (tidings, me, phone) = with_phone(&[]);
    let zone = jiff::tz::TimeZone::get("Asia/Yangon").unwrap();
    let clock = |hours: i64| zone.to_datetime(Timestamp::now() + hours.hours()).strftime("%H:%M").to_string();
    let quiet = json!({ "start": clock(-1), "end": clock(1) });
    assert_eq!(
        me.send("PATCH", "/v1/me", json!({ "time_zone": "Asia/Yangon", "quiet_hours": quiet })).is(200)["quiet_hours"],
        quiet
    );
    me.follow(ITEMS, "");
    me.follow("WHERE <i>2</> CONSTRUCT <two/>", &every(1));
    me.follow("WHERE <i>2</> CONSTRUCT <alarm/>", "<Urgent/>");
    ["1", "2"].into_iter().for_each(|values| _ = tidings.admin().event("s", &items(values)));
    assert_eq!(phone.notifications(1)[0]["body"], "alarm");
    assert_eq!(phone.peer.requests("/")[0].header("urgency"), "high");
    // The scheduled digest falls due meanwhile, and joins what is held.
    std::thread::sleep(std::time::Duration::from_secs(3));
    assert_eq!((phone.peer.count(), &tidings.admin().get("/v1/admin/stats")["held"]), (1, &json!(3)));
    assert_eq!(me.send("PATCH", "/v1/me", json!({ "quiet_hours": null })).is(200)["time_zone"], "Asia/Yangon");
    assert_eq!(phone.notifications(2)[1]["data"]["fragments"], json!(["<n>1</n>", "<n>2</n>", "<two/>"]));
    me.send("PATCH", "/v1/me", json!({ "time_zone": "Mars/Base" })).refused(422, "IANA");
    me.send("PATCH", "/v1/me", json!({ "quiet_hours": { "start": "9", "end": "late" } })).refused(422, "times of day");
}

#[test]
fn past_the_rate_a_flood_folds_into_a_digest_and_nothing_is_dropped() {
    let (tidings, me, phone) = with_phone(&["--flood-limit", "2", "--flood-window", "2s"]);
    (0..8).for_each(|n| _ = me.follow(&format!("WHERE <i/> CONSTRUCT <n>{n}</>"), ""));
    tidings.admin().event("s", &items("x"));
    let sizes: Vec<_> = phone
        .notifications(3)
        .iter()
        .map(|notification| notification["data"]["fragments"].as_array().unwrap().len())
        .collect();
    assert_eq!(sizes, [1, 1, 6]);
}
