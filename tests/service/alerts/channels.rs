//! How each channel shows kinds and threads.

use jiff::{Timestamp, ToSpan};
use serde_json::{Value, json};

use super::messages::{EVERY_HEADLINE, from_now, info, message};
use crate::support::api::{Api, profile, push_to};
use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::smtp::Smtp;
use crate::support::tidings::Tidings;
use crate::support::until;

fn with_phone(tidings: &Tidings) -> (Api, Phone) {
    let me = tidings.subscriber();
    let phone = Phone::register(&me, &Peer::start(), "/phone");
    (me, phone)
}

/// A warning, the same again, a rewording, a rise in severity, and a cancel.
fn play_a_thread(tidings: &Tidings) {
    let reworded = "<headline>Flood until noon</headline>";
    let worse = format!("{reworded}<severity>Extreme</severity>");
    for (number, fields) in (1..).zip(["", "", reworded, &worse]) {
        let references: Vec<_> = (1..number).collect();
        tidings.admin().event("s", &message(number, "Update", &references, &[info("Flood", &[1], fields)]));
    }
    tidings.admin().event("s", &message(5, "Cancel", &[4], &[]));
    tidings.settle();
}

fn column(rows: &[Value], pointer: &str) -> Value {
    rows.iter().map(|row| row.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn a_push_is_silent_for_a_rewording_and_names_its_thread() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = with_phone(&tidings);
    me.follow(EVERY_HEADLINE, "");
    play_a_thread(&tidings);

    let pushes = phone.notifications(4);
    assert_eq!(column(&pushes, "/data/kind"), json!(["new", "update", "update", "end"]));
    assert_eq!(column(&pushes, "/silent"), json!([null, true, null, null]));
    assert_eq!(pushes[3]["body"], "Cancelled: Flood until noon");
    assert_eq!(column(&pushes, "/data/thread"), json!(vec![&me.all("/v1/inbox")[0]["thread"]; 4]));
    assert_ne!(pushes[0]["tag"], pushes[1]["tag"]);
}

#[test]
fn a_webhook_gets_every_match_and_ntfy_a_sequence() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let me = tidings.subscriber();
    me.follow(EVERY_HEADLINE, &push_to(&peer.at("/hook")));
    me.follow(EVERY_HEADLINE, &push_to(&format!("ntfy:{}", peer.at("/ntfy/topic"))));
    play_a_thread(&tidings);

    let bodies = |path| peer.requests(path).iter().map(|request| request.json()).collect::<Vec<_>>();
    let hooks = bodies("/hook");
    assert_eq!(column(&hooks, "/data/items/0/kind"), json!(["new", "update", "update", "update", "end"]));
    assert_eq!([&hooks[3]["type"], &hooks[4]["type"]], ["tidings.news", "tidings.end"]);
    assert_eq!(hooks[3]["data"]["items"][0]["severity"], "Extreme");
    assert_eq!(hooks[4]["data"]["items"][0]["fragments"], json!([]));

    let ntfy = bodies("/ntfy/");
    assert_eq!(column(&ntfy, "/priority"), json!([3, 2, 3, 3]));
    assert_eq!(column(&ntfy, "/sequence_id"), json!(vec![&hooks[0]["data"]["items"][0]["thread"]; 4]));
}

#[test]
fn a_threads_mails_refer_to_one_another() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    tidings.admin().add_subscriber(&["a@example.org"]).follow(EVERY_HEADLINE, &push_to("a@example.org"));
    play_a_thread(&tidings);

    let mails = smtp.mails(4);
    let root = mails[0].header("references");
    assert!(root.starts_with("<thread.") && mails[0].header("in-reply-to").is_empty());
    assert!(mails[1..].iter().all(|mail| mail.header("references") == root && mail.header("in-reply-to") == root));
    assert!(
        mails[1].subject.ends_with("Update: Flood until noon")
            && mails[3].subject.ends_with("Cancelled: Flood until noon")
    );
}

#[test]
fn a_digest_gives_each_threads_latest_state_once_and_drops_what_has_expired() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = with_phone(&tidings);
    let id = me.follow(EVERY_HEADLINE, "<Every><PeriodType>day</PeriodType></Every>");
    play_a_thread(&tidings);

    let soon = from_now(3);
    let until_soon = |event| [info(event, &[1], &format!("<expires>{soon}</expires>"))];
    tidings.admin().event("s", &message(11, "Alert", &[], &until_soon("Fog")));
    tidings.admin().event("s", &message(21, "Alert", &[], &until_soon("Gale")));
    tidings.admin().event("s", &message(22, "Update", &[21], &[info("Gale", &[1], "")]));
    until("the fog has expired", || Timestamp::now() > soon.parse().unwrap());

    me.send("PUT", &format!("/v1/profiles/{id}"), profile(EVERY_HEADLINE, "")).is(200);
    let digest = &phone.notifications(1)[0];
    assert_eq!(digest["body"], "Gale\nCancelled: Flood until noon");
    assert!(digest["silent"].is_null());
}

#[test]
fn a_push_lives_no_longer_than_its_alert() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = with_phone(&tidings);
    me.follow(EVERY_HEADLINE, "");
    phone.peer.answer("/phone", [Answer::status(503).with("retry-after", "5")]);
    let expires = format!("<expires>{}</expires>", from_now(5));
    tidings.admin().event("s", &message(1, "Alert", &[], &[info("Flood", &[1], &expires)]));

    let ttl: u32 = phone.peer.await_requests("/phone", 1)[0].header("ttl").parse().unwrap();
    assert!((1..=5).contains(&ttl));
    until("it is dropped", || me.all("/v1/me/deliveries")[0]["reason"] == "it expired before it could be sent");
}

