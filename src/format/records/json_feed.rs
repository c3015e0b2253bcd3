//! The items of a JSON Feed, versions 1 and 1.1.

use super::Record;
use super::element::Element;
use super::entry::{Vocabulary, comparable_link, identify, marks_of_plain};

/// What the URL in a feed's `version` has.
pub const JSON_FEED_VERSION: &str = "://jsonfeed.org/version/";

const NAMES: Vocabulary = Vocabulary {
    dates: &["date_published", "date_modified"],
    texts: &["summary", "content_text", "content_html"],
    link: "url",
};

pub fn is_feed(root: Element) -> bool {
    root.field("version").is_some_and(|version| version.contains(JSON_FEED_VERSION))
}

pub fn item(element: Element) -> Record {
    let id = element.field("id");
    let id_as_link = || id.clone().filter(|id| id.starts_with("http://") || id.starts_with("https://"));
    let link = element.field("url").or_else(|| element.field("external_url")).or_else(id_as_link);
    let plain = element.children().filter(|field| matches!(field.name(), "title" | "summary" | "content_text"));
    Record {
        entry: Some(identify(element, &NAMES, id.as_deref(), link.as_deref().map(comparable_link).as_deref())),
        plain_texts: marks_of_plain(plain),
        link: link.map(String::from).into_iter().collect(),
        ..Record::at(element)
    }
}
