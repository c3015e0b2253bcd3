//! What alerts and disruptions have in common, whatever their format.

use std::cmp::Ordering;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::element::{Mark, Span};
use crate::profile::preferences::{Language, Severity};

/// One message of a thread.
#[derive(Debug, Default)]
pub struct Alert {
    pub identifier: Mark,
    /// The identifiers of the messages that it replaces or ends.
    pub references: Vec<Mark>,
    /// These count only if they are the identifiers of messages that have come.
    pub guessed_references: Vec<Mark>,
    /// What else it shares with the other messages of its thread.
    pub event_keys: Vec<Mark>,
    pub sequence: Sequence,
    /// Whether it is an index's entry, which other queries match than those that match the alert itself.
    pub is_summary: bool,
    /// Never empty.
    pub parts: Vec<Part>,
}

impl Alert {
    pub fn all_references(&self) -> impl Iterator<Item = Mark> {
        self.references.iter().chain(&self.guessed_references).copied()
    }
}

/// Where a message stands among those of its thread. Threads are stored with it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Sequence {
    pub version: Option<u64>,
    pub sent: Option<Timestamp>,
}

impl Sequence {
    pub fn is_known(self) -> bool {
        self.version.is_some() || self.sent.is_some()
    }

    /// What cannot be told apart is equal.
    pub fn compare(self, other: Self) -> Ordering {
        fn known<T: Ord>(a: Option<T>, b: Option<T>) -> Ordering {
            a.zip(b).map_or(Ordering::Equal, |(a, b)| a.cmp(&b))
        }
        known(self.version, other.version).then(known(self.sent, other.sent))
    }
}

/// One hazard in one language, such as a CAP `info`.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub span: Span,
    pub claim: Claim,
    /// It is the same in all the messages and languages that speak of that hazard. An end may name none.
    pub hazard: Option<Mark>,
    /// The hazard's name in this language.
    pub event: Option<Mark>,
    /// Whether `hazard` is a code, which an end cannot have spelt otherwise.
    pub is_coded: bool,
    /// Whether its event is called something like "All clear", which names no hazard.
    pub is_only_called_an_end: bool,
    /// The earlier part that says the same in another language.
    pub translates: Option<usize>,
    pub severity: Option<Severity>,
    pub expires: Option<Timestamp>,
    pub embargo: Option<Timestamp>,
    pub language: Option<Language>,
    pub link: Option<String>,
    pub areas: Vec<Area>,
}

impl Part {
    /// Equal for parts with the same areas.
    pub fn place(&self) -> Mark {
        let area_mark = |area: &Area| area.name.or(area.outline).or(area.zones.first().map(|zone| zone.key));
        self.areas.iter().filter_map(area_mark).fold(0, Mark::wrapping_add)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Claim {
    #[default]
    Live,
    /// It is not meant for the public, as the element of this name says.
    Test(&'static str),
    /// It is not in force for now, and may be again.
    Suspended,
    Ended,
    Cancelled,
}

impl Claim {
    pub fn is_end(self) -> bool {
        matches!(self, Self::Ended | Self::Cancelled)
    }
}

/// Threads are stored with it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Area {
    pub span: Span,
    pub name: Option<Mark>,
    /// Of its own polygons and circles.
    pub outline: Option<Mark>,
    pub zones: Vec<Zone>,
    /// Whether it is only a detail of its part's other areas, such as a storm's track across them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_inset: bool,
}

/// One geocode of an area.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Zone {
    pub scheme: Mark,
    /// Of the scheme and the code together.
    pub key: Mark,
    /// The elements that speak of it alone: its geocode, and the polygons from its boundary file.
    pub spans: Vec<Span>,
}

impl Area {
    pub fn has_scheme(&self, scheme: Mark) -> bool {
        self.zones.iter().any(|zone| zone.scheme == scheme)
    }

    /// For areas whose geocodes cannot be compared.
    pub fn looks_like(&self, other: &Self) -> bool {
        (self.name.is_some() && self.name == other.name) || (self.outline.is_some() && self.outline == other.outline)
    }
}
