//! What feeds have in common: a list of entries, each of which may link to a document.

use std::time::Duration;

use super::records::{Element, JSON_FEED_VERSION, JSON_ROOT};
use super::{atom, json_feed, rss};
use crate::xml::Document;
use crate::xml::names::split;
use crate::xml::tag::Tag;
use crate::xml::text::{Token, attribute_value, tokens};
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

/// What a link says that it leads to. The best for following comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Alert,
    Xml,
    /// The entry's ordinary link.
    Page,
}

struct Link {
    target: Target,
    url: String,
}

/// The local name of the root. It reads no further than the root's start tag.
pub fn root_name(document: &Document) -> &str {
    let root = tokens(document.body()).find_map(|token| match token {
        Token::Tag(tag) => Some(split(Tag(tag).name()).1),
        _ => None,
    });
    root.unwrap_or_default()
}

/// Whether it is RSS, Atom, a JSON Feed or a GeoJSON collection. It needs no tree.
pub fn is_feed(document: &Document) -> bool {
    is_news_feed(document)
        || (root_name(document) == JSON_ROOT && document.body().contains("<type>FeatureCollection</type>"))
}

/// Whether it is RSS, Atom or a JSON Feed.
pub fn is_news_feed(document: &Document) -> bool {
    match root_name(document) {
        JSON_ROOT => {
            let mut versions = document.body().split("<version>").skip(1).filter_map(|rest| rest.split('<').next());
            versions.any(|version| version.contains(JSON_FEED_VERSION))
        }
        name => name == atom::FEED_ROOT || rss::FEED_ROOTS.contains(&name),
    }
}

/// For how long an RSS channel asks not to be fetched again.
pub fn time_to_live(document: &Document) -> Option<Duration> {
    // Most have none, and need no tree.
    if !is_feed(document) || !document.body().contains("<ttl") {
        return None;
    }
    let tree = Tree::whole(document).ok()?;
    let channel = Element { tree: &tree, id: DOCUMENT }.child("rss")?.child("channel")?;
    let minutes: u32 = channel.field("ttl")?.trim().parse().ok()?;
    Some(Duration::from_mins(minutes.into()))
}

/// One link for each entry, as written, in document order.
pub fn entry_links(document: &Document) -> Vec<String> {
    let Ok(tree) = Tree::whole(document) else { return Vec::new() };
    if root_name(document) == JSON_ROOT {
        let items = Element::root(&tree).all(json_feed::ENTRY);
        return items.filter_map(|item| item.field("url")).map(String::from).collect();
    }
    let entries = [atom::ENTRY, rss::ENTRY].into_iter().flat_map(|name| tree.descendants_named(DOCUMENT, name));
    entries.filter_map(|&entry| best_link(&tree, entry)).collect()
}

fn best_link(tree: &Tree, entry: NodeId) -> Option<String> {
    let links = tree.children(entry).filter_map(|child| link(tree, child));
    links.min_by(|a, b| a.target.cmp(&b.target)).map(|link| link.url)
}

fn link(tree: &Tree, element: NodeId) -> Option<Link> {
    let attribute = |name: &str| {
        let found = tree.attributes(element).find(|attribute| attribute.name == name)?;
        Some(attribute_value(found.raw))
    };
    let name = &*tree.name(element).local;
    let url = match name {
        "link" => attribute("href").unwrap_or_else(|| tree.value(element)),
        "enclosure" => attribute("url")?,
        _ => return None,
    };

    let media_type = attribute("type").unwrap_or_default();
    let target = if media_type.contains("cap+xml") || media_type.contains("common-alerting") {
        Target::Alert
    } else if media_type.ends_with("/xml") {
        Target::Xml
    } else if name == "link" && attribute("rel").is_none_or(|rel| rel == "alternate") {
        Target::Page
    } else {
        return None;
    };
    (!url.is_empty()).then(|| Link { target, url: url.into_owned() })
}