#[test]
fn only_the_named_severity_passes_quiet_hours_and_so_does_its_end() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = with_phone(&tidings);
    let clock = |hours: i64| (Timestamp::now() + hours.hours()).strftime("%H:%M").to_string();
    me.send("PATCH", "/v1/me", json!({ "quiet_hours": { "start": clock(-1), "end": clock(1) } })).is(200);
    me.follow(EVERY_HEADLINE, r#"<Urgent severity="Extreme"/>"#);
    play_a_thread(&tidings);

    assert_eq!(column(&phone.notifications(2), "/body"), json!(["Flood until noon", "Cancelled: Flood until noon"]));
    assert!(phone.peer.requests("/phone").iter().all(|push| push.header("urgency") == "high"));

    // What was held for the morning is over by then.
    me.send("PATCH", "/v1/me", json!({ "quiet_hours": null })).is(200);
    until("nothing is held", || tidings.admin().get("/v1/admin/stats")["held"] == 0);
    tidings.settle();
    assert_eq!(phone.peer.count(), 2);
}

#[test]
fn a_card_names_all_the_areas_that_matched_and_shows_times_in_the_subscribers_zone() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = with_phone(&tidings);
    me.send("PATCH", "/v1/me", json!({ "time_zone": "Asia/Tokyo" })).is(200);
    let query = "WHERE <info><headline>$h</><onset>$o</><area><areaDesc>$a</></></> IN 's', $a != 'Zone 2' \
                 CONSTRUCT <a><h>$h</><area>$a</><from>$o</></>";
    me.follow(query, "");
    let infos = [
        info("Ice", &[1], "<severity>Minor</severity><onset>2030-01-01T00:00:00-05:00</onset>"),
        info("Flood", &[1, 2, 3], "<onset>2030-01-01T18:00:00Z</onset><web>https://met.example/flood</web>"),
    ];
    tidings.admin().event("s", &message(1, "Alert", &[], &infos));

    let push = &phone.notifications(1)[0];
    assert_eq!(
        push["body"],
        "Flood · Zone 1; Zone 3 · Wed 2 Jan 2030, 03:00 JST\nIce · Zone 1 · Tue 1 Jan 2030, 14:00 JST"
    );
    assert_eq!(push["data"]["link"], "https://met.example/flood");
}

#[test]
fn two_parts_that_read_the_same_make_one_card() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = with_phone(&tidings);
    me.follow("WHERE <info[$i]><headline>$h</></> IN 's' CONSTRUCT <a id=$i><h>$h</></>", "");
    tidings.admin().event("s", &message(1, "Alert", &[], &[info("Fire", &[1], ""), info("Fire", &[2], "")]));
    assert_eq!(phone.notifications(1)[0]["body"], "Fire");
}

#[test]
fn a_rise_in_one_area_is_loud_though_another_was_as_bad_already() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = with_phone(&tidings);
    me.follow(EVERY_HEADLINE, "");
    let flood = |zone, severity| {
        info("Flood", &[zone], &format!("<severity>{severity}</severity><headline>{severity} in {zone}</headline>"))
    };
    tidings.admin().event("s", &message(1, "Alert", &[], &[flood(1, "Extreme"), flood(2, "Minor")]));
    tidings.admin().event("s", &message(2, "Update", &[1], &[flood(1, "Extreme"), flood(2, "Extreme")]));
    assert_eq!(column(&phone.notifications(2), "/silent"), json!([null, null]));
}

#[test]
fn whoever_was_woken_hears_at_once_of_the_downgrade_and_the_end() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = with_phone(&tidings);
    me.follow(EVERY_HEADLINE, r#"<Every><PeriodType>day</PeriodType></Every><Urgent severity="Extreme"/>"#);
    tidings.admin().event("s", &message(1, "Alert", &[], &[info("Flood", &[1], "<severity>Extreme</severity>")]));
    tidings.admin().event("s", &message(2, "Update", &[1], &[info("Flood", &[1], "<headline>Easing</headline>")]));
    tidings.admin().event("s", &message(3, "Cancel", &[2], &[]));
    assert_eq!(column(&phone.notifications(3), "/body"), json!(["Flood", "Easing", "Cancelled: Easing"]));
}

#[test]
fn a_digest_leaves_out_what_an_update_let_expire() {
    let tidings = Tidings::start(&[]);
    let (me, phone) = with_phone(&tidings);
    let id = me.follow("//headline", "<Every><PeriodType>day</PeriodType></Every>");
    let expired = format!("<expires>{}</expires>", from_now(-1));
    tidings.admin().event("s", &message(1, "Alert", &[], &[info("Flood", &[1], "")]));
    tidings.admin().event("s", &message(2, "Update", &[1], &[info("Flood", &[1], &expired)]));
    tidings.admin().event("s", &message(3, "Alert", &[], &[info("Gale", &[1], "")]));

    me.send("PUT", &format!("/v1/profiles/{id}"), profile("//headline", "")).is(200);
    assert_eq!(phone.notifications(1)[0]["body"], "Gale");
}
