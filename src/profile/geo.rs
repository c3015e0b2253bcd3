//! Points, circles and polygons as CAP and GeoRSS write them.
//!
//! Distances are on a sphere, and a polygon's edges are straight on the map. Bounds hold every point that an area
//! covers, so an index may filter by them; at a pole or the antimeridian, they take in every longitude.

use super::scalar::number;

/// In degrees, to either side of zero.
pub const MOST_LATITUDE: f64 = 90.0;
pub const MOST_LONGITUDE: f64 = 180.0;
const FULL_TURN: f64 = 360.0;

const EARTH_RADIUS_KM: f64 = 6371.0088;
/// In radians. Any angle over π reaches the whole sphere.
const WIDEST_ANGLE: f64 = 4.0;
/// In radians: about six millimetres.
const ROUNDING_MARGIN: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub lat: f64,
    pub lon: f64,
}

/// A box on the map that does not cross the antimeridian.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub south_west: Point,
    pub north_east: Point,
}

fn at_every_longitude(south: f64, north: f64) -> Bounds {
    Bounds {
        south_west: Point { lat: south, lon: -MOST_LONGITUDE },
        north_east: Point { lat: north, lon: MOST_LONGITUDE },
    }
}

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

    /// A longitude wraps around, but a latitude past a pole is no place.
    pub fn new(lat: f64, mut lon: f64) -> Option<Self> {
        if lon.abs() > MOST_LONGITUDE {
            lon = (lon + MOST_LONGITUDE).rem_euclid(FULL_TURN) - MOST_LONGITUDE;
        }
        (lat.abs() <= MOST_LATITUDE).then_some(Self { lat, lon })
    }

    /// By the haversine formula.
    pub fn distance_km(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let north_south = haversine(other.lat - self.lat);
        let east_west = self.lat.to_radians().cos() * other.lat.to_radians().cos() * haversine(other.lon - self.lon);

        let half_angle = (north_south + east_west).sqrt().min(1.0).asin();
        2.0 * EARTH_RADIUS_KM * half_angle
    }

    /// A box that holds everything within this distance.
    pub fn bounds(self, km: f64) -> Bounds {
        let angle = (km / EARTH_RADIUS_KM).clamp(0.0, WIDEST_ANGLE) + ROUNDING_MARGIN;
        let south = self.lat - angle.to_degrees();
        let north = self.lat + angle.to_degrees();
        let half_width = (angle.sin() / self.lat.to_radians().cos()).asin().to_degrees();

        let avoids_poles = south > -MOST_LATITUDE && north < MOST_LATITUDE;
        let avoids_antimeridian = self.lon.abs() + half_width < MOST_LONGITUDE;
        if avoids_poles && avoids_antimeridian {
            Bounds {
                south_west: Point { lat: south, lon: self.lon - half_width },
                north_east: Point { lat: north, lon: self.lon + half_width },
            }
        } else {
            at_every_longitude(south, north)
        }
    }
}

pub enum Area {
    Circle {
        centre: Point,
        radius_km: f64,
    },
    /// Longitudes run on past ±180 where the ring crosses the antimeridian.
    Polygon(Vec<Point>),
}

impl Area {
    /// `lat,lon radius`, or three or more corners.
    pub fn parse(text: &str) -> Option<Self> {
        let numbers = numbers(text)?;
        if let [lat, lon, radius_km] = numbers[..] {
            return Some(Self::Circle { centre: Point::new(lat, lon)?, radius_km });
        }

        let (corners, left_over) = numbers.as_chunks();
        if corners.len() < 3 || !left_over.is_empty() {
            return None;
        }
        let mut ring: Vec<_> = corners.iter().map(|&[lat, lon]| Point { lat, lon }).collect();
        join_across_antimeridian(&mut ring);
        Some(Self::Polygon(ring))
    }

    pub fn covers(&self, point: Point) -> bool {
        match self {
            Self::Circle { centre, radius_km } => centre.distance_km(point) <= *radius_km,
            Self::Polygon(ring) => polygon_covers(ring, point),
        }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Circle { centre, radius_km } => centre.bounds(*radius_km),
            Self::Polygon(ring) => polygon_bounds(ring),
        }
    }
}

/// Moves the western corners of a ring that crosses the antimeridian a full turn east, next to the others.
fn join_across_antimeridian(ring: &mut [Point]) {
    let crosses = |[from, to]: &[Point; 2]| {
        let width = (from.lon - to.lon).abs();
        // An edge that runs from one side of the map to the other exactly is meant to span it.
        width > MOST_LONGITUDE && width < FULL_TURN
    };
    if !ring.array_windows().any(crosses) {
        return;
    }

    for corner in ring {
        if corner.lon < 0.0 {
            corner.lon += FULL_TURN;
        }
    }
}

fn polygon_covers(ring: &[Point], point: Point) -> bool {
    let encloses_at = |shift: f64| encloses(ring, Point { lon: point.lon + shift, ..point });
    if encloses_at(0.0) {
        return true;
    }

    let runs_off_the_map = ring.iter().any(|corner| corner.lon.abs() > MOST_LONGITUDE);
    runs_off_the_map && (encloses_at(FULL_TURN) || encloses_at(-FULL_TURN))
}

/// The even-odd rule: a line due east from a point inside crosses an odd number of edges.
fn encloses(ring: &[Point], point: Point) -> bool {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    let crossings = edges.filter(|(from, to)| passes_east_of(point, from, to)).count();
    crossings % 2 == 1
}

fn passes_east_of(point: Point, from: &Point, to: &Point) -> bool {
    let spans_its_latitude = (from.lat > point.lat) != (to.lat > point.lat);
    if !spans_its_latitude {
        return false;
    }
    let share_of_edge = (point.lat - from.lat) / (to.lat - from.lat);
    point.lon < from.lon + share_of_edge * (to.lon - from.lon)
}

fn polygon_bounds(ring: &[Point]) -> Bounds {
    let mut low = Point { lat: f64::MAX, lon: f64::MAX };
    let mut high = Point { lat: f64::MIN, lon: f64::MIN };
    for corner in ring {
        low = Point { lat: low.lat.min(corner.lat), lon: low.lon.min(corner.lon) };
        high = Point { lat: high.lat.max(corner.lat), lon: high.lon.max(corner.lon) };
    }

    if low.lon < -MOST_LONGITUDE || high.lon > MOST_LONGITUDE {
        return at_every_longitude(low.lat, high.lat);
    }
    Bounds { south_west: low, north_east: high }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covers(area: &str, lat: f64, lon: f64) -> bool {
        let area = Area::parse(area).unwrap();
        let Bounds { south_west: low, north_east: high } = area.bounds();
        let covered = area.covers(Point { lat, lon });
        assert!(!covered || ((low.lat..=high.lat).contains(&lat) && (low.lon..=high.lon).contains(&lon)));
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
        for text in ["", "north", "1,2", "1,2 3,4", "1 2 3 4 5 6 7", "91,0 5"] {
            assert!(Area::parse(text).is_none(), "{text}");
        }
    }
}
