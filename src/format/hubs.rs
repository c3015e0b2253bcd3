//! What a feed says of WebSub: its hub, and its own URL, under which the hub knows it.

use super::feed::is_news_feed;
use super::records::{Element, JSON_ROOT};
use crate::xml::Document;
use crate::xml::tree::Tree;

/// As they are written.
#[derive(Debug, Default, PartialEq)]
pub struct HubLinks {
    pub hub: Option<String>,
    pub topic: Option<String>,
}

impl HubLinks {
    pub fn of(document: &Document) -> Self {
        let may_have_any =
            is_news_feed(document) && ["hub", "self", "feed_url"].iter().any(|word| document.body().contains(word));
        let tree = may_have_any.then(|| Tree::whole(document).ok()).flatten();
        tree.map(|tree| Self::at(Element::root(&tree))).unwrap_or_default()
    }

    fn at(root: Element) -> Self {
        if root.name() == JSON_ROOT {
            let hub = root.all("hubs").find(|hub| hub.says("type", "WebSub")).and_then(|hub| hub.field("url"));
            return Self { hub: hub.map(String::from), topic: root.field("feed_url").map(String::from) };
        }
        let link = |relation: &str| {
            let is_it = |link: &Element| link.attribute("rel").is_some_and(|rel| has_relation(&rel, relation));
            root.child("channel").unwrap_or(root).all("link").filter(is_it).find_map(|link| link.attribute("href"))
        };
        Self { hub: link("hub").map(String::from), topic: link("self").map(String::from) }
    }

    /// Those of HTTP's `Link` headers, joined by commas.
    pub fn in_header(header: &str) -> Self {
        let link = |relation: &str| {
            let is_it = |parameter: &str| {
                let rel = parameter.split_once('=').filter(|(name, _)| name.trim().eq_ignore_ascii_case("rel"));
                rel.is_some_and(|(_, rel)| has_relation(&rel.replace('"', ""), relation))
            };
            let mut links = header.split('<').filter_map(|link| link.split_once('>'));
            links.find(|(_, parameters)| parameters.split([';', ',']).any(is_it)).map(|(url, _)| url.to_owned())
        };
        Self { hub: link("hub"), topic: link("self") }
    }

    pub fn or(self, other: Self) -> Self {
        Self { hub: self.hub.or(other.hub), topic: self.topic.or(other.topic) }
    }
}

fn has_relation(list: &str, relation: &str) -> bool {
    list.split_whitespace().any(|listed| listed.eq_ignore_ascii_case(relation))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::ReadOptions;

    fn both() -> HubLinks {
        HubLinks { hub: Some("/h?a,b".into()), topic: Some("/t".into()) }
    }

    #[test]
    fn a_header_may_have_other_links_and_several_relations() {
        let header = r#"</next>; rel=next, </h?a,b> ; title="hub"; REL=hub, </t>; rel="alternate self""#;
        assert_eq!(HubLinks::in_header(header), both());
    }

    #[test]
    fn only_a_feeds_own_links_count() {
        let links = "<a:link rel='hub' href='/h?a,b'/><a:link rel='self' href='/t'/>";
        let json = r#"{"version": "https://jsonfeed.org/version/1", "feed_url": "/t",
                       "hubs": [{"type": "rssCloud", "url": "/c"}, {"type": "WebSub", "url": "/h?a,b"}]}"#;
        let of = |text: &str| HubLinks::of(&Document::read(text, &ReadOptions::default()).unwrap());
        assert_eq!(of(&format!("<rss xmlns:a='a'><channel><link>/page</link>{links}</channel></rss>")), both());
        assert_eq!(of(json), both());
        assert_eq!(of(&format!("<feed xmlns:a='a'><entry>{links}</entry></feed>")), HubLinks::default());
    }
}
