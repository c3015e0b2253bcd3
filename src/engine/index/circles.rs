//! The places that one probe compares a document's areas or points with. A point is a circle without a radius.
//!
//! An R-tree of their bounding boxes finds those nearby, and only those are tested exactly.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::keys::number_in;
use crate::engine::ids::FactId;
use crate::profile::geo::{Area, Bounds, Point};
use crate::profile::shape::Comparison;

#[derive(PartialEq)]
struct Circle {
    centre: Point,
    radius_km: f64,
    fact: FactId,
}

/// A latitude and a longitude. The R-tree builds an array through closures, which are not always inlined.
type Corner = (f64, f64);
type BoxedCircle = GeomWithData<Rectangle<Corner>, Circle>;

#[derive(Default)]
pub struct Circles {
    tree: RTree<BoxedCircle>,
}

impl Circles {
    pub fn add(&mut self, key: &[u8], fact: FactId) {
        self.tree.insert(boxed_circle(key, fact));
    }

    pub fn remove(&mut self, key: &[u8], fact: FactId) {
        self.tree.remove(&boxed_circle(key, fact));
    }

    /// The fact of each centre that the area covers.
    pub fn covered_by(&self, area: &Area) -> impl Iterator<Item = FactId> {
        let nearby = self.intersecting(envelope(area.bounds()));
        nearby.filter(|circle| area.covers(circle.centre)).map(|circle| circle.fact)
    }

    /// The fact of each circle that the point lies in. The comparison, `<` or `<=`, says whether the rim counts.
    pub fn around(&self, point: Point, comparison: Comparison) -> impl Iterator<Item = FactId> {
        let is_around = move |circle: &&Circle| {
            let distance_km = point.distance_km(circle.centre);
            comparison.holds(distance_km.total_cmp(&circle.radius_km))
        };
        let nearby = self.intersecting(AABB::from_point((point.lat, point.lon)));
        nearby.filter(is_around).map(|circle| circle.fact)
    }

    fn intersecting(&self, bounds: AABB<Corner>) -> impl Iterator<Item = &Circle> {
        self.tree.locate_in_envelope_intersecting(bounds).map(|boxed| &boxed.data)
    }
}

/// The key holds a latitude, a longitude and perhaps a radius.
fn boxed_circle(key: &[u8], fact: FactId) -> BoxedCircle {
    let centre = Point { lat: number_in(key, 0), lon: number_in(key, 1) };
    let radius_km = number_in(key, 2);

    GeomWithData::new(envelope(centre.bounds(radius_km)).into(), Circle { centre, radius_km, fact })
}

fn envelope(Bounds { south_west, north_east }: Bounds) -> AABB<Corner> {
    AABB::from_corners((south_west.lat, south_west.lon), (north_east.lat, north_east.lon))
}
