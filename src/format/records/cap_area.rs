//! A CAP area: its name, its shapes and its geocodes.

use std::fmt;

use foldhash::HashMap;

use super::alert::{Area, Zone};
use super::element::{Element, mark};
use super::pairs::{Pair, members, pairs};

/// Canada marks a storm's own outline with it. Its value is a state, such as `issued`, and no place.
const THREAT_AREA_SCHEME: &str = "layer:EC-MSC-SMC:DLC";
/// In bytes. Each code repeats it.
const LONGEST_SCHEME: usize = 255;

/// It is displayed as the `zone` of a polygon from its boundary file.
pub struct Geocode {
    pub scheme: String,
    pub code: String,
}

impl fmt::Display for Geocode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.scheme, self.code)
    }
}

/// Those of one `geocode` element. In an index, a value holds several.
pub fn geocodes(element: Element) -> Vec<Geocode> {
    // DWD writes a polygon's holes as geocodes.
    let is_scheme = |name: &str| name != "EXCLUDE_POLYGON" && name.len() <= LONGEST_SCHEME;
    let mut geocodes = Vec::new();
    for Pair { name, value } in pairs(element).into_iter().filter(|pair| is_scheme(&pair.name)) {
        geocodes.extend(value.split_whitespace().map(|code| Geocode { scheme: name.clone(), code: code.to_owned() }));
    }
    geocodes
}

/// Its polygons and circles. A feature's stand beside the properties that are its area.
pub fn shapes<'t, 'd>(area: Element<'t, 'd>) -> impl Iterator<Item = Element<'t, 'd>> {
    let is_the_first = |feature: &Element| feature.child("properties").is_some_and(|first| first.id == area.id);
    let feature = if area.name() == "properties" { area.parent().filter(is_the_first) } else { None };
    let holders = [area].into_iter().chain(feature);
    holders.flat_map(Element::children).filter(|child| matches!(child.name(), "polygon" | "circle"))
}

pub fn area(element: Element) -> Area {
    let mut spans_by_zone = HashMap::<_, Vec<_>>::default();
    let mut own_shapes = Vec::new();
    for shape in shapes(element) {
        match shape.attribute("zone") {
            Some(zone) => spans_by_zone.entry(zone).or_default().push(shape.span()),
            None => own_shapes.push(shape.tree.content(shape.id).trim()),
        }
    }
    own_shapes.retain(|shape| !shape.is_empty());

    let mut zones = Vec::new();
    let mut is_inset = false;
    for geocode in element.all("geocode") {
        let first = zones.len();
        for (Pair { name, value }, span) in members(geocode) {
            spans_by_zone.entry(Geocode { scheme: name, code: value }.to_string().into()).or_default().push(span);
        }
        for zone in geocodes(geocode) {
            if zone.scheme.starts_with(THREAT_AREA_SCHEME) {
                is_inset = true;
                continue;
            }
            let spans = spans_by_zone.remove(&*zone.to_string()).unwrap_or_default();
            zones.push(Zone { scheme: mark([&*zone.scheme]), key: mark([&*zone.scheme, &zone.code]), spans });
        }
        if let [only] = &mut zones[first..] {
            only.spans.push(geocode.span());
        }
    }

    Area {
        span: element.span(),
        name: element.field("areaDesc").map(|name| mark([&*name.to_lowercase()])),
        outline: (!own_shapes.is_empty()).then(|| mark(own_shapes)),
        zones,
        is_inset,
    }
}
