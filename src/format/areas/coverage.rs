//! How many areas have a shape. A profile for a place misses the others, and nothing else would tell.

use foldhash::HashSet;

use super::place::{Code, Place, places};
use crate::xml::Document;
use crate::xml::text::shown;
use crate::xml::tree::Tree;

const MOST_EXAMPLES: usize = 5;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coverage {
    pub areas: usize,
    pub without_shape: usize,
    /// Those with boundaries for only some of their geocodes.
    pub partly_shaped: usize,
    /// A few of the geocodes whose boundaries these lack, as `SCHEME/CODE`.
    pub missing: Vec<String>,
}

impl Coverage {
    /// `None` for a document that has nothing of CAP, which costs only a search of its text.
    pub fn of(document: &Document) -> Option<Self> {
        if !["areaDesc", "geocode", "msgType"].iter().any(|name| document.body().contains(name)) {
            return None;
        }
        let mut coverage = Self::default();
        let mut outlined = None;
        for place in places(&Tree::whole(document).ok()?) {
            if outlined != Some(place.parent()) {
                coverage.count(&place);
                outlined = place.outlines();
            }
        }
        Some(coverage)
    }

    pub fn add(&mut self, other: &Self) {
        self.areas += other.areas;
        self.without_shape += other.without_shape;
        self.partly_shaped += other.partly_shaped;
        self.note_missing(other.missing.iter().cloned());
    }

    /// `None` if every area has its whole shape.
    pub fn shortfall(&self) -> Option<String> {
        let Self { areas, without_shape, partly_shaped, missing } = self;
        let percent = (100 * without_shape).div_ceil(*areas.max(&1));
        let none = format!("{without_shape} of {areas} areas ({percent}%) have no shape");
        let mut sentence = match (without_shape, partly_shaped) {
            (0, 0) => return None,
            (0, _) => format!("{partly_shaped} of {areas} areas have only part of their shape"),
            (_, 0) => none,
            _ => format!("{none}, and {partly_shaped} only part of theirs"),
        };
        sentence += ", so a test of a place can miss their alerts";
        if !missing.is_empty() {
            sentence += &format!("; boundaries are missing for geocodes such as {}", missing.join(", "));
        }
        Some(sentence)
    }

    fn count(&mut self, place: &Place) {
        self.areas += 1;
        // A shape of the publisher's own is of no zone, and is the whole area.
        let zones: Option<HashSet<_>> = place.shapes().map(|shape| shape.attribute("zone")).collect();
        let Some(zones) = zones else { return };
        let has_shape = |code: &Code| zones.contains(&*code.geocode.to_string());
        let is_whole = place.schemes.is_empty() || place.schemes.iter().any(|codes| codes.iter().all(has_shape));

        if zones.is_empty() {
            self.without_shape += 1;
        } else if is_whole {
            return;
        } else {
            self.partly_shaped += 1;
        }
        // Of a scheme that the operator has no boundaries for at all, every code is missing.
        let in_use = place.schemes.iter().filter(|codes| zones.is_empty() || codes.iter().any(has_shape));
        let missing = in_use.filter_map(|codes| codes.iter().find(|code| !has_shape(code)));
        self.note_missing(missing.map(|code| shown(&code.geocode.to_string()).into_owned()));
    }

    fn note_missing(&mut self, zones: impl Iterator<Item = String>) {
        for zone in zones {
            if self.missing.len() < MOST_EXAMPLES && !self.missing.contains(&zone) {
                self.missing.push(zone);
            }
        }
    }
}
