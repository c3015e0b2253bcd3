//! RSS, in its plain and its RDF form.

use super::entries::Dialect;
use super::recipes::Recipe;
use super::survey::Survey;
use super::{Format, KnownRecord};

pub const FEED_ROOTS: [&str; 2] = ["rss", "RDF"];
pub const ENTRY: &str = "item";

const FIELDS: &str = "\
OPTIONAL <guid>$id</>
OPTIONAL <pubDate|*:date>$date</>
OPTIONAL <link>$link</>
OPTIONAL <title>$title</>
OPTIONAL <description>$text</>
OPTIONAL <*:encoded>$content</>";
const IS_OWN_LINK: &str = r#"starts_with($link, "http")"#;

pub struct Rss;

impl Format for Rss {
    fn name(&self) -> &'static str {
        "rss"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.root_name().is_some_and(|root| FEED_ROOTS.contains(&root))
    }

    fn title(&self) -> Option<&'static str> {
        Some("channel/title")
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: ENTRY,
            key: &["guid", "@rdf:about", "@about", "link", "title"],
            shown: &["title", "link"],
            tested: &["title", "category", "description"],
        }]
    }

    fn lists_all_records(&self) -> bool {
        true
    }

    fn recipes(&self, survey: &Survey) -> Vec<Recipe> {
        Dialect { element: ENTRY, fields: FIELDS, is_own_link: IS_OWN_LINK }.recipes(survey)
    }
}
