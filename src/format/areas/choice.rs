//! Which boundaries stand for an area that has geocodes of several schemes.
//!
//! Schemes mostly say the same, some more coarsely: forecast zones, and then every county that those touch. So the
//! finest is taken, and if it lacks a boundary, the next one too. A zone that lies apart from those is a further place.

use std::sync::Arc;

use rstar::{AABB, Envelope};

use super::boundary::Boundary;
use super::place::Code;

pub struct Zone<'p, 't, 'd> {
    pub code: &'p Code<'t, 'd>,
    pub boundary: Arc<Boundary>,
}

/// What was found for one scheme's codes.
pub struct Scheme<'p, 't, 'd> {
    pub zones: Vec<Zone<'p, 't, 'd>>,
    pub is_complete: bool,
}

impl Scheme<'_, '_, '_> {
    /// The US weather service warns by UGC, and derives its other codes from that.
    fn is_authoritative(&self) -> bool {
        self.zones.first().is_some_and(|zone| zone.code.geocode.scheme.eq_ignore_ascii_case("UGC"))
    }

    fn surface(&self) -> f64 {
        self.zones.iter().map(|zone| zone.boundary.surface).sum()
    }
}

pub fn choose<'p, 't, 'd>(mut schemes: Vec<Scheme<'p, 't, 'd>>) -> Vec<Zone<'p, 't, 'd>> {
    schemes.sort_by(|a, b| b.is_authoritative().cmp(&a.is_authoritative()).then(a.surface().total_cmp(&b.surface())));

    let mut chosen: Vec<Zone> = Vec::new();
    let mut is_complete = false;
    for mut scheme in schemes {
        if is_complete {
            let covered = chosen.iter().fold(AABB::new_empty(), |all, zone| zone.boundary.bounds.merged(&all));
            scheme.zones.retain(|zone| !zone.boundary.bounds.intersects(&covered));
        }
        is_complete |= scheme.is_complete;
        chosen.extend(scheme.zones);
    }
    chosen
}
