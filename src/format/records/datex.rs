//! DATEX II, versions 2 and 3: a situation on the roads, each of whose records lives and ends by itself.

use super::Record;
use super::alert::{Alert, Claim, Part, Sequence};
use super::element::{Element, mark, time};
use super::siri::is_exercise;
use crate::profile::preferences::Severity;

pub fn situation(element: Element) -> Option<Record> {
    let first = element.child("situationRecord")?;
    let id = element.attribute("id").or_else(|| first.attribute("id"))?;
    let status = element.child("headerInformation").and_then(|header| header.field("informationStatus"));
    let is_test = status.is_some_and(|status| is_exercise(&status));
    let overall = element.field("overallSeverity").and_then(|severity| severity_of(&severity));

    let records = || element.all("situationRecord");
    let version_times = records().filter_map(|record| time(&record.field("situationRecordVersionTime")?));
    let sequence = Sequence {
        version: element.attribute("version").and_then(|version| version.parse().ok()),
        sent: element.field("situationVersionTime").and_then(|at| time(&at)).or_else(|| version_times.max()),
    };
    let parts = records().map(|record| part(record, is_test, overall)).collect();
    let alert = Alert { identifier: mark(["datex", &id]), sequence, parts, ..Alert::default() };
    Some(Record { alert: Some(alert), ..Record::at(element) })
}

fn part(record: Element, is_test: bool, overall: Option<Severity>) -> Part {
    let is_true = |within: Option<Element>, name| {
        within.and_then(|within| within.field_within(name)).is_some_and(|value| value == "true" || value == "1")
    };
    let management = record.child("management");
    let validity = record.child("validity");
    let status = validity.and_then(|validity| validity.field("validityStatus")).unwrap_or_default();

    let claim = if is_test {
        Claim::Test("informationStatus")
    } else if is_true(management, "cancel") {
        Claim::Cancelled
    } else if is_true(management, "end") {
        Claim::Ended
    } else if status == "suspended" {
        Claim::Suspended
    } else {
        Claim::Live
    };
    let outlasts_its_times = status == "active" || is_true(validity, "overrunning");
    let end = validity.and_then(|validity| time(&validity.field_within("overallEndTime")?));
    Part {
        span: record.span(),
        claim,
        hazard: Some(mark(record.attribute("id").as_deref())),
        is_coded: true,
        severity: record.field("severity").and_then(|severity| severity_of(&severity)).or(overall),
        expires: end.filter(|_| !outlasts_its_times),
        link: record.field_within("urlLinkAddress").map(String::from),
        ..Part::default()
    }
}

/// No disruption is Extreme, since that wakes people.
fn severity_of(severity: &str) -> Option<Severity> {
    match severity {
        "lowest" | "low" => Some(Severity::Minor),
        "medium" => Some(Severity::Moderate),
        "high" | "highest" => Some(Severity::Severe),
        _ => None,
    }
}
