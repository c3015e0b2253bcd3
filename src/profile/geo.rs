//! Points, circles and polygons as CAP and GeoRSS write them.

use crate::profile::scalar::number;

/// In degrees, to either side of zero.
pub const MOST_LATITUDE: f64 = 90.0;
pub const MOST_LONGITUDE: f64 = 180.0;

const EARTH_RADIUS_KM: f64 = 6371.0088;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub lat: f64,
    pub lon: f64,
}

/// South-west and north-east corners, as `[lat, lon]`.
pub type Bounds = ([f64; 2], [f64; 2]);

fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split([' ', ',']).filter(|part| !part.is_empty()).map(number).collect()
}

impl Point {
    /// `lat lon` or `lat,lon`.
    pub fn parse(text: &str) -> Option<Self> {
        match numbers(text)?[..] {
            [lat, lon] => Self::new(lat, lon),
            _ => None,
        }
    }

    pub fn new(lat: f64, lon: f64) -> Option<Self> {
        let lon = if lon.abs() > 180.0 { (lon + 180.0).rem_euclid(360.0) - 180.0 } else { lon };
        (lat.abs() <= 90.0).then_some(Self { lat, lon })
    }

    pub fn distance_km(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let across = self.lat.to_radians().cos() * other.lat.to_radians().cos() * haversine(other.lon - self.lon);
        2.0 * EARTH_RADIUS_KM * (haversine(other.lat - self.lat) + across).sqrt().min(1.0).asin()
    }

    /// A box that holds everything within this distance, with a margin for rounding.
    pub fn bounds(self, km: f64) -> Bounds {
        let angle = (km / EARTH_RADIUS_KM).clamp(0.0, 4.0) + 1e-9;
        let (south, north) = (self.lat - angle.to_degrees(), self.lat + angle.to_degrees());
        let reach = (angle.sin() / self.lat.to_radians().cos()).asin().to_degrees();
        if south > -90.0 && north < 90.0 && self.lon.abs() + reach < 180.0 {
            ([south, self.lon - reach], [north, self.lon + reach])
        } else {
            ([south, -180.0], [north, 180.0])
        }
    }
}

pub enum Area {
    Circle(Point, f64),
    /// Longitudes run on past ±180 where the ring crosses the antimeridian.
    Polygon(Vec<Point>),
}

impl Area {
    pub fn parse(text: &str) -> Option<Self> {
        let numbers = numbers(text)?;
        if let [lat, lon, km] = numbers[..] {
            return Some(Self::Circle(Point::new(lat, lon)?, km));
        }
        let (pairs @ [_, _, _, ..], []) = numbers.as_chunks::<2>() else { return None };
        let mut ring: Vec<_> = pairs.iter().map(|&[lat, lon]| Point { lat, lon }).collect();
        // An edge that runs from one side of the map to the other exactly is meant to span it.
        let crosses =
            |pair: &[Point]| (pair[0].lon - pair[1].lon).abs() > 180.0 && (pair[0].lon - pair[1].lon).abs() < 360.0;
        if ring.windows(2).any(crosses) {
            ring.iter_mut().filter(|corner| corner.lon < 0.0).for_each(|corner| corner.lon += 360.0);
        }
        Some(Self::Polygon(ring))
    }

    pub fn covers(&self, point: Point) -> bool {
        match self {
            Self::Circle(centre, km) => centre.distance_km(point) <= *km,
            Self::Polygon(ring) => {
                let is_beyond = |corner: &Point| corner.lon.abs() > 180.0;
                let encloses_at = |shift: f64| encloses(ring, Point { lon: point.lon + shift, ..point });
                encloses_at(0.0) || (ring.iter().any(is_beyond) && (encloses_at(360.0) || encloses_at(-360.0)))
            }
        }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Circle(centre, km) => centre.bounds(*km),
            Self::Polygon(ring) => {
                let widen = |(low, high): Bounds, corner: &Point| {
                    (
                        [low[0].min(corner.lat), low[1].min(corner.lon)],
                        [high[0].max(corner.lat), high[1].max(corner.lon)],
                    )
                };
                let (low, high) = ring.iter().fold(([f64::MAX; 2], [f64::MIN; 2]), widen);
                if low[1] < -180.0 || high[1] > 180.0 { ([low[0], -180.0], [high[0], 180.0]) } else { (low, high) }
            }
        }
    }
}

/// The even-odd rule.
fn encloses(ring: &[Point], point: Point) -> bool {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    let crosses = |&(a, b): &(&Point, &Point)| {
        (a.lat > point.lat) != (b.lat > point.lat)
            && point.lon < a.lon + (point.lat - a.lat) / (b.lat - a.lat) * (b.lon - a.lon)
    };
    edges.filter(crosses).count() % 2 == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covers(area: &str, lat: f64, lon: f64) -> bool {
        let (area, point) = (Area::parse(area).unwrap(), Point { lat, lon });
        let (low, high) = area.bounds();
        let covered = area.covers(point);
        assert!(!covered || ((low[0]..=high[0]).contains(&lat) && (low[1]..=high[1]).contains(&lon)));
        covered
    }

    #[test]
    fn a_polygon_may_cross_the_antimeridian() {
        let fiji = "-15,177 -15,-178 -20,-178 -20,177 -15,177";
        assert!(covers(fiji, -17.0, 179.0) && covers(fiji, -17.0, -179.0));
        assert!(!covers(fiji, -17.0, 0.0) && !covers(fiji, -17.0, -170.0));
        assert!(covers("-60,-180 -60,180 60,180 60,-180 -60,-180", 0.0, 10.0));
    }

    #[test]
    fn a_circle_reaches_over_a_pole_and_the_antimeridian() {
        assert!(covers("89.5,0 200", 89.5, 180.0) && covers("0,179.9 50", 0.0, -179.9));
        assert!(!covers("0,179.9 10", 0.0, -179.9));
    }

    #[test]
    fn a_degree_of_latitude_is_about_111_km() {
        let km = Point { lat: 10.0, lon: 5.0 }.distance_km(Point { lat: 11.0, lon: 5.0 });
        assert!((km - 111.195).abs() < 0.001, "{km}");
    }

    #[test]
    fn other_text_is_no_place() {
        assert!(
            ["", "north", "1,2", "1,2 3,4", "1 2 3 4 5 6 7", "91,0 5"].iter().all(|text| Area::parse(text).is_none())
        );
    }
}
