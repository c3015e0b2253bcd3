//! Finds a document's areas: CAP's `area` of any version and prefix, an index's entries, and an alert's properties.

use foldhash::HashSet;

use crate::format::records::{Element, Geocode, geocodes, shapes};
use crate::profile::geo::Area;
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

pub struct Place<'t, 'd> {
    element: Element<'t, 'd>,
    /// Each scheme's codes, once, as they are written.
    pub schemes: Vec<Vec<Code<'t, 'd>>>,
}

pub struct Code<'t, 'd> {
    pub geocode: Geocode,
    pub written_in: Element<'t, 'd>,
}

/// Of one area. Publishers use two or three.
const MOST_SCHEMES: usize = 16;

/// In document order.
pub fn places<'t, 'd>(tree: &'t Tree<'d>) -> impl Iterator<Item = Place<'t, 'd>> {
    (DOCUMENT + 1..tree.nodes.len() as NodeId).filter_map(move |id| Place::at(Element { tree, id }))
}

impl<'t, 'd> Place<'t, 'd> {
    fn at(element: Element<'t, 'd>) -> Option<Self> {
        if !matches!(element.name(), "area" | "entry" | "item" | "properties") {
            return None;
        }
        let place = Self { element, schemes: codes_by_scheme(element) };
        (!place.schemes.is_empty() || element.child("areaDesc").is_some()).then_some(place)
    }

    /// Its polygons and circles. Indexes write an empty one where there is none, and others a mere point.
    pub fn shapes(&self) -> impl Iterator<Item = Element<'t, 'd>> {
        let has_geocodes = !self.schemes.is_empty();
        shapes(self.element).filter(move |shape| {
            let text = shape.text();
            let is_useless = text.is_empty() || (has_geocodes && has_no_surface(&text));
            !is_useless
        })
    }

    /// The `info` of which this is the whole outline. DWD's further areas there only name the places within it.
    pub fn outlines(&self) -> Option<NodeId> {
        (self.element.says("areaDesc", "polygonal event area") && self.shapes().next().is_some()).then(|| self.parent())
    }

    pub fn parent(&self) -> NodeId {
        self.element.tree.node(self.element.id).parent
    }

    pub fn first_geocode(&self) -> Option<Element<'t, 'd>> {
        self.element.child("geocode")
    }
}

fn has_no_surface(shape: &str) -> bool {
    let has_no_radius = matches!(shape.split(' ').collect::<Vec<_>>()[..], [_, radius] if radius.parse() == Ok(0.0));
    has_no_radius || Area::parse(shape).is_none()
}

fn codes_by_scheme<'t, 'd>(area: Element<'t, 'd>) -> Vec<Vec<Code<'t, 'd>>> {
    let mut schemes: Vec<Vec<Code>> = Vec::new();
    let mut seen = HashSet::default();
    for written_in in area.all("geocode") {
        for geocode in geocodes(written_in).into_iter().filter(|geocode| seen.insert(geocode.to_string())) {
            let position = schemes.iter().position(|codes| codes[0].geocode.scheme == geocode.scheme);
            let code = Code { geocode, written_in };
            match position {
                Some(position) => schemes[position].push(code),
                None if schemes.len() < MOST_SCHEMES => schemes.push(vec![code]),
                None => {}
            }
        }
    }
    schemes
}
