//! Each rule on kinds and threads, as the inbox tells it.

use serde_json::json;

use super::messages::{EVERY_HEADLINE, all_clear, from_now, info, living_in, message, vtec};
use super::{NOTHING, Person};
use crate::support::api::profile;
use crate::support::tidings::Tidings;

pub fn send(tidings: &Tidings, number: u32, kind: &str, references: &[u32], infos: &[String]) {
    tidings.admin().event("s", &message(number, kind, references, infos));
}

pub fn resident(tidings: &Tidings, zones: &[u32]) -> Person {
    Person::following(tidings, &living_in(zones), "")
}

#[test]
fn a_drill_reaches_only_those_who_ask_for_it_and_ends_nothing() {
    let tidings = Tidings::start(&[]);
    let mut anyone = resident(&tidings, &[1]);
    let mut asker = Person::following(&tidings, "//alert[status='Exercise']/info/headline", "");
    let drill = |xml: String| tidings.admin().event("s", &xml.replace("Actual", "Exercise"));

    drill(message(1, "Alert", &[], &[info("Flood", &[1], "")]));
    assert_eq!(anyone.new_cards()[0]["kind"], "test");
    assert_eq!(asker.told(), ["test TEST: Flood"]);

    send(&tidings, 2, "Alert", &[], &[info("Flood", &[1], "")]);
    drill(message(3, "Cancel", &[2], &[]));
    send(&tidings, 4, "Ack", &[2], &[info("Flood", &[1], "")]);
    assert_eq!(anyone.told(), ["new Flood"]);
}

#[test]
fn the_publisher_the_preview_and_the_inbox_say_why_an_old_alert_is_not_sent() {
    let tidings = Tidings::start(&[]);
    let mut me = resident(&tidings, &[1]);
    let old = message(1, "Alert", &[], &[info("Flood", &[1], "<expires>2020-01-01T00:00:00Z</expires>")]);

    let answer = tidings.admin().send("POST", "/v1/sources/s/documents?wait=true", old).is(200);
    assert_eq!(answer["not_sent"], json!(["no person is notified: it had expired when it came"]));
    let preview = me.api.send("POST", "/v1/preview", profile(&living_in(&[1]), "")).is(200);
    assert_eq!(preview["warnings"], json!(["a match on \"s\" would notify no person: it had expired when it came"]));
    let item = &me.api.all("/v1/inbox")[0];
    assert_eq!([&item["kind"], &item["not_sent"]], ["expired", "it had expired when it came"]);
    assert_eq!(me.told(), NOTHING);
}

