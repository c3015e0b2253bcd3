//! JSON Feed.

use super::entries::Dialect;
use super::recipes::Recipe;
use super::records::JSON_FEED_VERSION;
use super::survey::{PathId, Survey};
use super::{Format, KnownRecord};

pub const ENTRY: &str = "items";

const FIELDS: &str = "\
OPTIONAL <id>$id</>
OPTIONAL <date_published>$date</>
OPTIONAL <url>$link</>
OPTIONAL <title>$title</>
OPTIONAL <summary|content_text>$text</>
OPTIONAL <content_html>$content</>";
const IS_OWN_LINK: &str = r#"starts_with($link, "http")"#;

pub struct JsonFeed;

impl Format for JsonFeed {
    fn name(&self) -> &'static str {
        "jsonfeed"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.is_json()
            && survey.find(PathId::ROOT, "version").is_some_and(|path| path.values.mention(JSON_FEED_VERSION))
    }

    fn title(&self) -> Option<&'static str> {
        Some("title")
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: ENTRY,
            key: &["id", "url", "title"],
            shown: &["title|summary|content_text|content_html", "url"],
            tested: &["title", "tags", "summary", "content_text", "content_html"],
        }]
    }

    fn lists_all_records(&self) -> bool {
        true
    }

    fn recipes(&self, survey: &Survey) -> Vec<Recipe> {
        Dialect { element: ENTRY, fields: FIELDS, is_own_link: IS_OWN_LINK }.recipes(survey)
    }
}
