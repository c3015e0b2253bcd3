//! An index of alerts: a feed whose entries repeat some of CAP's fields.

use super::cap::SHAPE;
use super::recipes::{Draft, Recipe, Subject};
use super::records;
use super::survey::{PathId, Survey};

const NAMESPACE: &str = "urn:oasis:names:tc:emergency:cap";

const FIELDS: &str = "\
OPTIONAL <*:updated>$updated</>
OPTIONAL <*:event>$event</>
OPTIONAL <*:severity>$severity</>
OPTIONAL <*:areaDesc>$area</>";

const TEMPLATE: &str = r#"
<alert ID=Entry($position, $title) id=$id published=$date updated=$updated>
  <headline>$title</>
  { WHERE NOT contains(lower($title), lower($event)) CONSTRUCT <event>$event</> }
  <area>$area</>
  { WHERE NOT $text = $title CONSTRUCT <description>$text</> }
  { WHERE $severity != "Unknown" CONSTRUCT <severity>$severity</> }
</>"#;

/// On a quiet day it has no entries, and only its namespaces say what it is.
pub fn recognises(survey: &Survey, entries: &[PathId]) -> bool {
    let is_summary = |&entry: &PathId| records::is_summary(|name| survey.has_child(entry, name));
    entries.iter().any(is_summary) || (entries.is_empty() && survey.declares(NAMESPACE))
}

pub fn recipes(every_entry: Draft) -> Vec<Recipe> {
    let all = Draft {
        searched: "$title, $event, $text, $area",
        template: TEMPLATE.into(),
        subject: Subject::Alerts,
        ..every_entry.with(FIELDS)
    };
    let mut recipes = Recipe::basics(&all);
    recipes.push(Recipe::alerts(all.clone(), all.with(SHAPE)));
    recipes
}
