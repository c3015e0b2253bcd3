//! OPML: the list of feeds that a feed reader exports.

use super::html::on_one_line;
use super::records::Element;
use crate::xml::tree::{DOCUMENT, Tree};

pub struct ListedFeed {
    pub title: Option<String>,
    pub url: String,
}

/// From all its folders, in document order. `None` if it is no OPML.
pub fn listed_feeds(tree: &Tree) -> Option<Vec<ListedFeed>> {
    let root = Element { tree, id: DOCUMENT }.child("opml")?;
    let feed = |outline: Element| {
        // Readers differ in their spelling.
        let url = ["xmlUrl", "xmlurl", "xmlURL"].into_iter().find_map(|name| outline.attribute(name))?;
        let title = ["title", "text"].into_iter().find_map(|name| outline.attribute(name));
        Some(ListedFeed { title: title.map(|title| on_one_line(&title)), url: web_url(&url) })
    };
    Some(root.descendants().filter(|inner| inner.name() == "outline").filter_map(feed).collect())
}

/// Some write `feed://host/path`, or `feed:https://host/path`.
fn web_url(written: &str) -> String {
    match written.strip_prefix("feed:") {
        Some(rest) if rest.starts_with("//") => format!("http:{rest}"),
        rest => rest.unwrap_or(written).to_owned(),
    }
}
