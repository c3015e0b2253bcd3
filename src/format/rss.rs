//! RSS, in its plain and its RDF form.

use super::survey::Survey;
use super::{Format, KnownRecord};

pub const FEED_ROOTS: [&str; 2] = ["rss", "RDF"];
pub const ENTRY: &str = "item";

pub struct Rss;

impl Format for Rss {
    fn name(&self) -> &'static str {
        "rss"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.root_name().is_some_and(|root| FEED_ROOTS.contains(&root))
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
}
