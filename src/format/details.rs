//! What a person may want to know of an alert beyond their fragment: what to do, and where it holds.

use serde::Serialize;

use super::html;
use super::records::{Element, Span};
use crate::profile::geo::{Area, Point};
use crate::xml::text::shorten;
use crate::xml::tree::{NodeId, Tree};

const LONGEST_TEXT: usize = 10_000;
const LONGEST_HEADLINE: usize = 200;
/// A corner is left out if it is nearer to the one before than this share of the whole drawing.
const FINEST_DETAIL: f64 = 1.0 / 300.0;
const MOST_CORNERS: usize = 20_000;

#[derive(Serialize, utoipa::ToSchema)]
pub struct Details {
    /// What to do, as plain text.
    instruction: Option<String>,
    /// Its areas, simplified for a small drawing.
    shapes: Vec<Shape>,
}

/// Points are `[lat, lon]`. A polygon's longitudes run on past 180 where it crosses the antimeridian.
#[derive(Debug, PartialEq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "lowercase")]
enum Shape {
    Polygon(Vec<[f64; 2]>),
    Circle { centre: [f64; 2], km: f64 },
}

impl Details {
    /// `span` is that of a record, or of a part of one.
    pub fn of(tree: &Tree, span: &Span) -> Option<Self> {
        let part = element_at(tree, span)?;
        let instruction = ["instruction", "Advice"].into_iter().find_map(|name| part.field(name));
        let written = part.descendants().filter(|inner| matches!(inner.name(), "polygon" | "circle"));
        Some(Self {
            instruction: instruction.map(|text| shorten(&html::plain_text(&text), LONGEST_TEXT).into_owned()),
            shapes: simplified(written.filter_map(|shape| Area::parse(&shape.text())).collect()),
        })
    }
}

/// A few words by which an operator knows a record.
pub fn headline(tree: &Tree, span: &Span) -> Option<String> {
    let record = element_at(tree, span)?;
    // In GTFS-realtime, a URL is a `text` too.
    let record = record.descendants().find(|inner| inner.name() == "header_text").unwrap_or(record);
    let text =
        ["headline", "title", "Summary", "event", "text"].into_iter().find_map(|name| record.field_within(name))?;
    Some(shorten(&html::plain_text(&text), LONGEST_HEADLINE).into_owned())
}

fn element_at<'t, 'd>(tree: &'t Tree<'d>, span: &Span) -> Option<Element<'t, 'd>> {
    // The first node is the document, which starts with its root.
    let id = 1 + tree.nodes[1..].binary_search_by_key(&span.start, |node| node.start).ok()?;
    Some(Element { tree, id: id as NodeId })
}

fn simplified(areas: Vec<Area>) -> Vec<Shape> {
    let corners = || areas.iter().flat_map(|area| if let Area::Polygon(ring) = area { &ring[..] } else { &[] });
    let extent = |degrees: fn(&Point) -> f64| {
        corners().map(degrees).fold(f64::MIN, f64::max) - corners().map(degrees).fold(f64::MAX, f64::min)
    };
    let least_step = FINEST_DETAIL * extent(|corner| corner.lat).max(extent(|corner| corner.lon));

    let mut shapes = Vec::new();
    let mut room = MOST_CORNERS;
    for area in areas {
        let (shape, corners) = match area {
            Area::Circle { centre, radius_km } => {
                (Shape::Circle { centre: [centre.lat, centre.lon], km: radius_km }, 1)
            }
            Area::Polygon(mut ring) => {
                ring.dedup_by(|next, kept| (next.lat - kept.lat).hypot(next.lon - kept.lon) < least_step);
                let corners: Vec<_> = ring.iter().map(|corner| [corner.lat, corner.lon]).collect();
                match corners[..] {
                    // It is a speck among the others, and must still be seen.
                    [centre] => (Shape::Circle { centre, km: 0.0 }, 1),
                    _ => (Shape::Polygon(corners), ring.len()),
                }
            }
        };
        // A drawing without some of the areas would tell people that they are safe.
        let Some(left) = room.checked_sub(corners) else { return Vec::new() };
        room = left;
        shapes.push(shape);
    }
    shapes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fine_outline_keeps_its_form_in_few_corners() {
        let on_a_circle = |step: u32| (f64::from(step) / 100_000.0 * std::f64::consts::TAU).sin_cos();
        let ring = (0..100_000).map(on_a_circle).map(|(lat, lon)| Point { lat, lon }).collect();
        let [Shape::Polygon(corners)] = &simplified(vec![Area::Polygon(ring)])[..] else { panic!() };
        assert!((500..1000).contains(&corners.len()), "{}", corners.len());
    }

    #[test]
    fn a_tiny_area_beside_a_large_one_becomes_a_dot() {
        let triangle =
            |size| Area::Polygon([(0.0, 0.0), (0.0, size), (size, 0.0)].map(|(lat, lon)| Point { lat, lon }).into());
        assert_eq!(simplified(vec![triangle(10.0), triangle(0.001)])[1], Shape::Circle { centre: [0.0, 0.0], km: 0.0 });
    }

    #[test]
    fn too_many_areas_give_no_drawing_rather_than_a_part() {
        let circles = (0..=MOST_CORNERS).map(|_| Area::Circle { centre: Point { lat: 1.0, lon: 1.0 }, radius_km: 1.0 });
        assert_eq!(simplified(circles.collect()), []);
    }
}
