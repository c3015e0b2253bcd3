//! The index of constants. A *probe* reads one field at one state, and looks its value up among that state's
//! constants, its *atoms*. No probe loops over its atoms, and none is rebuilt when one comes or goes.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included, Unbounded};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use smallvec::SmallVec;

use super::arena::{Arena, Interner, Lookup};
use super::automaton::{Automaton, StateId};
use super::facts::{FactId, make_room};
use super::needles::Needles;
use crate::engine::twig::Field;
use crate::profile::geo::{Area, Point};
use crate::profile::scalar::each_word;
use crate::profile::shape::{Comparison, Conversion, TextTest};

pub type ProbeId = u32;
pub type Key = SmallVec<[u8; 16]>;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Present,
    Equal,
    Threshold(Comparison),
    Text(TextTest),
    Covers,
    Near(Comparison),
}

pub struct Probe {
    pub field: u32,
    pub conversion: Option<Conversion>,
    pub method: Method,
    pub atoms: u32,
    state: StateId,
    extra: Extra,
}

/// A circle's box, with its centre and radius, and its fact. A point is a circle without a radius.
type Place = GeomWithData<Rectangle<[f64; 2]>, (Point, f64, FactId)>;

/// What a method needs besides the hash table.
enum Extra {
    Nothing,
    Needles(Box<Needles>),
    Thresholds(BTreeMap<i64, FactId>),
    Places(Box<RTree<Place>>),
}

struct Atom {
    probe: ProbeId,
    fact: FactId,
    key: Key,
}

#[derive(Default)]
pub struct Probes {
    pub probes: Arena<Probe>,
    pub fields: Interner<Field>,
    atoms: Lookup<Atom>,
}

