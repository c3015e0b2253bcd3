//! Divides a document into records, and says what each one claims. Whether that is news is decided elsewhere.
//!
//! Each format has one file here, with a function that knows a record by its element.

mod alert;
mod cap;
mod cap_area;
mod datex;
mod element;
mod entry;
mod geojson;
mod gtfs;
mod json_feed;
mod language;
mod newsml;
mod pairs;
mod quakeml;
mod references;
mod siri;
#[cfg(test)]
mod tests;
mod translations;
mod vtec;

pub use alert::{Alert, Area, Claim, Part, Sequence};
pub use cap::{JSON_MESSAGE_TYPE, is_summary};
pub use cap_area::{Geocode, geocodes, shapes};
pub use element::{Element, Mark, Span, mark};
pub use entry::Entry;
pub use geojson::MAGNITUDES;
pub use json_feed::JSON_FEED_VERSION;

use foldhash::HashSet;

use crate::profile::preferences::Language;
use crate::xml::tree::{DOCUMENT, Tree};

/// The root of any JSON.
pub const JSON_ROOT: &str = "json";

/// Past this many, the rest of a document is taken for one of no known format.
const MOST_RECORDS: usize = 20_000;

/// An element that a person would call one thing: an alert, a feed's entry, a disruption.
#[derive(Debug)]
pub struct Record {
    pub span: Span,
    /// Of its text as written, and of anything outside it that changes what it says.
    pub fingerprint: Mark,
    /// What leads to its page: each `xml:base` from the outermost in, and then its link.
    pub link: Vec<String>,
    /// Those of its texts that might be taken for HTML, though they are declared to be plain.
    pub plain_texts: Vec<Mark>,
    pub language: Option<Language>,
    /// For the entry of a feed that is no index of alerts.
    pub entry: Option<Entry>,
    /// For whatever a later record can replace or end.
    pub alert: Option<Alert>,
    /// Whether it was known by its fingerprint, and nothing else of it was read.
    pub is_unread: bool,
}

impl Record {
    fn at(element: Element) -> Self {
        Self {
            span: element.span(),
            fingerprint: mark([element.as_written()]),
            link: Vec::new(),
            plain_texts: Vec::new(),
            language: None,
            entry: None,
            alert: None,
            is_unread: false,
        }
    }
}

/// In document order. None lies inside another.
pub fn records(tree: &Tree) -> Vec<Record> {
    records_except(tree, &HashSet::default())
}

/// The same, but an entry with one of these fingerprints is left unread. A feed repeats most of its last version.
pub fn records_except(tree: &Tree, known: &HashSet<Mark>) -> Vec<Record> {
    let unread = |element: Element| {
        let record = (!known.is_empty() && is_entry(element)).then(|| Record::at(element))?;
        known.contains(&record.fingerprint).then_some(Record { is_unread: true, ..record })
    };
    let usual_language = language::of_document(tree);
    let root = Element::root(tree);
    let is_json = root.name() == JSON_ROOT;
    let is_json_feed = is_json && json_feed::is_feed(root);
    let read = |element: Element| {
        let in_json = || if is_json { json_record(element, is_json_feed) } else { None };
        let record = record(element).or_else(in_json)?;
        Some(Record { language: language::of_record(element).or_else(|| usual_language.clone()), ..record })
    };
    let mut records = Vec::new();
    let mut next = DOCUMENT + 1;
    while (next as usize) < tree.nodes.len() && records.len() < MOST_RECORDS {
        let element = Element { tree, id: next };
        match unread(element).or_else(|| read(element)) {
            Some(record) => {
                records.push(record);
                next = tree.node(next).after;
            }
            None => next += 1,
        }
    }
    records
}

/// Nested ones are not, or each would be hashed again for every level above it.
fn is_entry(element: Element) -> bool {
    matches!(element.name(), "entry" | "item")
        && element.parent().and_then(Element::parent).and_then(Element::parent).is_none()
}

fn record(element: Element) -> Option<Record> {
    match element.name() {
        "alert" => cap::alert(element),
        "entry" | "item" => entry::entry(element),
        "deleted-entry" => entry::tombstone(element),
        "PtSituationElement" | "RoadSituationElement" => siri::situation(element),
        // They do not update or end, but their cards have times.
        "EstimatedVehicleJourney" | "VehicleActivity" => Some(Record::at(element)),
        "entity" => gtfs::entity(element),
        "situation" => datex::situation(element),
        "newsItem" | "packageItem" | "planningItem" | "conceptItem" => newsml::item(element),
        "event" => quakeml::event(element),
        _ => None,
    }
}

/// JSON's names say less than XML's, so these count only there.
fn json_record(element: Element, is_json_feed: bool) -> Option<Record> {
    if is_json_feed {
        return (element.name() == "items").then(|| json_feed::item(element));
    }
    if element.child("msgType").is_some() {
        return cap::alert(element);
    }
    cap::feature(element).or_else(|| geojson::quake(element))
}
