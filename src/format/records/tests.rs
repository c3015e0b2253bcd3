use super::entry::comparable_link;
use super::*;
use crate::profile::preferences::Severity;
use crate::xml::{Document, ReadOptions};

fn read(xml: &str) -> Vec<Record> {
    records(&Tree::whole(&Document::read(xml, &ReadOptions::default()).unwrap()).unwrap())
}

fn alert(xml: &str) -> Alert {
    read(xml).remove(0).alert.unwrap()
}

fn cap(head: &str, infos: &[&str]) -> Alert {
    let infos: String = infos.iter().map(|info| format!("<info>{info}</info>")).collect();
    alert(&format!("<alert><identifier>m</identifier>{head}{infos}</alert>"))
}

fn claims(alert: &Alert) -> Vec<Claim> {
    alert.parts.iter().map(|part| part.claim).collect()
}

fn vtec(codes: &str) -> String {
    format!("<parameter><valueName>VTEC</valueName><value>{codes}</value></parameter>")
}

fn entry(fields: &str) -> Record {
    read(&format!("<rss><channel><item>{fields}</item></channel></rss>")).remove(0)
}

#[test]
fn marks_never_change() {
    assert_eq!(mark(["a", "b"]), xxhash_rust::xxh3::xxh3_64(b"a\0b\0"));
}

#[test]
fn an_alert_is_found_with_a_prefix_and_inside_atom_or_edxl() {
    let bare = "<c:alert xmlns:c='urn:cap'><c:identifier>m</c:identifier><c:msgType>Cancel</c:msgType></c:alert>";
    let in_atom = format!("<feed><entry><id>e</id><content>{bare}</content></entry></feed>");
    let in_edxl =
        format!("<EDXLDistribution><contentObject><xmlContent>{bare}</xmlContent></contentObject></EDXLDistribution>");
    for xml in [bare, &in_atom, &in_edxl] {
        assert_eq!(read(xml).len(), 1);
        assert_eq!(claims(&alert(xml)), [Claim::Cancelled]);
    }
}

#[test]
fn elements_that_only_share_a_name_with_a_record_are_none() {
    assert!(read("<r><alert><identifier>1</identifier></alert><item/><entry/><situation/><newsItem/></r>").is_empty());
}

#[test]
fn references_may_be_bare_spaced_or_as_cap_1_0_wrote_them() {
    let own = cap("<msgType>Alert</msgType>", &[]).identifier;
    for list in ["s,m,2026", "s,x,2026\n other,m,0000-00-00", "m", "s, m, 2026", "m/sender@example.org", "s,x,1,s,m,2"]
    {
        let cancel = cap(&format!("<msgType>Cancel</msgType><references>{list}</references>"), &[]);
        assert!(cancel.all_references().any(|reference| reference == own), "{list}");
    }
}

#[test]
fn an_earthquake_that_is_first_reported_as_past_is_no_all_clear() {
    assert_eq!(claims(&cap("<msgType>Alert</msgType>", &["<urgency>Past</urgency>"])), [Claim::Live]);
    assert_eq!(claims(&cap("<msgType>Update</msgType>", &["<urgency>Past</urgency>"])), [Claim::Ended]);
}

#[test]
fn canada_ends_an_info_by_a_parameter() {
    let ended =
        "<parameter><valueName>layer:EC-MSC-SMC:1.0:Alert_Location_Status</valueName><value>ended</value></parameter>";
    assert_eq!(claims(&cap("<msgType>Update</msgType>", &["", ended])), [Claim::Live, Claim::Ended]);
}

#[test]
fn an_upgrade_ends_the_watch_and_begins_the_warning() {
    let upgrade = cap("", &[&vtec("/O.UPG.KXYZ.WS.A.0003.a-b/\n/O.NEW.KXYZ.WS.W.0001.a-b/")]);
    assert_eq!(claims(&upgrade), [Claim::Live, Claim::Ended]);
    assert_eq!(upgrade.parts[1].hazard, cap("", &[&vtec("/O.NEW.KXYZ.WS.A.0003.a-b/")]).parts[0].hazard);
}

#[test]
fn a_hydrologic_or_routine_code_is_no_event() {
    let codes = vtec("/O.ROU.KXYZ.HY.S.0000.a-b/ /ABCD1.1.ER.000000T0000Z.000000T0000Z.000000T0000Z.NO/");
    assert!(cap("", &[&codes]).event_keys.is_empty());
}

