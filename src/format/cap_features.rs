//! CAP as GeoJSON, as the US weather service has it: each feature's properties are one alert's fields.

use super::geojson::{FEATURE, is_empty_collection_of};
use super::recipes::{Draft, Recipe, Subject};
use super::records::JSON_MESSAGE_TYPE;
use super::survey::Survey;
use super::{Format, KnownRecord};

const FIELDS: &str = "\
<id>$id</>
OPTIONAL <sent>$sent</>
OPTIONAL <event>$event</>
OPTIONAL <severity>$severity</>
OPTIONAL <headline>$headline</>
OPTIONAL <areaDesc>$area</>
OPTIONAL <description>$description</>
OPTIONAL <instruction>$instruction</>";

/// A feature alone is the root. Its own polygons stand beside its properties, and those of its zones among them.
const WITH_SHAPES: &str = "<features|json>\n  <properties?.polygon>$shape</>";

const TEMPLATE: &str = r#"
<alert ID=Alert($id, $sent) identifier=$id published=$sent>
  <headline>$headline</>
  { WHERE NOT contains(lower($headline), lower($event)) CONSTRUCT <event>$event</> }
  <area>$area</>
  <instruction>$instruction</>
  { WHERE NOT $description = $headline CONSTRUCT <description>$description</> }
  { WHERE $severity != "Unknown" CONSTRUCT <severity>$severity</> }
</>"#;

pub struct CapFeatures;

impl Format for CapFeatures {
    fn name(&self) -> &'static str {
        "cap"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        let has_alerts = survey.named("properties").any(|properties| survey.has_child(properties, JSON_MESSAGE_TYPE));
        survey.is_json() && (has_alerts || is_empty_collection_of(survey, "api.weather.gov/ontology"))
    }

    fn title(&self) -> Option<&'static str> {
        Some("title")
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: FEATURE,
            key: &["properties/id"],
            shown: &["properties/headline|properties/event", "properties/areaDesc", "properties/instruction"],
            tested: &[
                "//event",
                "//areaDesc",
                "polygon|properties/polygon",
                "//severity",
                "//urgency",
                "//UGC",
                "//headline",
            ],
        }]
    }

    fn lists_all_records(&self) -> bool {
        true
    }

    fn recipes(&self, _: &Survey) -> Vec<Recipe> {
        let all = Draft {
            record: "properties".into(),
            fields: FIELDS.into(),
            searched: "$headline, $event, $description, $instruction",
            template: TEMPLATE.into(),
            subject: Subject::Alerts,
            ..Draft::default()
        };
        let mut recipes = Recipe::basics(&all);
        recipes.push(Recipe::alerts(all.clone(), Draft { parent: Some(WITH_SHAPES.into()), ..all }));
        recipes
    }
}