#[test]
fn a_preview_warns_of_a_key_that_hides_another_result() {
    let tidings = Tidings::start(&[]);
    send(&tidings, 1, "Alert", &[], &[info("Ice", &[1], ""), info("Hurricane", &[1], "")]);
    let warnings = |key: &str| {
        let query =
            format!("WHERE <alert><identifier>$i</><info><headline>$h</></></> IN 's' KEY {key} CONSTRUCT <a>$h</>");
        tidings.subscriber().send("POST", "/v1/preview", profile(&query, "")).is(200)["warnings"].to_string()
    };
    assert!(warnings("$i").contains(r#"its KEY hides a different result, \"Hurricane\""#));
    assert_eq!(warnings("$i, $h"), "[]");
}

#[test]
fn an_end_of_one_hazard_or_area_leaves_the_others_standing() {
    let tidings = Tidings::start(&[]);
    let [mut one, mut two, mut both] = [&[1][..], &[2], &[1, 2]].map(|zones| resident(&tidings, zones));
    send(&tidings, 1, "Alert", &[], &[info("Ice", &[1, 2], ""), info("Gale", &[1, 2], "")]);
    assert_eq!([one.told(), two.told(), both.told()], [["new Ice", "new Gale"]; 3]);

    send(&tidings, 2, "Cancel", &[1], &[info("Ice", &[1], "")]);
    // A second time, it names an area that the thread has had, and so does not cover all.
    send(&tidings, 3, "Cancel", &[1, 2], &[info("Ice", &[1], "")]);
    assert_eq!(one.told(), ["end Cancelled: Ice"]);
    assert_eq!([two.told(), both.told()], [NOTHING; 2]);

    send(&tidings, 4, "Cancel", &[1], &[]);
    assert_eq!(one.told(), ["end Cancelled: Gale"]);
    assert_eq!([two.told(), both.told()], [["end Cancelled: Ice", "end Cancelled: Gale"]; 2]);
}

#[test]
fn a_fragment_of_the_whole_alert_does_not_warn_of_the_part_that_has_ended() {
    let tidings = Tidings::start(&[]);
    let query = |zone| {
        format!(
            "WHERE <alert><identifier>$i</><info.area.polygon>$p</></> IN 's', covers($p, {zone}.5, 8.5) \
             CONSTRUCT <a>$i</>"
        )
    };
    let [mut ended, mut live] = [1, 2].map(|zone| Person::following(&tidings, &query(zone), ""));
    send(&tidings, 2, "Update", &[1], &[all_clear("Flood", &[1]), info("Flood", &[2], "")]);
    assert_eq!(ended.told(), NOTHING);
    assert_eq!(live.told(), ["new m2"]);
}

#[test]
fn equal_fragments_of_an_expired_and_a_live_part_are_sent() {
    let tidings = Tidings::start(&[]);
    let queries = [
        EVERY_HEADLINE,
        "//headline",
        "WHERE <info><headline>$h</></> IN 's' ORDER-BY $h CONSTRUCT <a>$h</>",
        "WHERE <info[$i]><headline>$h</></> IN 's' CONSTRUCT <a ID=F($i)>$h</>",
    ];
    let people = queries.map(|query| Person::following(&tidings, query, ""));
    let expired = info("Flood", &[1], "<expires>2020-01-01T00:00:00Z</expires>");
    send(&tidings, 1, "Alert", &[], &[expired, info("Flood", &[2], "")]);
    assert_eq!(people.map(|mut person| person.told()), [["new Flood"]; 4]);
}

#[test]
fn the_zones_of_one_vtec_event_live_and_end_by_themselves() {
    let tidings = Tidings::start(&[]);
    let [mut one, mut two] = [1, 2].map(|zone| resident(&tidings, &[zone]));
    let segment =
        |number, action, zone| send(&tidings, number, "Alert", &[], &[info("Flood", &[zone], &vtec(action, "FL.W"))]);
    segment(1, "NEW", 1);
    segment(2, "NEW", 2);
    segment(3, "CAN", 7);
    segment(4, "EXP", 2);
    assert_eq!(one.told(), ["new Flood"]);
    assert_eq!(two.told(), ["new Flood", "end Ended: Flood"]);
}

#[test]
fn an_upgrade_is_a_new_warning_and_the_end_of_the_watch() {
    let tidings = Tidings::start(&[]);
    let mut me = resident(&tidings, &[1]);
    send(&tidings, 1, "Alert", &[], &[info("Watch", &[1], &vtec("NEW", "WS.A"))]);
    send(&tidings, 2, "Alert", &[], &[info("Warning", &[1], &(vtec("UPG", "WS.A") + &vtec("NEW", "WS.W")))]);
    assert_eq!(me.told(), ["new Watch", "new Warning", "end Ended: Watch"]);
}

#[test]
fn a_hazard_that_is_renamed_ends_once_under_its_last_name() {
    let tidings = Tidings::start(&[]);
    let mut me = resident(&tidings, &[1]);
    send(&tidings, 1, "Alert", &[], &[info("Rain", &[1], "")]);
    send(&tidings, 2, "Update", &[1], &[info("Flood", &[1], "")]);
    send(&tidings, 3, "Cancel", &[1, 2], &[info("Flood", &[1], "")]);
    send(&tidings, 4, "Cancel", &[1, 2], &[]);
    assert_eq!(me.told(), ["new Rain", "update Flood", "end Cancelled: Flood"]);
}

#[test]
fn an_identifier_that_is_used_again_after_its_cancel_warns_again() {
    let tidings = Tidings::start(&[]);
    let mut me = resident(&tidings, &[1]);
    let cancel = message(2, "Cancel", &[1], &[]);
    send(&tidings, 1, "Alert", &[], &[info("Flood", &[1], "")]);
    tidings.admin().event("s", &cancel);
    tidings.admin().event("s", &message(3, "Alert", &[], &[info("Flood", &[1], "")]).replace("m3", "m1"));
    tidings.admin().event("s", &cancel);
    assert_eq!(me.told(), ["new Flood", "end Cancelled: Flood", "new Flood"]);
}

#[test]
fn a_late_message_does_not_undo_a_later_one_and_may_join_two_threads() {
    let tidings = Tidings::start(&[]);
    let mut me = resident(&tidings, &[1]);
    send(&tidings, 1, "Alert", &[], &[info("Flood", &[1], "")]);
    send(&tidings, 3, "Cancel", &[2], &[]);
    assert_eq!(me.told(), ["new Flood"]);
    send(&tidings, 2, "Update", &[1], &[info("Flood", &[1], "<headline>Flood until noon</headline>")]);
    assert_eq!(me.told(), ["end Cancelled: Flood"]);

    send(&tidings, 12, "Update", &[11], &[info("Gale", &[1], "<headline>Gale until two</headline>")]);
    send(&tidings, 11, "Alert", &[], &[info("Gale", &[1], "")]);
    assert_eq!(me.told(), ["new Gale until two"]);
}

#[test]
fn a_warning_that_had_long_expired_is_new_when_it_is_renewed() {
    let tidings = Tidings::start(&[]);
    let mut me = resident(&tidings, &[1]);
    send(&tidings, 1, "Alert", &[], &[info("Flood", &[1], "<expires>2020-01-01T00:00:00Z</expires>")]);
    send(&tidings, 2, "Update", &[1], &[info("Flood", &[1], &format!("<expires>{}</expires>", from_now(3600)))]);
    assert_eq!(me.told(), ["new Flood"]);
}

#[test]
fn an_alert_comes_once_in_the_language_of_the_profile_or_else_of_the_subscriber() {
    let tidings = Tidings::start(&[]);
    let [mut own, mut subscribers, mut neither] =
        ["<Language>de</Language>", "", ""].map(|mode| Person::following(&tidings, EVERY_HEADLINE, mode));
    for person in [&own, &subscribers] {
        assert_eq!(person.api.send("PATCH", "/v1/me", json!({ "language": "fr" })).is(200)["language"], "fr");
    }
    own.api.send("PATCH", "/v1/me", json!({ "language": "French" })).refused(422, "a tag such as fr");

    let in_language = |(event, tag)| info(event, &[1], &format!("<language>{tag}</language>"));
    send(&tidings, 1, "Alert", &[], &[("Crue", "fr-CA"), ("Flood", "en-CA"), ("Flut", "de")].map(in_language));
    send(&tidings, 2, "Cancel", &[1], &[in_language(("Flood", "en-CA"))]);
    assert_eq!(own.told(), ["new Flut", "end Annulé\u{a0}: Flut"]);
    assert_eq!(subscribers.told(), ["new Crue", "end Annulé\u{a0}: Crue"]);
    assert_eq!(neither.told(), ["new Flood", "end Cancelled: Flood"]);
}

#[test]
fn a_thread_lives_within_its_source_and_outlasts_a_kill_and_an_edit() {
    let mut tidings = Tidings::start(&[]);
    let mut me = Person::following(&tidings, "//headline", "");
    send(&tidings, 1, "Alert", &[], &[info("Flood", &[1], "")]);
    tidings.admin().event("other", &message(2, "Cancel", &[1], &[]));
    assert_eq!(me.told(), ["new Flood"]);

    let path = format!("/v1/profiles/{}", me.api.all("/v1/profiles")[0]["id"].as_str().unwrap());
    me.api.send("PUT", &path, profile("//event", "")).is(200);
    tidings.admin().event_until_accepted("s", "cancel", &message(2, "Cancel", &[1], &[]));
    tidings.kill();
    tidings.restart();
    tidings.settle();
    assert_eq!(me.told(), ["end Cancelled: Flood"]);
}

#[test]
fn a_canadian_threat_area_ends_with_its_zones_though_the_end_draws_another() {
    let tidings = Tidings::start(&[]);
    let mut in_its_path = resident(&tidings, &[1]);
    let with_threat_area = |info: String, state: &str, town: u32| {
        let geocode = |scheme, code| format!("<geocode><valueName>{scheme}</valueName><value>{code}</value></geocode>");
        let codes = geocode("layer:EC-MSC-SMC:DLC:1.1", state.to_owned()) + &geocode("TOWN", town.to_string());
        let area = format!("<areaDesc>{state} threat area</areaDesc><polygon>1,8 1,9 2,9 2,8 1,8</polygon>{codes}");
        info.replace("</info>", &format!("<area>{area}</area></info>"))
    };
    send(&tidings, 1, "Alert", &[], &[with_threat_area(info("Storm", &[1], ""), "issued", 11)]);
    send(&tidings, 3, "Update", &[1, 2], &[with_threat_area(all_clear("Storm", &[1]), "ended", 12)]);
    assert_eq!(in_its_path.told(), ["new Storm", "end Ended: Storm"]);
}

#[test]
fn the_publisher_is_told_of_an_end_that_ends_nothing() {
    let tidings = Tidings::start(&[]);
    let cancel = || tidings.admin().send("POST", "/v1/sources/s/documents", message(2, "Cancel", &[1], &[])).is(202);
    send(&tidings, 1, "Alert", &[], &[info("Flood", &[1], "")]);
    assert!(cancel()["not_sent"].is_null());
    assert_eq!(cancel()["not_sent"], json!(["no person is notified: it ends nothing that the source still warns of"]));
}