#[test]
fn cap_1_0_writes_parameters_and_geocodes_with_an_equals_sign() {
    let old =
        cap("", &["<parameter>VTEC=/O.CAN.KXYZ.FL.W.0011.a-b/</parameter><area><geocode>UGC=Z1</geocode></area>"]);
    assert_eq!(claims(&old), [Claim::Cancelled]);
    assert_eq!(old.parts[0].areas[0].zones[0].key, mark(["UGC", "Z1"]));
}

#[test]
fn another_language_is_a_translation_only_if_it_agrees_in_the_rest() {
    let info = |language, event, severity| {
        format!("<language>{language}</language><event>{event}</event><severity>{severity}</severity>")
    };
    let infos = [
        info("en", "Ice", "Minor"),
        info("en", "Fog", "Minor"),
        info("fr", "Verglas", "Minor"),
        info("fr", "Brouillard", "Minor"),
        info("de", "Orkan", "Extreme"),
    ];
    let alert = cap("", &infos.each_ref().map(String::as_str));
    let originals: Vec<_> = alert.parts.iter().map(|part| part.translates).collect();
    assert_eq!(originals, [None, None, Some(0), Some(1), None]);
}

#[test]
fn an_index_names_an_alert_by_a_url_that_ends_in_its_identifier() {
    let fields = "<msgType>Alert</msgType><severity>Severe</severity>";
    let listed = alert(&format!("<feed><entry><id>https://a.example/alerts/urn:oid:1</id>{fields}</entry></feed>"));
    let whole = alert("<alert><identifier>urn:oid:1</identifier><info/></alert>");
    assert_eq!(listed.identifier, whole.identifier);
    assert_eq!(listed.parts[0].severity, Some(Severity::Severe));
}

#[test]
fn a_situation_with_an_open_period_never_expires_and_a_local_time_gets_its_latest_meaning() {
    let expiry = |ends: &[&str]| {
        let periods: String =
            ends.iter().map(|end| format!("<ValidityPeriod><EndTime>{end}</EndTime></ValidityPeriod>")).collect();
        let xml = format!("<PtSituationElement><SituationNumber>1</SituationNumber>{periods}</PtSituationElement>");
        alert(&xml).parts[0].expires.map(|time| time.to_string())
    };
    assert_eq!(expiry(&["2026-01-02T00:00:00Z", "2026-01-01T00:00:00Z"]).unwrap(), "2026-01-02T00:00:00Z");
    assert_eq!(expiry(&["2026-01-01T00:00:00"]).unwrap(), "2026-01-01T12:00:00Z");
    assert_eq!(expiry(&["2026-01-01T00:00:00Z", ""]), None);
}

#[test]
fn each_record_of_a_road_situation_lives_by_itself() {
    let past = "<overallEndTime>2020-01-01T00:00:00Z</overallEndTime>";
    let situation = alert(&format!(
        "<situation id='s'>\
         <situationRecord id='1'>\
         <management><lifeCycleManagement><end>true</end></lifeCycleManagement></management></situationRecord>\
         <situationRecord id='2'><validity><validityStatus>suspended</validityStatus></validity></situationRecord>\
         <situationRecord id='3'><validity><overrunning>true</overrunning>{past}</validity></situationRecord>\
         <situationRecord id='4'><validity>{past}</validity></situationRecord>\
         </situation>"
    ));
    assert_eq!(claims(&situation), [Claim::Ended, Claim::Suspended, Claim::Live, Claim::Live]);
    assert!(situation.parts[2].expires.is_none() && situation.parts[3].expires.is_some());
}

#[test]
fn a_link_is_compared_without_its_scheme_and_tracking_parameters() {
    assert_eq!(comparable_link("https://A.example/p?utm_source=x&id=1&fbclid=2#s"), "a.example/p?id=1#s");
    assert_eq!(comparable_link("http://a.example/p?utm_medium=rss"), "a.example/p");
    assert_eq!(comparable_link("tag:a.example,2026:1"), "tag:a.example,2026:1");
}

#[test]
fn an_entrys_link_is_its_own_and_no_guid_that_denies_being_one() {
    assert_eq!(entry("<comments>https://c/</comments><link>/1</link>").link, ["/1"]);
    assert_eq!(entry("<guid>https://a/1</guid>").link, ["https://a/1"]);
    assert_eq!(
        entry("<guid isPermaLink='false'>https://a/1</guid><enclosure url='https://a/1.mp3'/>").link,
        ["https://a/1.mp3"]
    );
}
