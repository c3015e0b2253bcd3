//! CAP, in each of its wrappers, and indexes of it.

use serde_json::{Value, json};

use super::{Kitchen, NOTHING, atom, rss};
use crate::alerts::messages::{info, message};
use crate::support::peer::{Answer, Peer};

const CAP: &str = "xmlns:cap='urn:oasis:names:tc:emergency:cap:1.1'";

fn in_zone(zone: u32) -> Value {
    json!({ "place": { "lat": f64::from(zone) + 0.5, "lon": 8.5 } })
}

fn alert(infos: &[String]) -> String {
    message(1, "Alert", &[], infos)
}

#[test]
fn each_hazard_of_an_alert_is_one_fragment_with_the_areas_that_matched() {
    let circle = "<area><areaDesc>Lake</areaDesc><circle>1.5,8.5 9</circle><circle>1.5,8.5 20</circle></area>";
    let hurricane = info("Hurricane", &[1, 2], &format!("<instruction>Leave</instruction>{circle}"));
    let kitchen = Kitchen::with(&alert(&[info("Ice", &[1], ""), hurricane, info("Fog", &[3], "")]));
    assert_eq!(kitchen.offered(), ["everything", "words", "alerts"]);
    assert_eq!(
        kitchen.cards("alerts", in_zone(1)),
        ["Ice · Zone 1 · Severe", "Hurricane · Lake · Zone 1 · Leave · Severe"]
    );
    assert_eq!(kitchen.cards("alerts", json!({}))[1], "Hurricane · Lake · Zone 1 · Zone 2 · Leave · Severe");
    assert_eq!(kitchen.cards("alerts", in_zone(7)), NOTHING);
}

#[test]
fn an_expired_info_does_not_hide_a_live_one_in_the_same_words() {
    let kitchen = Kitchen::with(&alert(&[]));
    kitchen.follow("everything", json!({}));
    let expired = info("Ice", &[1], "<expires>2001-01-01T00:00:00Z</expires>");
    kitchen.publish(&message(2, "Alert", &[], &[expired, info("Ice", &[1], "")]));
    assert_eq!(kitchen.told(), ["Ice · Zone 1 · Severe"]);
}

#[test]
fn severe_means_severe_or_worse() {
    let of = |severity| info(severity, &[1], &format!("<severity>{severity}</severity>"));
    let kitchen = Kitchen::with(&alert(&["Unknown", "Minor", "Moderate", "Severe", "extreme"].map(of)));
    assert_eq!(kitchen.headings("alerts", json!({ "severity": "Severe" })), ["Severe", "extreme"]);
    assert_eq!(kitchen.headings("alerts", json!({ "severity": "Minor" })).len(), 5);
}

#[test]
fn an_info_with_only_an_event_still_matches() {
    let kitchen = Kitchen::with(&alert(&["<info><event>Gale</event></info>".into()]));
    for (recipe, values) in [("everything", json!({})), ("alerts", json!({})), ("words", json!({ "text": "gale" }))] {
        assert_eq!(kitchen.cards(recipe, values), ["Gale"]);
    }
}

#[test]
fn one_profile_reads_an_alert_bare_prefixed_and_in_any_wrapper() {
    let flood = |number| message(number, "Alert", &[], &[info("Flood", &[1], "")]);
    let prefixed = |number| {
        let tags = flood(number).replace('<', "<c:").replace("<c:/", "</c:");
        tags.replace("xmlns=", "xmlns:c=")
    };
    let documents = [
        flood(1),
        prefixed(2),
        atom(&format!("<entry><id>e</id><content type='text/xml'>{}</content></entry>", flood(3))),
        format!("<EDXLDistribution xmlns='urn:edxl'><xmlContent>{}</xmlContent></EDXLDistribution>", prefixed(4)),
        flood(5).replace("urn:oasis:names:tc:emergency:cap:1.2", "http://www.incident.com/cap/1.0"),
    ];

    let kitchen = Kitchen::with(&alert(&[]));
    let profile = kitchen.fill("alerts", in_zone(1));
    kitchen.follow("alerts", in_zone(1));
    for document in documents {
        assert_eq!(kitchen.publish(&document), 1, "{document}");
        assert_eq!(kitchen.fill("alerts", in_zone(1)), profile, "{document}");
    }
}

