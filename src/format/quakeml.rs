//! QuakeML: earthquakes.

use super::recipes::{Draft, Quakes, Recipe};
use super::survey::Survey;
use super::{Format, KnownRecord};

const FIELDS: &str = "\
OPTIONAL <type>$type</>
OPTIONAL <description.text>$region</>
OPTIONAL <preferredOriginID>$preferred_origin</>
OPTIONAL <preferredMagnitudeID>$preferred_magnitude</>";

const ORIGIN: &str = "\
<origin publicID=$origin>
  OPTIONAL <time.value>$time</>
  <latitude><value>$lat</></>
  <longitude><value>$lon</></>
</>";
const MAGNITUDE: &str = "<magnitude publicID=$measurement><mag><value>$magnitude</></></>";

/// An event is no record that a card knows, so its id stands on an inner element, whose attributes no card shows.
const TEMPLATE: &str = r#"
<quake ID=Event($id)>
  { WHERE $magnitude != "" CONSTRUCT <magnitude>M $magnitude</> }
  <region>$region</>
  { WHERE NOT $region != "", $lat != "" CONSTRUCT <place>$lat, $lon</> }
  { WHERE NOT $type IN {earthquake, null}, $type != "" CONSTRUCT <type>$type</> }
  <time event=$id>$time</>
</>"#;

pub struct QuakeMl;

impl Format for QuakeMl {
    fn name(&self) -> &'static str {
        "quakeml"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.root_name() == Some("quakeml")
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: "event",
            key: &["@publicID"],
            shown: &["description/text", "magnitude/mag/value", "origin/time/value"],
            tested: &["magnitude/mag/value", "description/text"],
        }]
    }

    fn recipes(&self, _: &Survey) -> Vec<Recipe> {
        let mut recipes = Recipe::basics(&events(Quakes { near: None, least_magnitude: None }));
        recipes.push(Recipe::quakes(events));
        recipes
    }
}

/// An event may have several origins and magnitudes. Only the preferred one counts, if the event has it.
fn events(Quakes { near, least_magnitude }: Quakes) -> Draft {
    let all = Draft {
        record: "event publicID=$id".into(),
        fields: FIELDS.into(),
        searched: "$region, $type",
        template: TEMPLATE.into(),
        ..Draft::default()
    };
    let located = match near {
        Some(circle) => all.with(ORIGIN).only_if(circle.has_lat_and_lon()),
        None => all.with(&format!("OPTIONAL {ORIGIN}")),
    };
    let measured = match least_magnitude {
        Some(least) => located.with(MAGNITUDE).only_if(format!("$magnitude >= {least}")),
        None => located.with(&format!("OPTIONAL {MAGNITUDE}")),
    };
    measured.only_if(is_preferred("origin", "$origin")).only_if(is_preferred("magnitude", "$measurement"))
}

fn is_preferred(element: &str, id: &str) -> String {
    let preferred = format!("$preferred_{element}");
    format!("(NOT {id} != {preferred} OR count(WHERE <{element} publicID={preferred}/> IN $record) = 0)")
}
