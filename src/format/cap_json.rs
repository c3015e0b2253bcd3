//! CAP as JSON with CAP's own names, as Germany's warning services have it: one alert, or a list of them.

use super::recipes::{Recipe, quoted};
use super::records::JSON_ROOT;
use super::survey::{PathId, Survey};
use super::{Format, KnownRecord, cap};

pub struct CapJson;

impl Format for CapJson {
    fn name(&self) -> &'static str {
        "cap"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.is_json() && alert(survey).is_some()
    }

    fn records(&self) -> &'static [KnownRecord] {
        const { &[cap::known(JSON_ROOT), cap::known("item"), cap::known("alert"), cap::known("alerts")] }
    }

    fn lists_all_records(&self) -> bool {
        true
    }

    fn recipes(&self, survey: &Survey) -> Vec<Recipe> {
        alert(survey).map(|alert| cap::recipes_for(&quoted(&survey[alert].name))).unwrap_or_default()
    }
}

fn alert(survey: &Survey) -> Option<PathId> {
    survey.ids().find(|&id| survey.has_child(id, "msgType") && survey.has_child(id, "identifier"))
}