#[test]
fn a_language_is_preferred_but_not_required() {
    let kitchen = Kitchen::with(&alert(&[]));
    kitchen.follow("alerts", json!({ "language": "fr" }));
    let both = [info("Flood", &[1], "<language>en</language>"), info("Crue", &[1], "<language>fr-CA</language>")];
    kitchen.publish(&message(2, "Alert", &[], &both));
    kitchen.publish(&message(3, "Alert", &[], &[info("Gale", &[1], "")]));
    assert_eq!(kitchen.told(), ["Crue · Zone 1 · Severe", "Gale · Zone 1 · Severe"]);
}

#[test]
fn every_recipe_for_alerts_lets_an_extreme_one_pass_quiet_hours() {
    let kitchen = Kitchen::with(&alert(&[]));
    for (recipe, values) in [("everything", json!({})), ("alerts", json!({})), ("words", json!({ "text": "a" }))] {
        let profile = kitchen.fill(recipe, values);
        assert!(profile.contains(r#"<Urgent severity="Extreme"/>"#) && !profile.contains("KEY"), "{profile}");
    }
}

#[test]
fn an_index_is_known_on_a_quiet_day_and_its_entries_are_alerts() {
    let index = |entries: &str| atom(entries).replace("<feed", &format!("<feed {CAP}"));
    let entry = |id, severity, polygon| {
        format!(
            "<entry><id>{id}</id><title>Flood until noon</title><cap:event>Flood</cap:event>\
             <cap:severity>{severity}</cap:severity><cap:areaDesc>Town {id}</cap:areaDesc>\
             <cap:polygon>{polygon}</cap:polygon></entry>"
        )
    };
    let kitchen = Kitchen::with(&index(""));
    kitchen.follow("alerts", json!({ "place": { "lat": 1.5, "lon": 8.5 }, "severity": "Moderate" }));

    let square = "1,8 1,9 2,9 2,8 1,8";
    kitchen.publish(&index(&[entry(1, "Minor", square), entry(2, "Severe", square), entry(3, "Severe", "")].concat()));
    assert_eq!(kitchen.told(), ["Flood until noon · Town 2 · Severe"]);
    assert_eq!(kitchen.cards("everything", json!({})).len(), 3);
}

#[test]
fn an_index_may_be_rss() {
    let item = "<title>Wind</title><cap:severity>Severe</cap:severity><cap:areaDesc>Coast</cap:areaDesc>";
    let kitchen = Kitchen::with(&rss(&format!("<item {CAP}>{item}</item>")));
    assert_eq!(kitchen.cards("alerts", json!({ "severity": "Severe" })), ["Wind · Coast · Severe"]);
}

#[test]
fn a_source_that_follows_links_offers_alerts_before_its_first_one() {
    let kitchen = Kitchen::with(&rss(""));
    let site = Peer::start();
    site.answer("/index", [Answer::body(rss(""))]);
    let settings = json!({ "url": site.at("/index"), "follow_links": true });
    kitchen.tidings.admin().send("PUT", "/v1/admin/sources/s", settings).is(200);
    kitchen.follow("alerts", in_zone(1));
    assert_eq!(kitchen.tidings.admin().event("s", &alert(&[info("Flood", &[1], "")])), 1);
}

#[test]
fn an_outline_that_is_only_called_one_is_not_shown_as_an_area() {
    let kitchen = Kitchen::with(
        "<alert><identifier>1</identifier><info><headline>Sturm</headline>\
         <area><areaDesc>polygonal event area</areaDesc><polygon>1,8 1,9 2,9 2,8 1,8</polygon></area>\
         <area><areaDesc>Stadt Havelsee</areaDesc></area></info></alert>",
    );
    assert_eq!(kitchen.cards("alerts", json!({ "place": { "lat": 1.5, "lon": 8.5 } })), ["Sturm"]);
    assert_eq!(kitchen.cards("everything", json!({})), ["Sturm · Stadt Havelsee"]);
}
