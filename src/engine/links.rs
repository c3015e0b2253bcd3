//! The documents that an index feed's entries link to.

use crate::xml::Document;
use crate::xml::text::attribute_value;
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

/// Whether the root is that of RSS or Atom.
pub fn is_feed(document: &Document) -> bool {
    let root = crate::xml::text::tokens(document.body()).find_map(|token| {
        if let crate::xml::text::Token::Tag(tag) = token { Some(crate::xml::tag::Tag(tag)) } else { None }
    });
    root.is_some_and(|root| matches!(crate::xml::names::split(root.name()).1, "rss" | "feed" | "RDF"))
}

/// One link for each Atom entry or RSS item, as written, in document order.
pub fn entry_links(document: &Document) -> Vec<String> {
    let Ok(content) = Tree::whole(document) else { return Vec::new() };
    let entries = ["entry", "item"].into_iter().flat_map(|name| content.descendants_called(DOCUMENT, name));
    entries.filter_map(|&entry| best_link(&content, entry)).collect()
}

/// A link that says it is CAP is best, then one that says it is XML, then the entry's ordinary link.
fn best_link(content: &Tree, entry: NodeId) -> Option<String> {
    let candidates = content.children(entry).filter_map(|child| {
        let attribute = |name: &str| {
            content
                .attributes(child)
                .find(|attribute| attribute.name == name)
                .map(|attribute| attribute_value(attribute.raw))
        };
        let is_link = content.name(child).local == "link";
        let url = match &*content.name(child).local {
            "link" => attribute("href").unwrap_or_else(|| content.value(child)),
            "enclosure" => attribute("url")?,
            _ => return None,
        };
        let rank = match attribute("type").unwrap_or_default() {
            kind if kind.contains("cap+xml") || kind.contains("common-alerting") => 0,
            kind if kind.ends_with("/xml") => 1,
            _ if is_link && attribute("rel").is_none_or(|rel| rel == "alternate") => 2,
            _ => return None,
        };
        (!url.is_empty()).then(|| (rank, url.into_owned()))
    });
    candidates.min_by_key(|(rank, _)| *rank).map(|(_, url)| url)
}
