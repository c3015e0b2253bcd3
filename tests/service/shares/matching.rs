//! What a subscriber's profiles may cost on one document.

use serde_json::json;

use super::raise_share;
use crate::alerts::Person;
use crate::alerts::messages::{info, message};
use crate::support::api::{Api, profile, push_to};
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

fn numbers(count: usize) -> String {
    items(&(0..count).map(|n| format!("{n} ")).collect::<String>())
}

/// It works for as long as it may, and never finishes.
fn endless(mark: usize) -> String {
    format!("//i[//i[//i[//i[//none{mark}]]]]")
}

/// It has one result, and costs the square of the number of items.
fn pairs(mark: usize) -> String {
    format!("WHERE <i>$a</>, <i>$b</>, $a > $b CONSTRUCT <n>{mark}</>")
}

fn publish_without_waiting(tidings: &Tidings, source: &str, xml: &str) {
    tidings.admin().send("POST", &format!("/v1/sources/{source}/documents"), xml).is(202);
}

fn problems(me: &Api) -> Vec<String> {
    me.all("/v1/profiles").iter().filter_map(|profile| profile["problem"].as_str().map(str::to_owned)).collect()
}

fn import(tidings: &Tidings, owner: &Api, queries: impl Iterator<Item = String>) {
    let line = |query: String| format!("{}\n", json!({ "subscriber": owner.id, "profile": profile(&query, "") }));
    tidings.admin().send("POST", "/v1/admin/profiles", queries.map(line).collect::<String>()).is(201);
}

#[test]
fn a_bystander_gets_every_document_before_costly_profiles_are_done_with_the_first() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    (0..60).for_each(|mark| _ = tidings.subscriber().follow(&endless(mark), ""));
    tidings.subscriber().follow("WHERE <i>7</> CONSTRUCT <flood/>", &format!("<Urgent/>{}", push_to(&peer.url)));

    (0..2).for_each(|_| publish_without_waiting(&tidings, "s", &numbers(200)));
    peer.await_requests("/", 2);
    assert_eq!(tidings.admin().get("/v1/admin/stats")["backlog"], 2);
}

#[test]
fn a_document_does_not_wait_for_the_fan_out_of_another_source() {
    let tidings = Tidings::start(&[]);
    import(&tidings, &tidings.subscriber(), std::iter::repeat_n(ITEMS.to_owned(), 20_000));
    tidings.subscriber().follow("/flood", "");

    publish_without_waiting(&tidings, "s", &items("1"));
    assert_eq!(tidings.admin().event("river", "<flood/>"), 1);
    assert_eq!(tidings.admin().get("/v1/admin/stats")["backlog"], 1);
}

#[test]
fn past_their_share_a_subscribers_costliest_profiles_are_stopped_unless_an_admin_gave_them() {
    let tidings = Tidings::start(&["--budget-steps", "200000", "--max-profiles", "10"]);
    let [greedy, raised, imported] = [(); 3].map(|()| tidings.subscriber());
    (0..9).for_each(|mark| _ = greedy.follow(&pairs(mark), ""));
    greedy.follow(ITEMS, "");
    (10..19).for_each(|mark| _ = raised.follow(&pairs(mark), ""));
    raise_share(&tidings, &raised, 5);
    import(&tidings, &imported, (20..31).map(pairs));
    tidings.admin().event("s", &numbers(150));

    let stopped = problems(&greedy);
    assert!((1..9).contains(&stopped.len()), "{stopped:?}");
    assert!(stopped.iter().all(|problem| problem.contains("used up their share")));
    assert!(greedy.inbox().iter().any(|item| item.ends_with("<n>149</n>")));
    assert_eq!([&greedy, &raised, &imported].map(|me| me.inbox().len()), [10 - stopped.len(), 9, 11]);
}

#[test]
fn a_profile_that_is_stopped_five_times_in_a_row_is_paused_with_a_notice() {
    let tidings = Tidings::start(&["--budget-steps", "100000"]);
    let me = tidings.subscriber();
    let phone = Phone::register(&me, &Peer::start(), "/phone");
    let path = format!("/v1/profiles/{}", me.follow(&pairs(1), ""));
    let is_paused_after = |documents| {
        (0..documents).for_each(|_| assert_eq!(tidings.admin().event("s", &numbers(300)), 0));
        me.get(&path)["paused"] == true
    };
    assert!(!is_paused_after(4));
    // A result breaks the run.
    assert_eq!(tidings.admin().event("s", &numbers(2)), 1);
    assert_eq!([is_paused_after(4), is_paused_after(1)], [false, true]);
    assert!(phone.notifications(2)[1]["body"].as_str().unwrap().contains("asked for too much"));
    assert_eq!(tidings.metric("tidings_profiles_paused_total"), 1);

    me.send("PATCH", &path, json!({ "paused": false })).is(200);
    assert_eq!((is_paused_after(1), &me.all("/v1/me/notices")[0]["open"]), (false, &json!(false)));
}

