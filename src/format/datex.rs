//! DATEX II: situations on roads. Its versions have different roots, so it is known by its records.

use super::survey::{Survey, last_step};
use super::{Format, KnownRecord};

const RECORD: &str = "situationRecord";

pub struct Datex;

impl Format for Datex {
    fn name(&self) -> &'static str {
        "datex"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.ids().any(|id| last_step(&survey[id].name) == RECORD)
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: RECORD,
            key: &["@id"],
            shown: &["//value", "@xsi:type", "//overallStartTime"],
            tested: &["@xsi:type", "//roadNumber", "//severity"],
        }]
    }
}
