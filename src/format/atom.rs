//! Atom: a feed, or one entry alone. Entries may carry fields of CAP or GeoRSS.

use super::survey::Survey;
use super::{Format, KnownRecord};

pub const FEED_ROOT: &str = "feed";
pub const ENTRY: &str = "entry";

pub struct Atom;

impl Format for Atom {
    fn name(&self) -> &'static str {
        "atom"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        matches!(survey.root_name(), Some(FEED_ROOT | ENTRY))
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: ENTRY,
            key: &["id", "link/@href", "title"],
            shown: &["title", "cap:areaDesc", "link/@href"],
            tested: &[
                "cap:event",
                "cap:areaDesc",
                "cap:severity",
                "cap:polygon",
                "title",
                "georss:point",
                "category/@term",
                "summary",
            ],
        }]
    }

    fn lists_all_records(&self) -> bool {
        true
    }
}
