//! SIRI-SX: disruptions of public transport.

use jiff::{SignedDuration, Timestamp};

use super::Record;
use super::alert::{Alert, Claim, Part, Sequence};
use super::element::{Element, mark, time};
use crate::profile::preferences::Severity;

/// A time without an offset is read as UTC, and may be up to this much later.
const WIDEST_OFFSET: SignedDuration = SignedDuration::from_hours(12);

pub fn situation(element: Element) -> Option<Record> {
    let participant = element.field("ParticipantRef").unwrap_or_default();
    let identifier = mark(["siri", &participant, &element.field("SituationNumber")?]);

    let claim = match &*element.field("Progress").unwrap_or_default().to_ascii_lowercase() {
        "closed" => Claim::Ended,
        "draft" | "pendingapproval" | "approveddraft" => Claim::Test("Progress"),
        _ if element.field("Reality").is_some_and(|reality| is_exercise(&reality)) => Claim::Test("Reality"),
        _ => Claim::Live,
    };
    let part = Part {
        span: element.span(),
        claim,
        hazard: Some(identifier),
        severity: element.field("Severity").and_then(|severity| severity_of(&severity)),
        expires: expiry(element),
        link: element.field_within("Uri").map(String::from),
        ..Part::default()
    };
    let sequence = Sequence {
        version: element.field("Version").and_then(|version| version.parse().ok()),
        sent: element.field("VersionedAtTime").and_then(|at| time(&at)),
    };
    let alert = Alert { identifier, sequence, parts: vec![part], ..Alert::default() };
    Some(Record { alert: Some(alert), ..Record::at(element) })
}

/// DATEX II has the same words.
pub fn is_exercise(reality: &str) -> bool {
    matches!(reality, "test" | "securityExercise" | "technicalExercise")
}

/// No disruption is Extreme, since that wakes people.
fn severity_of(severity: &str) -> Option<Severity> {
    match severity {
        "noImpact" | "verySlight" | "slight" => Some(Severity::Minor),
        "normal" => Some(Severity::Moderate),
        "severe" | "verySevere" => Some(Severity::Severe),
        _ => None,
    }
}

/// The end of its last period, unless one is open.
fn expiry(situation: Element) -> Option<Timestamp> {
    let ends = situation.all("ValidityPeriod").map(|period| latest_meaning(&period.field("EndTime")?));
    ends.collect::<Option<Vec<_>>>()?.into_iter().max()
}

fn latest_meaning(text: &str) -> Option<Timestamp> {
    text.parse().ok().or_else(|| time(text)?.checked_add(WIDEST_OFFSET).ok())
}
