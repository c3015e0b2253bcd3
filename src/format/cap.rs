//! The Common Alerting Protocol: an alert alone, or inside a wrapper.

use super::recipes::{Draft, Recipe, Subject};
use super::survey::Survey;
use super::{Format, KnownRecord};

/// A zone's boundary is a polygon too, once the document is taken in.
pub const SHAPE: &str = "<*:polygon|*:circle>$shape</>";

const ALERT: &str = "*:alert";

const INFO: &str = "\
OPTIONAL <*:language>$language</>
OPTIONAL <*:event>$event</>
OPTIONAL <*:severity>$severity</>
OPTIONAL <*:headline>$headline</>
OPTIONAL <*:description>$description</>
OPTIONAL <*:instruction>$instruction</>";

/// The German weather service calls each outline so, and names the places in further areas.
const IS_A_NAME: &str = r#"$area != "polygonal event area""#;

pub struct Cap;

impl Format for Cap {
    fn name(&self) -> &'static str {
        "cap"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.named("alert").any(|alert| survey.has_child(alert, "identifier"))
    }

    fn records(&self) -> &'static [KnownRecord] {
        const { &[known("alert")] }
    }

    fn lists_all_records(&self) -> bool {
        true
    }

    fn recipes(&self, _: &Survey) -> Vec<Recipe> {
        recipes()
    }
}

pub const fn known(element: &'static str) -> KnownRecord {
    KnownRecord {
        element,
        // Its `info` blocks share its identifier, and each may be another hazard.
        key: &[],
        shown: &["info/headline|info/event", "info/area/areaDesc", "info/instruction", "info/web"],
        tested: &[
            "info/event",
            "info/area/areaDesc",
            "info/area/polygon",
            "info/area/circle",
            "info/severity",
            "info/urgency",
            "info/language",
            "info/headline",
        ],
    }
}

pub fn recipes() -> Vec<Recipe> {
    recipes_for(ALERT)
}

pub fn alerts() -> Recipe {
    alerts_for(ALERT)
}

/// `alert` is the name of an alert's element, as a query writes it.
pub fn recipes_for(alert: &str) -> Vec<Recipe> {
    let mut recipes = Recipe::basics(&with_every_area(alert));
    recipes.push(alerts_for(alert));
    recipes
}

fn alerts_for(alert: &str) -> Recipe {
    let area = format!("<*:area> OPTIONAL <*:areaDesc>$area</> {SHAPE} </>");
    let matched_area = format!("{{ WHERE {IS_A_NAME} CONSTRUCT <area>$area</> }}");
    Recipe::alerts(with_every_area(alert), infos(alert, &matched_area).with(&area))
}

fn with_every_area(alert: &str) -> Draft {
    infos(
        alert,
        &format!("{{ WHERE <*:area><*:areaDesc>$area</></> IN $record, {IS_A_NAME} CONSTRUCT <area>$area</> }}"),
    )
}

/// It leaves out `expires`, which each bulletin moves on though it says nothing new.
fn infos(alert: &str, areas: &str) -> Draft {
    let template = format!(
        r#"
<alert ID=Info($id, $sent, $position) identifier=$id id=$position published=$sent language=$language>
  <headline>$headline</>
  {{ WHERE NOT contains(lower($headline), lower($event)) CONSTRUCT <event>$event</> }}
  <areas ID=Areas()>{areas}</>
  <instruction>$instruction</>
  {{ WHERE NOT $description = $headline CONSTRUCT <description>$description</> }}
  {{ WHERE $severity != "Unknown" CONSTRUCT <severity>$severity</> }}
</>"#
    );
    Draft {
        parent: Some(format!("<{alert}>\n  <*:identifier>$id</>\n  OPTIONAL <*:sent>$sent</>")),
        record: "*:info[$position]".into(),
        fields: INFO.into(),
        searched: "$headline, $event, $description, $instruction",
        template,
        subject: Subject::Alerts,
        ..Draft::default()
    }
}
