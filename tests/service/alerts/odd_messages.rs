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
