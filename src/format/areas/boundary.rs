//! One zone's boundary, ready to be written into documents.

use rstar::AABB;

use super::geojson;
use crate::format::records::Geocode;

pub struct Boundary {
    /// As CAP writes them. Never empty.
    pub(super) polygons: Vec<String>,
    /// In square degrees, which serves to compare zones of one region.
    pub(super) surface: f64,
    /// Of longitudes and latitudes.
    pub(super) bounds: AABB<[f64; 2]>,
}

impl Boundary {
    /// The error is the cause.
    pub fn from_geojson(text: &[u8]) -> Result<Self, String> {
        let mut polygons = Vec::new();
        let mut surface = 0.0;
        let mut corners = Vec::new();
        for rings in geojson::polygons(text)? {
            if let [outer, holes @ ..] = &rings[..]
                && !outer.encloses_nothing()
            {
                let mut written = outer.written_with(holes);
                written.shrink_to_fit();
                polygons.push(written);
                surface += holes.iter().fold(outer.surface(), |left, hole| left - hole.surface());
                corners.extend(outer.corners().iter().map(|corner| [corner.lon, corner.lat]));
            }
        }
        if polygons.is_empty() {
            return Err("it has no polygon".into());
        }
        Ok(Self { polygons, surface, bounds: AABB::from_points(&corners) })
    }

    pub fn bytes(&self) -> usize {
        self.polygons.iter().map(|polygon| size_of::<String>() + polygon.len()).sum()
    }
}

/// The schemes under which a geocode's boundary may be filed, its own first.
pub fn filed_under(Geocode { scheme, .. }: &Geocode) -> Vec<String> {
    // Publishers also write `ugc` and `ISO 3166-2`.
    let usual = scheme.replace(' ', "").to_uppercase();
    // The US weather service's older feeds call SAME so.
    let other_name = (usual == "FIPS6").then(|| "SAME".to_owned());
    let mut schemes: Vec<_> = [scheme.clone(), usual].into_iter().chain(other_name).collect();
    schemes.dedup();
    schemes
}
