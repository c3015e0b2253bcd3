//! Messages as publishers really send them: sloppy, late, forked, or changed under the same words.

use super::messages::{all_clear, from_now, info, message, vtec};
use super::rules::{resident, send};
use super::{NOTHING, Person};
use crate::support::tidings::Tidings;

#[test]
fn what_sloppy_references_share_joins_no_threads() {
    let spellings =
        ["Met Office,{id},2026-01-01", "met,{id},0000-00-00 00:00:00", "{id}", "none met,{id},x", "{id}/met"];
    for spelling in spellings {
        let tidings = Tidings::start(&[]);
        let [mut one, mut two] = [1, 2].map(|zone| resident(&tidings, &[zone]));
        let send = |number, kind, earlier: Option<u32>, infos: &[String]| {
            let id = |number| format!("https://met.example/alerts/{number}");
            let reference = earlier.map(|earlier| spelling.replace("{id}", &id(earlier))).unwrap_or_default();
            let xml = message(number, kind, &[], infos).replace(&format!("m{number}<"), &format!("{}<", id(number)));
            tidings.admin().event("s", &xml.replace("<references>", &format!("<references>{reference}")));
        };
        send(1, "Alert", None, &[info("Flood", &[1], "")]);
        send(2, "Alert", None, &[info("Fire", &[2], "")]);
        send(3, "Update", Some(2), &[info("Fire", &[2], "")]);
        send(4, "Cancel", Some(1), &[]);
        assert_eq!(one.told(), ["new Flood", "end Cancelled: Flood"], "{spelling}");
        assert_eq!(two.told(), ["new Fire"], "{spelling}");
    }
}

#[test]
fn translations_in_another_order_or_number_hide_and_end_nothing() {
    let tidings = Tidings::start(&[]);
    let mut french = Person::following(&tidings, "//headline", "<Language>fr</Language>");
    let [ice, wind] = ["Ice", "Wind"].map(|event| info(event, &[1], ""));
    let [glace, vent] = ["Glace", "Vent"].map(|event| info(event, &[1], "<language>fr</language>"));

    send(&tidings, 1, "Alert", &[], &[ice.clone(), wind.clone(), vent.clone(), glace.clone()]);
    send(&tidings, 2, "Cancel", &[1], &[ice.clone(), glace]);
    assert_eq!(french.told(), ["new Vent", "new Glace", "end Cancelled: Glace"]);
    send(&tidings, 11, "Alert", &[], &[ice, wind, vent]);
    assert_eq!(french.told(), ["new Ice", "new Wind", "new Vent"]);
}

#[test]
fn an_end_after_a_gap_covers_all_if_it_only_words_things_its_own_way() {
    let tidings = Tidings::start(&[]);
    let mut me = resident(&tidings, &[1]);
    let reworded = info("Flood", &[], "<area><areaDesc>All districts</areaDesc></area>");
    let ends =
        [("Cancel", info("Cancellation", &[1], "")), ("Update", all_clear("All clear", &[1])), ("Cancel", reworded)];
    for (first, (kind, end)) in [10, 20, 30].into_iter().zip(ends) {
        send(&tidings, first, "Alert", &[], &[info("Flood", &[1], "")]);
        send(&tidings, first + 2, kind, &[first, first + 1], &[end]);
        assert!(me.told()[1].starts_with("end"), "message {first}");
    }
}

#[test]
fn a_bare_cancel_of_one_branch_leaves_the_other() {
    let tidings = Tidings::start(&[]);
    let [mut one, mut two] = [1, 2].map(|zone| resident(&tidings, &[zone]));
    send(&tidings, 1, "Alert", &[], &[info("Flood", &[1, 2], "")]);
    send(&tidings, 2, "Update", &[1], &[info("Flood", &[1], "")]);
    send(&tidings, 3, "Update", &[1], &[info("Flood", &[2], "")]);
    send(&tidings, 4, "Cancel", &[2], &[]);
    assert_eq!([one.told().len(), two.told().len()], [2, 1]);
    send(&tidings, 5, "Cancel", &[3], &[]);
    assert_eq!(two.told(), ["end Cancelled: Flood"]);
}

#[test]
fn a_late_message_that_nothing_refers_to_does_not_replace_a_newer_one() {
    let tidings = Tidings::start(&[]);
    let mut me = resident(&tidings, &[1]);
    let level =
        |action, metres| info("Flood", &[1], &format!("<headline>{metres} m</headline>{}", vtec(action, "FL.W")));
    send(&tidings, 2, "Alert", &[], &[level("CON", 3)]);
    send(&tidings, 1, "Alert", &[], &[level("NEW", 2)]);
    assert_eq!(me.told(), ["new 3 m"]);
}

#[test]
fn a_version_is_news_under_the_same_words_if_its_alert_has_become_real_worse_or_new() {
    let tidings = Tidings::start(&[]);
    let mut me = resident(&tidings, &[1]);
    let mut told_of = |xml: String| {
        tidings.admin().version("s", &xml);
        me.told()
    };
    let flood = |fields| [info("Flood", &[1], fields)];
    assert_eq!(told_of(message(1, "Alert", &[], &flood("")).replace("Actual", "Exercise")), NOTHING);
    assert_eq!(told_of(message(2, "Alert", &[], &flood(""))), ["new Flood"]);
    assert_eq!(told_of(message(3, "Update", &[2], &flood(""))), NOTHING);
    assert_eq!(told_of(message(4, "Update", &[3], &flood("<severity>Extreme</severity>"))), ["update Flood"]);
    assert_eq!(told_of(message(5, "Cancel", &[4], &flood(""))), ["end Cancelled: Flood"]);
    assert_eq!(told_of(message(6, "Alert", &[], &flood(""))), ["new Flood"]);
}

#[test]
fn a_situation_without_a_version_is_told_when_it_is_extended_or_reopened() {
    let tidings = Tidings::start(&[]);
    let mut me = Person::following(&tidings, "//Summary", "");
    let (past, future) = (from_now(-60), from_now(7200));
    for (progress, end) in [("open", &past), ("open", &future), ("closed", &future), ("open", &future)] {
        let fields =
            format!("<Progress>{progress}</Progress><ValidityPeriod><EndTime>{end}</EndTime></ValidityPeriod>");
        let situation = format!("<SituationNumber>7</SituationNumber>{fields}<Summary>No trams</Summary>");
        tidings.admin().version("s", &format!("<Siri><PtSituationElement>{situation}</PtSituationElement></Siri>"));
    }
    assert_eq!(me.told(), ["new No trams", "end Ended: No trams", "new No trams"]);
}

#[test]
fn an_item_under_an_embargo_is_killed_in_silence_and_told_when_that_is_lifted() {
    let tidings = Tidings::start(&[]);
    let mut me = Person::following(&tidings, "//headline", "");
    let embargo = format!("<embargoed>{}</embargoed>", from_now(3600));
    let mut told_of = |guid, version, meta: &str| {
        let item = format!("<itemMeta>{meta}</itemMeta><headline>Merger</headline>");
        tidings.admin().event("s", &format!("<newsItem guid='{guid}' version='{version}'>{item}</newsItem>"));
        me.told()
    };
    told_of("killed", 1, &embargo);
    assert_eq!(told_of("killed", 2, "<pubStatus qcode='stat:canceled'/>"), NOTHING);
    told_of("lifted", 1, &embargo);
    assert_eq!(told_of("lifted", 2, ""), ["new Merger"]);
}