pub fn numbers_key(numbers: &[f64]) -> Key {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn number_in(key: &[u8], index: usize) -> f64 {
    key.as_chunks::<8>().0.get(index).map_or(0.0, |&bytes| f64::from_le_bytes(bytes))
}

/// An integer that sorts as the number does.
fn rank(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

fn place(key: &[u8], fact: FactId) -> Place {
    let (centre, km) = (Point { lat: number_in(key, 0), lon: number_in(key, 1) }, number_in(key, 2));
    let (low, high) = centre.bounds(km);
    GeomWithData::new(Rectangle::from_corners(low, high), (centre, km, fact))
}

impl Probes {
    /// The probe, made if need be. The caller then gives it an atom.
    pub fn probe(
        &mut self,
        automaton: &mut Automaton,
        state: StateId,
        field: &Field,
        conversion: Option<Conversion>,
        method: Method,
    ) -> ProbeId {
        let field_id = self.fields.find(field);
        let is_it =
            |probe: &Probe| Some(probe.field) == field_id && probe.conversion == conversion && probe.method == method;
        if let Some(&known) = automaton.states[state].probes.iter().find(|&&id| is_it(&self.probes[id])) {
            return known;
        }
        let extra = match method {
            Method::Present | Method::Equal | Method::Text(TextTest::HasWords) => Extra::Nothing,
            Method::Text(_) => Extra::Needles(Box::default()),
            Method::Threshold(_) => Extra::Thresholds(BTreeMap::new()),
            Method::Covers | Method::Near(_) => Extra::Places(Box::default()),
        };
        let id =
            self.probes.insert(Probe { field: self.fields.hold(field), conversion, method, atoms: 0, state, extra });
        automaton.states[state].probes.push(id);
        automaton.touch();
        id
    }

    #[inline]
    pub fn hash(&self, key: &[u8]) -> u32 {
        self.atoms.hash(key)
    }

    /// `hash` is that of the key alone, so that one value is hashed once for all the probes that read it.
    #[inline]
    pub fn find(&self, probe: ProbeId, key: &[u8], hash: u32) -> Option<FactId> {
        self.atoms.find(mix(probe, hash), |atom| atom.probe == probe && *atom.key == *key).map(|atom| atom.fact)
    }

    pub fn add_atom(&mut self, id: ProbeId, key: &[u8], fact: FactId) {
        let probe = &mut self.probes[id];
        probe.atoms += 1;
        match &mut probe.extra {
            Extra::Nothing => {}
            Extra::Needles(needles) => needles.add(key),
            Extra::Thresholds(thresholds) => _ = thresholds.insert(rank(number_in(key, 0)), fact),
            Extra::Places(places) => places.insert(place(key, fact)),
        }
        self.atoms.insert(mix(id, self.hash(key)), Atom { probe: id, fact, key: key.into() });
    }

    pub fn remove_atom(&mut self, automaton: &mut Automaton, id: ProbeId, hash: u32, fact: FactId) {
        let Some(Atom { key, .. }) = self.atoms.remove(mix(id, hash), |atom| atom.fact == fact) else { return };
        let probe = &mut self.probes[id];
        probe.atoms -= 1;
        match &mut probe.extra {
            Extra::Nothing => {}
            Extra::Needles(needles) => needles.remove(&key),
            Extra::Thresholds(thresholds) => _ = thresholds.remove(&rank(number_in(&key, 0))),
            Extra::Places(places) => _ = places.remove(&place(&key, fact)),
        }
        if probe.atoms == 0 {
            let probe = self.probes.remove(id);
            self.fields.release(probe.field);
            automaton.states[probe.state].probes.retain(|&other| other != id);
            automaton.touch();
        }
    }

    /// Reports each atom of a numeric probe that this number satisfies.
    pub fn search_number(&self, id: ProbeId, number: f64, found: &mut Vec<FactId>) {
        let (Method::Threshold(comparison), Extra::Thresholds(thresholds)) =
            (self.probes[id].method, &self.probes[id].extra)
        else {
            return found.extend(self.find(id, &number.to_le_bytes(), self.hash(&number.to_le_bytes())));
        };
        let passed = match comparison {
            Comparison::Greater => (Unbounded, Excluded(rank(number))),
            Comparison::GreaterOrEqual => (Unbounded, Included(rank(number))),
            Comparison::Less => (Excluded(rank(number)), Unbounded),
            _ => (Included(rank(number)), Unbounded),
        };
        found.extend(thresholds.range(passed).map(|(_, &fact)| fact));
    }

    /// Reports each atom of a textual probe that this text satisfies, perhaps more than once.
    pub fn search_text(&self, id: ProbeId, text: &str, found: &mut Vec<FactId>) {
        let mut look_up = |key: &[u8]| {
            found.extend(self.find(id, key, self.hash(key)));
            if found.len() == found.capacity() {
                make_room(found);
            }
        };
        match (self.probes[id].method, &self.probes[id].extra) {
            (Method::Present, _) => look_up(&[]),
            (Method::Text(test), Extra::Needles(needles)) => needles.candidates(test, text.as_bytes(), look_up),
            (Method::Text(_), _) => each_word(text, |word| look_up(word.as_bytes())),
            (Method::Covers, Extra::Places(places)) => {
                let Some(area) = Area::parse(text) else { return };
                let (low, high) = area.bounds();
                let near = places.locate_in_envelope_intersecting(AABB::from_corners(low, high));
                found.extend(near.filter(|place| area.covers(place.data.0)).map(|place| place.data.2));
            }
            (Method::Near(comparison), Extra::Places(places)) => {
                let Some(point) = Point::parse(text) else { return };
                let near = places.locate_in_envelope_intersecting(AABB::from_point([point.lat, point.lon]));
                found.extend(
                    near.filter(|place| comparison.holds(point.distance_km(place.data.0).total_cmp(&place.data.1)))
                        .map(|place| place.data.2),
                );
            }
            _ => look_up(text.as_bytes()),
        }
    }
}

#[inline]
fn mix(probe: ProbeId, hash: u32) -> u32 {
    hash ^ probe.wrapping_mul(0x9E37_79B1).rotate_left(11)
}
