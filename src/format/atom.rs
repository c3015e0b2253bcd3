//! Atom: a feed, or one entry alone. Entries may carry fields of CAP or GeoRSS.

use super::entries::Dialect;
use super::recipes::Recipe;
use super::survey::Survey;
use super::{Format, KnownRecord};

pub const FEED_ROOT: &str = "feed";
pub const ENTRY: &str = "entry";

const FIELDS: &str = "\
OPTIONAL <id>$id</>
OPTIONAL <published>$date</>
OPTIONAL <link href=$link> OPTIONAL <self? rel=$rel/> </>
OPTIONAL <title>$title</>
OPTIONAL <summary|*:group.*:description>$text</>
OPTIONAL <content>$content</>";
const IS_OWN_LINK: &str = r#"starts_with($link, "http"), NOT $rel != "alternate""#;

pub struct Atom;

impl Format for Atom {
    fn name(&self) -> &'static str {
        "atom"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        matches!(survey.root_name(), Some(FEED_ROOT | ENTRY))
    }

    fn title(&self) -> Option<&'static str> {
        Some("title")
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

    fn recipes(&self, survey: &Survey) -> Vec<Recipe> {
        Dialect { element: ENTRY, fields: FIELDS, is_own_link: IS_OWN_LINK }.recipes(survey)
    }
}
