//! CAP messages about a row of square zones, and the queries of those who live in them.

use jiff::{SignedDuration, Timestamp};

pub const EVERY_HEADLINE: &str = r#"WHERE <info><headline>$h</></> IN "s" CONSTRUCT <a>$h</>"#;

/// For someone who follows these zones.
pub fn living_in(zones: &[u32]) -> String {
    let covers: Vec<_> = zones.iter().map(|zone| format!("covers($p, {zone}.5, 8.5)")).collect();
    let pattern = "<info><headline>$h</><area><areaDesc>$a</><polygon>$p</></></>";
    format!(r#"WHERE {pattern} IN "s", ({}) CONSTRUCT <a><h>$h</><area>$a</></>"#, covers.join(" OR "))
}

pub fn from_now(seconds: i64) -> String {
    format!("{:.0}", Timestamp::now() + SignedDuration::from_secs(seconds))
}

/// Its headline is the event's name. `fields` come first, and so override the usual ones.
pub fn info(event: &str, zones: &[u32], fields: &str) -> String {
    let area = |zone: &u32| {
        let north = zone + 1;
        format!(
            "<area><areaDesc>Zone {zone}</areaDesc><polygon>{zone},8 {zone},9 {north},9 {north},8 {zone},8</polygon>\
             <geocode><valueName>ZONE</valueName><value>{zone}</value></geocode></area>"
        )
    };
    let usual = [("severity", "Severe"), ("headline", event)]
        .into_iter()
        .filter(|(name, _)| !fields.contains(&format!("<{name}>")));
    let usual: String = usual.map(|(name, text)| format!("<{name}>{text}</{name}>")).collect();
    format!("<info><event>{event}</event>{fields}{usual}{}</info>", zones.iter().map(area).collect::<String>())
}

pub fn all_clear(event: &str, zones: &[u32]) -> String {
    info(event, zones, "<responseType>AllClear</responseType>")
}

pub fn vtec(action: &str, event: &str) -> String {
    format!("<parameter><valueName>VTEC</valueName><value>/O.{action}.KXYZ.{event}.0001.a-b/</value></parameter>")
}

/// Its number is its identifier, and says when it was sent.
pub fn message(number: u32, kind: &str, references: &[u32], infos: &[String]) -> String {
    let sent = Timestamp::UNIX_EPOCH + SignedDuration::from_mins(number.into());
    let references: Vec<_> = references.iter().map(|other| format!("met,m{other},2026-01-01T00:00:00Z")).collect();
    format!(
        "<alert xmlns=\"urn:oasis:names:tc:emergency:cap:1.2\"><identifier>m{number}</identifier><sent>{sent}</sent>\
         <status>Actual</status><msgType>{kind}</msgType><references>{}</references>{}</alert>",
        references.join(" "),
        infos.concat(),
    )
}
