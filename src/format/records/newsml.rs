//! NewsML-G2: a news agency's items, which are corrected, withheld and killed under one guid.

use super::Record;
use super::alert::{Alert, Claim, Part, Sequence};
use super::element::{Element, mark, time};
use crate::profile::preferences::Language;

pub fn item(element: Element) -> Option<Record> {
    let identifier = mark(["newsml", &element.attribute("guid")?]);
    let meta = element.child("itemMeta")?;

    let status =
        meta.child("pubStatus").and_then(|status| status.attribute("qcode").or_else(|| status.attribute("uri")));
    let status = status.unwrap_or_default();
    let claim = match status.rsplit([':', '/']).next() {
        Some("canceled" | "cancelled" | "withheld") => Claim::Cancelled,
        _ => Claim::Live,
    };
    let part = Part {
        span: element.span(),
        claim,
        hazard: Some(identifier),
        expires: meta.field("expires").and_then(|at| time(&at)),
        embargo: meta.field("embargoed").and_then(|until| time(&until)),
        language: element.attribute("xml:lang").and_then(|tag| Language::parse(&tag)),
        ..Part::default()
    };
    let sequence = Sequence {
        version: Some(element.attribute("version").and_then(|version| version.parse().ok()).unwrap_or(1)),
        sent: meta.field("versionCreated").and_then(|at| time(&at)),
    };
    let alert = Alert { identifier, sequence, parts: vec![part], ..Alert::default() };
    Some(Record { alert: Some(alert), ..Record::at(element) })
}
