//! The places that one probe compares a document's areas or points with. A point is a circle without a radius.
//!
//! An R-tree of their bounding boxes finds those nearby, and only those are tested exactly.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RStarInsertionStrategy, RTree, RTreeParams};

use super::keys::number_in;
use crate::engine::ids::AtomId;
use crate::profile::geo::{Bounds, Point};

pub struct Circle {
    pub centre: Point,
    pub radius_km: f64,
}

impl Circle {
    /// The key holds a latitude, a longitude and perhaps a radius.
    pub fn of(key: &[u8]) -> Self {
        Self { centre: Point { lat: number_in(key, 0), lon: number_in(key, 1) }, radius_km: number_in(key, 2) }
    }
}

/// A latitude and a longitude. The R-tree builds an array through closures, which are not always inlined.
type Corner = (f32, f32);
type BoxedAtom = GeomWithData<Rectangle<Corner>, AtomId>;

/// Twice the crate's usual size, so that the nodes take less memory.
struct LargerNodes;

impl RTreeParams for LargerNodes {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 11;
    const REINSERTION_COUNT: usize = 1;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

pub struct Circles {
    tree: RTree<BoxedAtom, LargerNodes>,
}

impl Circles {
    pub fn new() -> Self {
        Self { tree: RTree::new_with_params() }
    }

    pub fn add(&mut self, key: &[u8], atom: AtomId) {
        self.tree.insert(boxed(key, atom));
    }

    pub fn remove(&mut self, key: &[u8], atom: AtomId) {
        self.tree.remove(&boxed(key, atom));
    }

    /// Each one that may reach into these bounds.
    pub fn nearby(&self, bounds: Bounds) -> impl Iterator<Item = AtomId> {
        self.tree.locate_in_envelope_intersecting(envelope(bounds)).map(|boxed| boxed.data)
    }
}

fn boxed(key: &[u8], atom: AtomId) -> BoxedAtom {
    let Circle { centre, radius_km } = Circle::of(key);
    GeomWithData::new(envelope(centre.bounds(radius_km)).into(), atom)
}

/// Rounding keeps the order of numbers, so bounds that met before it still do.
fn envelope(Bounds { south_west, north_east }: Bounds) -> AABB<Corner> {
    // The tree multiplies its sides, which must stay finite.
    let rounded = |degrees: f64| degrees.clamp(-1e6, 1e6) as f32;
    let corner = |Point { lat, lon }| (rounded(lat), rounded(lon));
    AABB::from_corners(corner(south_west), corner(north_east))
}
