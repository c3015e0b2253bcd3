//! Earthquakes in GeoJSON: features whose properties have a magnitude.

use super::recipes::{Draft, Quakes, Recipe, Subject, quoted};
use super::records::MAGNITUDES;
use super::survey::Survey;
use super::{Format, KnownRecord};

pub const FEATURE: &str = "features";

const FIELDS: &str = "\
OPTIONAL <id>$id</>
OPTIONAL <properties.(place|flynn_region|locality)>$region</>
OPTIONAL <properties.type>$type</>
OPTIONAL <properties.time>$time</>";

const TEMPLATE: &str = r#"
<quake ID=Event($position) id=$id>
  { WHERE $magnitude != "", $region != "" CONSTRUCT <title>M $magnitude - $region</> }
  { WHERE $magnitude != "", NOT $region != "" CONSTRUCT <title>M $magnitude</> }
  { WHERE NOT $magnitude != "" CONSTRUCT <title>$region</> }
  { WHERE <point>$where</> IN $record, NOT $region != "" CONSTRUCT <place>$where</> }
  { WHERE $type != "earthquake" CONSTRUCT <type>$type</> }
  <time>$time</>
</>"#;

pub struct GeoJson;

impl Format for GeoJson {
    fn name(&self) -> &'static str {
        "geojson"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.is_json() && (names(survey).is_some() || is_empty_collection_of(survey, "earthquake"))
    }

    fn title(&self) -> Option<&'static str> {
        Some("metadata/title")
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: FEATURE,
            key: &["id"],
            shown: &["properties/title|//place|//flynn_region|//locality", "properties/time", "properties/url"],
            tested: &["//mag|//magnitude", "point", "//place"],
        }]
    }

    fn lists_all_records(&self) -> bool {
        true
    }

    fn recipes(&self, survey: &Survey) -> Vec<Recipe> {
        let names = names(survey).unwrap_or(Names { feature: FEATURE.into(), magnitude: MAGNITUDES[0] });
        let mut recipes = Recipe::basics(&names.quakes(Quakes { near: None, least_magnitude: None }));
        recipes.push(Recipe::quakes(move |wanted| names.quakes(wanted)));
        recipes
    }
}

/// On a quiet day it has no features, and only what it says of itself can tell what they would be.
pub fn is_empty_collection_of(survey: &Survey, letters: &str) -> bool {
    let says = |letters| survey.ids().any(|id| survey[id].values.mention(letters));
    survey.named(FEATURE).next().is_none() && says("FeatureCollection") && says(letters)
}

/// What a source calls things. A choice of names would cost the engine its shortcut.
struct Names {
    feature: String,
    magnitude: &'static str,
}

fn names(survey: &Survey) -> Option<Names> {
    survey.named("properties").find_map(|properties| {
        let magnitude = MAGNITUDES.into_iter().find(|name| survey.has_child(properties, name))?;
        Some(Names { feature: survey[survey[properties].parent].name.clone(), magnitude })
    })
}

impl Names {
    fn quakes(&self, Quakes { near, least_magnitude }: Quakes) -> Draft {
        let all = Draft {
            record: format!("{}[$position]", quoted(&self.feature)),
            fields: FIELDS.into(),
            searched: "$region, $type",
            template: TEMPLATE.into(),
            subject: Subject::FeedItems,
            ..Draft::default()
        };
        let magnitude = format!("<properties><{}>$magnitude</></>", self.magnitude);
        let measured = match least_magnitude {
            Some(least) => all.with(&magnitude).only_if(format!("$magnitude >= {least}")),
            None => all.with(&format!("OPTIONAL {magnitude}")),
        };
        match near {
            Some(circle) => measured.with("<point>$point</>").only_if(circle.has_point()),
            None => measured,
        }
    }
}
