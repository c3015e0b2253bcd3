//! GeoJSON (RFC 7946): the polygons in a boundary file, and a geometry as a query reads it. Lines are passed over.

use std::fmt;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::ring::Ring;
use crate::profile::geo::{MOST_LATITUDE, MOST_LONGITUDE, Point};

/// In degrees. Published boundaries are widened a little before they are simplified, even past the map's edge.
const MARGIN: f64 = 1.0;

/// A feature, a geometry, or a collection of either.
#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON Feature")]
struct Object {
    #[serde(rename = "type")]
    kind: String,
    coordinates: Option<Coordinates>,
    geometry: Option<Box<Object>>,
    #[serde(default, alias = "features")]
    geometries: Vec<Object>,
}

/// How deep they nest depends on a type that may come after them.
enum Coordinates {
    Number(f64),
    Position(Point),
    List(Vec<Coordinates>),
}

#[derive(Clone, Copy)]
pub enum GeometryKind {
    Point,
    MultiPoint,
    Polygon,
    MultiPolygon,
}

/// A `point` as GeoRSS writes it, or a `polygon` as CAP does.
pub struct Shape {
    pub element: &'static str,
    pub text: String,
}

impl GeometryKind {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "Point" => Some(Self::Point),
            "MultiPoint" => Some(Self::MultiPoint),
            "Polygon" => Some(Self::Polygon),
            "MultiPolygon" => Some(Self::MultiPolygon),
            _ => None,
        }
    }

    /// For JSON that starts with the geometry's coordinates. The error is the cause.
    pub fn shapes(self, json: &str) -> Result<Vec<Shape>, String> {
        let coordinates = Coordinates::deserialize(&mut serde_json::Deserializer::from_str(json))
            .map_err(|_| "its coordinates are not all numbers")?;

        let mut shapes = Vec::new();
        for part in self.parts(&coordinates)? {
            if matches!(self, Self::Point | Self::MultiPoint) {
                let Point { lat, lon } = part.point()?;
                shapes.push(Shape { element: "point", text: format!("{lat} {lon}") });
            } else if let [outer, holes @ ..] = &polygon(part)?[..]
                && !outer.encloses_nothing()
            {
                shapes.push(Shape { element: "polygon", text: outer.written_with(holes) });
            }
        }
        Ok(shapes)
    }

    fn parts(self, coordinates: &Coordinates) -> Result<&[Coordinates], String> {
        let is_empty = matches!(coordinates, Coordinates::List(list) if list.is_empty());
        match self {
            Self::Point | Self::Polygon if !is_empty => Ok(std::slice::from_ref(coordinates)),
            _ => coordinates.list(),
        }
    }
}

/// Each is its outer ring, and then its holes.
pub fn polygons(text: &[u8]) -> Result<Vec<Vec<Ring>>, String> {
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    let whole: Object = serde_json::from_slice(text).map_err(|error| format!("it is not GeoJSON: {error}"))?;

    let mut polygons = Vec::new();
    let mut waiting = vec![&whole];
    while let Some(object) = waiting.pop() {
        match (GeometryKind::named(&object.kind), &object.coordinates) {
            (Some(kind @ (GeometryKind::Polygon | GeometryKind::MultiPolygon)), Some(coordinates)) => {
                for rings in kind.parts(coordinates)? {
                    polygons.push(polygon(rings)?);
                }
            }
            _ => waiting.extend(object.geometries.iter().rev().chain(object.geometry.as_deref())),
        }
    }
    Ok(polygons)
}

fn polygon(rings: &Coordinates) -> Result<Vec<Ring>, String> {
    let ring =
        |ring: &Coordinates| ring.list()?.iter().map(Coordinates::point).collect::<Result<_, _>>().map(Ring::new);
    rings.list()?.iter().map(ring).collect()
}

impl Coordinates {
    const MISNESTED: &str = "its coordinates are not nested as their type requires";

    fn list(&self) -> Result<&[Self], String> {
        match self {
            Self::List(list) => Ok(list),
            Self::Number(_) | Self::Position(_) => Err(Self::MISNESTED.into()),
        }
    }

    /// Some maps of the Pacific count longitudes on to 360.
    fn point(&self) -> Result<Point, String> {
        let Self::Position(point @ Point { lat, lon }) = *self else { return Err(Self::MISNESTED.into()) };
        if lat.abs() > MOST_LATITUDE + MARGIN || lon.abs() > 2.0 * MOST_LONGITUDE + MARGIN {
            return Err(format!("[{lon:?}, {lat:?}] is no longitude and latitude in degrees"));
        }
        Ok(point)
    }
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(CoordinatesVisitor)
    }
}

struct CoordinatesVisitor;

impl<'de> Visitor<'de> for CoordinatesVisitor {
    type Value = Coordinates;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number or an array")
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Coordinates, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Coordinates, E> {
        self.visit_f64(number as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Coordinates, A::Error> {
        let mut list = Vec::new();
        while let Some(item) = items.next_element()? {
            list.push(item);
        }
        Ok(match list[..] {
            // An altitude may follow.
            [Coordinates::Number(lon), Coordinates::Number(lat), ..] => Coordinates::Position(Point { lat, lon }),
            _ => Coordinates::List(list),
        })
    }
}
