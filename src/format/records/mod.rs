//! Divides a document into records, and says what each one claims. Whether that is news is decided elsewhere.
//!
//! Each format has one file here, with a function that knows a record by its element.

mod alert;
mod cap;
mod datex;
mod element;
mod entry;
mod newsml;
mod quakeml;
mod references;
mod siri;
#[cfg(test)]
mod tests;
mod translations;
mod vtec;

pub use alert::{Alert, Area, Claim, Part, Sequence};
pub use cap::{Geocode, geocodes};
pub use element::{Element, Mark, Span, mark};
pub use entry::Entry;

use crate::xml::tree::{DOCUMENT, Tree};

/// Past this many, the rest of a document is taken for one of no known format.
const MOST_RECORDS: usize = 20_000;

/// An element that a person would call one thing: an alert, a feed's entry, a disruption.
#[derive(Debug)]
pub struct Record {
    pub span: Span,
    /// Of its text as written.
    pub fingerprint: Mark,
    /// What leads to its page: each `xml:base` from the outermost in, and then its link.
    pub link: Vec<String>,
    /// Those of its texts that might be taken for HTML, though they are declared to be plain.
    pub plain_texts: Vec<Mark>,
    /// For the entry of a feed that is no index of alerts.
    pub entry: Option<Entry>,
    /// For whatever a later record can replace or end.
    pub alert: Option<Alert>,
}

impl Record {
    fn at(element: Element) -> Self {
        Self {
            span: element.span(),
            fingerprint: mark([element.as_written()]),
            link: Vec::new(),
            plain_texts: Vec::new(),
            entry: None,
            alert: None,
        }
    }
}

/// In document order. None lies inside another.
pub fn records(tree: &Tree) -> Vec<Record> {
    let mut records = Vec::new();
    let mut next = DOCUMENT + 1;
    while (next as usize) < tree.nodes.len() && records.len() < MOST_RECORDS {
        match record(Element { tree, id: next }) {
            Some(record) => {
                records.push(record);
                next = tree.node(next).after;
            }
            None => next += 1,
        }
    }
    records
}

fn record(element: Element) -> Option<Record> {
    match element.name() {
        "alert" => cap::alert(element),
        "entry" | "item" => entry::entry(element),
        "deleted-entry" => entry::tombstone(element),
        "PtSituationElement" | "RoadSituationElement" => siri::situation(element),
        // They do not update or end, but their cards have times.
        "EstimatedVehicleJourney" | "VehicleActivity" => Some(Record::at(element)),
        "situation" => datex::situation(element),
        "newsItem" | "packageItem" | "planningItem" | "conceptItem" => newsml::item(element),
        "event" => quakeml::event(element),
        _ => None,
    }
}
