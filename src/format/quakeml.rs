//! QuakeML: earthquakes.

use super::survey::Survey;
use super::{Format, KnownRecord};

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
}
