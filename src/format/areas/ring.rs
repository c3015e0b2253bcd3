//! Rings of corners, and a polygon with holes as the one ring that CAP allows.

use std::fmt::Write;

use crate::profile::geo::{MOST_LONGITUDE, Point};

const FULL_TURN: f64 = 2.0 * MOST_LONGITUDE;
/// A millionth of a degree is about 11 cm.
const STEPS_A_DEGREE: f64 = 1e6;

/// It ends where it starts, and its longitudes run on past ±180 where it crosses the antimeridian.
pub struct Ring(Vec<Point>);

impl Ring {
    pub fn new(mut corners: Vec<Point>) -> Self {
        corners.extend(corners.first().copied());
        corners.dedup();
        let written = Self(corners);

        // A ring around a pole, or a band around the globe, really does run from one side of the map to the other.
        let joined = written.without_jumps();
        if joined.0.first() == joined.0.last() && joined.surface() > 0.0 { joined } else { written }
    }

    fn without_jumps(&self) -> Self {
        let mut corners = self.0.clone();
        for index in 1..corners.len() {
            let step = corners[index].lon - corners[index - 1].lon;
            if step.abs() > MOST_LONGITUDE {
                corners[index].lon -= whole_turns(step);
            }
        }
        Self(corners)
    }

    pub fn corners(&self) -> &[Point] {
        &self.0
    }

    /// Simplifying leaves some islands as a line or a point.
    pub fn encloses_nothing(&self) -> bool {
        self.0.len() < 4
    }

    /// In square degrees, by the shoelace formula.
    pub fn surface(&self) -> f64 {
        let trapezoid = |[from, to]: &[Point; 2]| (to.lat - from.lat) * (from.lon + to.lon - 2.0 * self.0[0].lon) / 2.0;
        self.0.array_windows().map(trapezoid).sum::<f64>().abs()
    }

    fn middle_longitude(&self) -> f64 {
        let longitudes = || self.0.iter().map(|corner| corner.lon);
        longitudes().fold(f64::MAX, f64::min).midpoint(longitudes().fold(f64::MIN, f64::max))
    }

    /// As CAP writes a polygon. A bridge leads to each hole and back the same way, and so encloses nothing.
    pub fn written_with(&self, holes: &[Ring]) -> String {
        let start = self.0[0];
        let middle = self.middle_longitude();
        let mut path = self.0.clone();
        for hole in holes.iter().filter(|hole| !hole.encloses_nothing()) {
            let shift = whole_turns(middle - hole.middle_longitude());
            // Along a slanted bridge, rounding could put a point inside the way there and outside the way back.
            let bend = Point { lat: start.lat, lon: hole.0[0].lon + shift };
            path.push(bend);
            path.extend(hole.0.iter().map(|corner| Point { lon: corner.lon + shift, ..*corner }));
            path.extend([bend, start]);
        }

        let mut text = String::new();
        write_corner(&mut text, start);
        for &[from, to] in path.array_windows() {
            // `covers` would take a wider edge for one that crosses the antimeridian.
            let pieces = ((to.lon - from.lon).abs() / (MOST_LONGITUDE - 1.0)).ceil().clamp(1.0, 8.0) as u32;
            for piece in 1..=pieces {
                let between = |from: f64, to: f64| to - (to - from) * f64::from(pieces - piece) / f64::from(pieces);
                text.push(' ');
                write_corner(&mut text, Point { lat: between(from.lat, to.lat), lon: between(from.lon, to.lon) });
            }
        }
        text
    }
}

/// The nearest multiple of 360.
fn whole_turns(degrees: f64) -> f64 {
    (degrees / FULL_TURN).round() * FULL_TURN
}

fn write_corner(text: &mut String, Point { lat, lon }: Point) {
    let rounded = |degrees: f64| (degrees * STEPS_A_DEGREE).round() / STEPS_A_DEGREE;
    _ = write!(text, "{},{}", rounded(lat), rounded(lon));
}
