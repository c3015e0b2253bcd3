//! Where a warning holds, and what is left of that after ends which name some of its areas.

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use crate::format::records::{Area, Mark, Span};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Status {
    Open,
    /// By the document that is being logged. It is never stored.
    JustEnded,
    Ended,
}

impl Status {
    fn end(&mut self) {
        if *self == Self::Open {
            *self = Self::JustEnded;
        }
    }
}

/// The areas that one end names.
pub struct Named<'a> {
    areas: &'a [Area],
    schemes: HashSet<Mark>,
    zones: HashSet<Mark>,
}

impl<'a> Named<'a> {
    pub fn new(areas: &'a [Area]) -> Self {
        let zones = || areas.iter().flat_map(|area| &area.zones);
        Self {
            areas,
            schemes: zones().map(|zone| zone.scheme).collect(),
            zones: zones().map(|zone| zone.key).collect(),
        }
    }

    pub fn has_zones(&self) -> bool {
        !self.zones.is_empty()
    }

    /// Whether it has more than names, which an end may word its own way.
    pub fn is_located(&self) -> bool {
        self.has_zones() || self.areas.iter().any(|area| area.outline.is_some())
    }

    /// Geocodes are surer than names, which segments and languages spell their own way.
    fn has_geocodes_for(&self, area: &Area) -> bool {
        self.schemes.iter().any(|&scheme| area.has_scheme(scheme))
    }

    fn touches(&self, area: &Area) -> bool {
        if self.has_geocodes_for(area) {
            area.zones.iter().any(|zone| self.zones.contains(&zone.key))
        } else {
            self.areas.iter().any(|named| named.looks_like(area))
        }
    }
}

/// A warning that names no area has one status, and otherwise each area and each of its zones has its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Extent {
    places: Vec<Place>,
    whole: Status,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Place {
    area: Area,
    status: Status,
    /// Beside `area.zones`.
    zones: Vec<Status>,
}

impl Place {
    fn end(&mut self) {
        self.status.end();
        self.zones.iter_mut().for_each(Status::end);
    }

    fn end_in(&mut self, named: &Named) {
        if !named.touches(&self.area) {
            return;
        }
        let mut is_anything_left = false;
        for (zone, status) in self.area.zones.iter().zip(&mut self.zones) {
            if named.zones.contains(&zone.key) {
                status.end();
            }
            is_anything_left |= *status == Status::Open && named.schemes.contains(&zone.scheme);
        }
        if !is_anything_left {
            self.end();
        }
    }

    fn has(&self, wanted: Status) -> bool {
        self.status == wanted || self.zones.contains(&wanted)
    }
}

impl Extent {
    pub fn new(areas: &[Area]) -> Self {
        let place = |area: &Area| Place {
            area: area.clone(),
            status: Status::Open,
            zones: vec![Status::Open; area.zones.len()],
        };
        Self { places: areas.iter().map(place).collect(), whole: Status::Open }
    }

    pub fn has(&self, wanted: Status) -> bool {
        self.whole == wanted || self.places.iter().any(|place| place.has(wanted))
    }

    pub fn areas(&self) -> Vec<Area> {
        self.places.iter().map(|place| place.area.clone()).collect()
    }

    pub fn names_no_area(&self) -> bool {
        self.places.is_empty()
    }

    pub fn is_touched_by(&self, named: &Named) -> bool {
        self.places.iter().any(|place| named.touches(&place.area))
    }

    /// Whether a warning for those areas leaves nothing of this one.
    pub fn lies_within(&self, named: &Named) -> bool {
        let mut rest = self.clone();
        rest.end_in(named);
        self.names_no_area() || !rest.has(Status::Open)
    }

    pub fn end(&mut self) {
        self.whole.end();
        self.places.iter_mut().for_each(Place::end);
    }

    pub fn end_in(&mut self, named: &Named) {
        self.places.iter_mut().for_each(|place| place.end_in(named));

        // Insets end with the areas that they lie in.
        let has_only_insets = self.places.iter().all(|place| place.area.is_inset);
        let mut deciding = self.places.iter().filter(|place| has_only_insets || !place.area.is_inset);
        if !self.names_no_area() && !deciding.any(|place| place.has(Status::Open)) {
            self.end();
        }
    }

    /// The elements to leave out of its text, so that only what has this status is left.
    pub fn cuts_to_keep(&self, wanted: Status) -> Vec<Span> {
        let mut cuts = Vec::new();
        for place in &self.places {
            if place.has(wanted) {
                let others = place.area.zones.iter().zip(&place.zones).filter(|(_, status)| **status != wanted);
                cuts.extend(others.flat_map(|(zone, _)| zone.spans.iter().cloned()));
            } else {
                cuts.push(place.area.span.clone());
            }
        }
        cuts
    }

    pub fn settle(&mut self) {
        let places = self.places.iter_mut().flat_map(|place| place.zones.iter_mut().chain([&mut place.status]));
        for status in places.chain([&mut self.whole]).filter(|status| **status == Status::JustEnded) {
            *status = Status::Ended;
        }
    }
}
