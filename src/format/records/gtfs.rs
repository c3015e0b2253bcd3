//! GTFS-realtime's alerts. They have no versions: an entity's id is its thread, and what it says may change.

use jiff::Timestamp;

use super::alert::{Alert, Claim, Part};
use super::element::{Element, mark};
use super::{JSON_ROOT, Record};
use crate::profile::preferences::{Language, Severity};
use crate::xml::tree::DOCUMENT;

const PERIODS: [&str; 3] = ["active_period", "communication_period", "impact_period"];
const IN_FORCE: [&str; 2] = ["active_period", "impact_period"];
/// Of one heading. Any further ones count as the alert's own text.
const MOST_TRANSLATIONS: usize = 100;

pub fn entity(entity: Element) -> Option<Record> {
    if !matches!(entity.parent()?.name(), "FeedMessage" | JSON_ROOT) {
        return None;
    }
    let identifier = mark(["gtfs", &entity.field("id")?]);
    let whole = Part { span: entity.span(), hazard: Some(identifier), ..Part::default() };
    let parts = if entity.says("is_deleted", "true") {
        vec![Part { claim: Claim::Ended, ..whole }]
    } else {
        parts(entity.child("alert")?, whole)
    };
    // The recipes show a start only while it lies ahead, so its passing must be an update and nothing new.
    let fingerprint = mark([entity.as_written(), if lies_ahead(entity) == Some(true) { "ahead" } else { "" }]);
    Some(Record { fingerprint, alert: Some(Alert { identifier, parts, ..Alert::default() }), ..Record::at(entity) })
}

/// Whether its first period starts after the feed was made.
fn lies_ahead(entity: Element) -> Option<bool> {
    let periods = entity.child("alert")?.children().filter(|child| IN_FORCE.contains(&child.name()));
    let start = periods.filter_map(|period| period.field("start")?.parse::<u64>().ok()).min()?;
    let &id = entity.tree.descendants_named(DOCUMENT, "header").first()?;
    // A header has a handful of fields, and this is asked for each entity.
    let made = Element { id, ..entity }.children().take(16).find(|field| field.name() == "timestamp")?;
    Some(start > made.text().parse().ok()?)
}

/// One for each language of its heading, since its other texts are interleaved.
fn parts(alert: Element, whole: Part) -> Vec<Part> {
    let link_in = |language: &Option<Language>| {
        let urls = || translations(alert, "url");
        let url = urls().find(|&url| language_of(url) == *language).or_else(|| urls().next())?;
        url.field("text").map(String::from)
    };
    let severity = alert.field("severity_level").and_then(|level| severity_of(&level));
    let whole = Part { severity, expires: expiry(alert), link: link_in(&None), ..whole };

    let translation = |(index, heading): (usize, Element)| {
        let language = language_of(heading);
        Part {
            span: heading.span(),
            translates: (index > 0).then_some(0),
            link: link_in(&language),
            language,
            ..whole.clone()
        }
    };
    let parts: Vec<_> = translations(alert, "header_text").enumerate().map(translation).collect();
    if parts.is_empty() { vec![whole] } else { parts }
}

fn translations<'t, 'd>(alert: Element<'t, 'd>, name: &str) -> impl Iterator<Item = Element<'t, 'd>> {
    alert.all(name).flat_map(|text| text.all("translation")).take(MOST_TRANSLATIONS)
}

fn language_of(translation: Element) -> Option<Language> {
    Language::parse(&translation.field("language")?)
}

/// No disruption is Extreme, since that wakes people.
fn severity_of(level: &str) -> Option<Severity> {
    match level {
        "INFO" => Some(Severity::Minor),
        "WARNING" => Some(Severity::Moderate),
        "SEVERE" => Some(Severity::Severe),
        _ => None,
    }
}

/// The end of its last period, unless one is open. Some publishers write 0 for no end.
fn expiry(alert: Element) -> Option<Timestamp> {
    let end = |period: Element| {
        let seconds = period.field("end")?.parse().ok().filter(|&seconds| seconds > 0)?;
        Timestamp::from_second(seconds).ok()
    };
    let ends = alert.children().filter(|child| PERIODS.contains(&child.name())).map(end);
    ends.collect::<Option<Vec<_>>>()?.into_iter().max()
}