#[test]
fn a_subscriber_who_evades_the_pause_is_passed_over_while_documents_wait() {
    let tidings = Tidings::start(&["--budget-steps", "3000000"]);
    let me = tidings.subscriber();
    let path = format!("/v1/profiles/{}", me.follow(&endless(1), ""));
    for _ in 0..60 {
        for paused in [true, false] {
            me.send("PATCH", &path, json!({ "paused": paused })).is(200);
        }
        publish_without_waiting(&tidings, "s", &numbers(200));
    }
    tidings.settle();
    // Each document is matched once in the quick lane.
    let in_the_slow_lane = tidings.metric("tidings_match_seconds_count") - 60;
    assert!((10..60).contains(&in_the_slow_lane), "{in_the_slow_lane}");
}

#[test]
fn large_templates_on_waiting_documents_stay_within_300_mb() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    for mark in 0..5 {
        me.follow(&format!(r#"WHERE <i>$x</> IN "s" CONSTRUCT <n><m>{mark}{}</>$x</>"#, "w".repeat(60_000)), "");
    }
    (0..12).for_each(|_| publish_without_waiting(&tidings, "s", &numbers(250)));
    tidings.settle();

    assert_eq!(me.inbox().len(), 12);
    assert!(tidings.peak_megabytes() < 300, "{}", tidings.peak_megabytes());
}

#[test]
fn a_warning_in_the_slow_lane_is_followed_by_its_end_though_the_profile_is_saved_between() {
    let tidings = Tidings::start(&["--budget-steps", "1000000"]);
    let costly = r#"WHERE <info><headline>$h</><i>$a</><i>$b</></> IN "s", $a > $b CONSTRUCT <a>$h</>"#;
    let mut person = Person::following(&tidings, costly, "");
    (0..5).for_each(|mark| _ = tidings.subscriber().follow(&endless(mark), ""));

    let gauges: String = (0..200).map(|n| format!("<i>{n}</i>")).collect();
    publish_without_waiting(&tidings, "s", &message(1, "Alert", &[], &[info("Flood", &[1], &gauges)]));
    let id = person.api.all("/v1/profiles")[0]["id"].as_str().unwrap().to_owned();
    for paused in [true, false] {
        person.api.send("PATCH", &format!("/v1/profiles/{id}"), json!({ "paused": paused })).is(200);
    }
    publish_without_waiting(&tidings, "s", &message(2, "Cancel", &[1], &[]));
    tidings.settle();
    assert_eq!(person.told(), ["new Flood", "end Cancelled: Flood"]);
    assert!(tidings.metric("tidings_profiles_put_off_total") >= 6);
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_costs_only_its_profile_and_the_document_can_be_replayed() {
    let mut tidings = Tidings::start(&[]);
    let (admin, unlucky, other) = (tidings.admin(), tidings.subscriber(), tidings.subscriber());
    unlucky.follow(r#"WHERE <i>$x</> IN "s" CONSTRUCT <panic-in-a-debug-build>$x</>"#, "");
    other.follow(ITEMS, "");
    assert_eq!(admin.event("s", &items("1")), 1);
    assert!(problems(&unlucky)[0].contains("internal error"));
    assert_eq!(tidings.metric("tidings_match_faults_total"), 1);
    let faults = admin.all("/v1/admin/faults");
    assert!(faults.len() == 1 && faults[0]["source"] == "s", "{faults:?}");

    // This stands for a release that mends the fault.
    tidings.database.execute("UPDATE revisions SET xml = replace(xml, 'panic-in-a-debug-build', 'mended')");
    tidings.restart();
    assert!(tidings.take_output().contains("panicked"));
    let replay = format!("/v1/admin/faults/{}/replay", faults[0]["id"].as_str().unwrap());
    other.send("POST", &replay, "").is(403);
    admin.send("POST", &replay, "").is(202);
    tidings.settle();
    assert_eq!([unlucky.inbox(), other.inbox()], [["<mended>1</mended>"], ["<n>1</n>"]]);
    admin.send("POST", &replay, "").is(404);
}
