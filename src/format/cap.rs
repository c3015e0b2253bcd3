//! The Common Alerting Protocol: an alert alone, or inside a wrapper.

use super::survey::Survey;
use super::{Format, KnownRecord};

pub struct Cap;

impl Format for Cap {
    fn name(&self) -> &'static str {
        "cap"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.ids().any(|id| survey[id].name == "alert" && survey.find(id, "identifier").is_some())
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: "alert",
            key: &["identifier"],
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
        }]
    }

    fn lists_all_records(&self) -> bool {
        true
    }
}
