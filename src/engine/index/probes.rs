//! The index of constants. A *probe* reads one field at one state, and looks its value up among that state's
//! constants, its *atoms*. Each atom is a fact.
//!
//! No probe loops over its atoms, and none is rebuilt when one comes or goes.

use std::ops::Index;

use super::atoms::{Atom, Atoms};
use super::automaton::Automaton;
use super::circles::{Circle, Circles};
use super::fact_list::ensure_room;
use super::needles::Needles;
use super::thresholds::Thresholds;
use crate::engine::collections::{Arena, Interner};
use crate::engine::ids::{AtomId, FactId, FieldId, ProbeId, StateId};
use crate::engine::twig::Field;
use crate::profile::ascii_words::between_spaces;
use crate::profile::geo::{Area, Bounds, Point};
use crate::profile::shape::{Comparison, Conversion, TextTest};
use crate::profile::words::spaced_words;

/// How a probe compares a value with its atoms.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Present,
    Equal,
    Threshold(Comparison),
    Text(TextTest),
    /// One of the words of a searchable text.
    Word,
    Covers,
    Near(Comparison),
}

pub struct Probe {
    pub field: FieldId,
    pub conversion: Option<Conversion>,
    pub method: Method,
    pub atom_count: u32,
    state: StateId,
    search_index: SearchIndex,
}

/// What a method needs besides the hash table.
enum SearchIndex {
    None,
    Needles(Box<Needles>),
    Thresholds(Thresholds),
    Circles(Box<Circles>),
}

impl SearchIndex {
    fn new(method: Method) -> Self {
        match method {
            Method::Present | Method::Equal | Method::Word | Method::Text(TextTest::HasWords) => Self::None,
            Method::Text(test) => Self::Needles(Box::new(Needles::new(test))),
            Method::Threshold(_) => Self::Thresholds(Thresholds::default()),
            Method::Covers | Method::Near(_) => Self::Circles(Box::new(Circles::new())),
        }
    }

    fn add(&mut self, key: &[u8], atom: AtomId, fact: FactId) {
        match self {
            Self::None => {}
            Self::Needles(needles) => needles.add(key),
            Self::Thresholds(thresholds) => thresholds.add(key, fact),
            Self::Circles(circles) => circles.add(key, atom),
        }
    }

    fn remove(&mut self, key: &[u8], atom: AtomId) {
        match self {
            Self::None => {}
            Self::Needles(needles) => needles.remove(key),
            Self::Thresholds(thresholds) => thresholds.remove(key),
            Self::Circles(circles) => circles.remove(key, atom),
        }
    }
}

#[derive(Default)]
pub struct Probes {
    probes: Arena<ProbeId, Probe>,
    pub fields: Interner<FieldId, Field>,
    pub atoms: Atoms,
}

impl Index<ProbeId> for Probes {
    type Output = Probe;

    #[inline]
    fn index(&self, id: ProbeId) -> &Probe {
        &self.probes[id]
    }
}

impl Probes {
    #[cfg(test)]
    pub fn bound(&self) -> usize {
        self.probes.bound()
    }

    /// The probe, made if need be. The caller then gives it an atom.
    pub fn intern(
        &mut self,
        automaton: &mut Automaton,
        state: StateId,
        field: &Field,
        conversion: Option<Conversion>,
        method: Method,
    ) -> ProbeId {
        let known_field = self.fields.find(field);
        for &id in &automaton.states[state].probes {
            let probe = &self.probes[id];
            if Some(probe.field) == known_field && probe.conversion == conversion && probe.method == method {
                return id;
            }
        }

        let field = self.fields.acquire(field);
        let search_index = SearchIndex::new(method);
        let id = self.probes.insert(Probe { field, conversion, method, atom_count: 0, state, search_index });
        automaton.states[state].probes.push(id);
        automaton.note_change(state);
        id
    }

    pub fn add_atom(&mut self, id: ProbeId, key: &[u8], fact: FactId) -> AtomId {
        let atom = self.atoms.add(id, key, fact);
        let probe = &mut self.probes[id];
        probe.atom_count += 1;
        probe.search_index.add(key, atom, fact);
        atom
    }

    /// The probe goes with its last atom.
    pub fn remove_atom(&mut self, automaton: &mut Automaton, atom: AtomId) {
        let Atom { probe: id, key, .. } = self.atoms.remove(atom);
        let probe = &mut self.probes[id];
        probe.atom_count -= 1;
        probe.search_index.remove(&key, atom);

        if probe.atom_count == 0 {
            let probe = self.probes.remove(id);
            self.fields.release(probe.field);
            automaton.states[probe.state].probes.retain(|&other| other != id);
            automaton.note_change(probe.state);
        }
    }

    /// Adds each atom of a numeric probe that this number satisfies.
    pub fn search_number(&self, id: ProbeId, number: f64, found: &mut Vec<FactId>) {
        let probe = &self.probes[id];
        if let (Method::Threshold(comparison), SearchIndex::Thresholds(thresholds)) =
            (probe.method, &probe.search_index)
        {
            found.extend(thresholds.passed_by(number, comparison));
            return;
        }

        let key = number.to_le_bytes();
        if let Some(fact) = self.atoms.find(id, &key) {
            found.push(fact);
        }
    }

    /// Adds each atom of a textual probe that this text satisfies, perhaps more than once.
    pub fn search_text(&self, id: ProbeId, text: &str, found: &mut Vec<FactId>) {
        let mut look_up = |key: &[u8]| {
            if let Some(fact) = self.atoms.find(id, key) {
                found.push(fact);
            }
            ensure_room(found);
        };

        let probe = &self.probes[id];
        match (probe.method, &probe.search_index) {
            (Method::Present, _) => look_up(&[]),
            (_, SearchIndex::Needles(needles)) => needles.visit_candidates(text.as_bytes(), look_up),
            (Method::Text(_), _) => self.atoms.find_keys(id, between_spaces(&spaced_words(text)), found),
            (Method::Word, _) => self.atoms.find_keys(id, between_spaces(text.as_bytes()), found),
            (Method::Covers, SearchIndex::Circles(circles)) => {
                if let Some(area) = Area::parse(text) {
                    found.extend(self.circles_that(circles, area.bounds(), |circle| area.covers(circle.centre)));
                }
            }
            (Method::Near(comparison), SearchIndex::Circles(circles)) => {
                if let Some(point) = Point::parse(text) {
                    let is_around = |Circle { centre, radius_km }| {
                        comparison.holds(point.distance_km(centre).total_cmp(&radius_km))
                    };
                    found.extend(self.circles_that(
                        circles,
                        Bounds { south_west: point, north_east: point },
                        is_around,
                    ));
                }
            }
            _ => look_up(text.as_bytes()),
        }
    }

    /// The facts of those within reach of the bounds that pass the test.
    fn circles_that(
        &self,
        circles: &Circles,
        bounds: Bounds,
        test: impl Fn(Circle) -> bool,
    ) -> impl Iterator<Item = FactId> {
        let ids: Vec<_> = circles.nearby(bounds).collect();
        // In a loop of their own, so that the reads overlap.
        let nearby: Vec<_> = ids.into_iter().map(|id| &self.atoms[id]).collect();
        nearby.into_iter().filter(move |atom| test(Circle::of(&atom.key))).map(|atom| atom.fact)
    }
}
