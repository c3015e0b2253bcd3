//! A hub may push only a feed's new entries. With the others put back, they are a version like any that is polled.

use foldhash::HashSet;

use super::json_feed;
use super::records::{Element, JSON_ROOT, Mark, mark, records};
use crate::xml::tag::Tag;
use crate::xml::tree::Tree;

const XML_ENTRIES: [&str; 3] = ["entry", "item", "deleted-entry"];

struct Entry<'t, 'd> {
    element: Element<'t, 'd>,
    /// It takes the place of any entry with which it shares one.
    marks: Vec<Mark>,
}

/// The feed with the pushed entries first. `None` if there are none, or they are those of another kind of feed.
pub fn with_entries(feed: &Tree, pushed: &Tree) -> Option<String> {
    let root = Element::root(feed);
    let pushed_root = Element::root(pushed);
    let is_lone_entry = (root.name(), pushed_root.name()) == ("feed", "entry");
    if root.name() != pushed_root.name() && !is_lone_entry {
        return None;
    }
    let new = if is_lone_entry { identified(pushed, [pushed_root]) } else { entries(pushed_root)? };
    let old = entries(root)?;

    let list = list_in(root)?;
    let node = feed.node(list.id);
    let is_self_closing = node.content_start == node.end;
    if new.is_empty() || is_self_closing {
        return None;
    }
    let first = old.first().map_or(node.content_end, |entry| entry.element.span().start);
    let mut text = feed.slice(root.span().start..first).to_owned();
    let declared: Vec<_> = declarations_from(Some(list)).collect();
    for entry in &new {
        write(&mut text, entry.element, &declared);
    }

    let replacing: HashSet<_> = new.iter().flat_map(|entry| &entry.marks).collect();
    let mut copied = first;
    for replaced in old.iter().filter(|entry| entry.marks.iter().any(|mark| replacing.contains(mark))) {
        text += feed.slice(copied..replaced.element.span().start);
        copied = replaced.element.span().end;
    }
    Some(text + feed.slice(copied..root.span().end))
}

fn list_in<'t, 'd>(root: Element<'t, 'd>) -> Option<Element<'t, 'd>> {
    if root.name() == "rss" { root.child("channel") } else { Some(root) }
}

fn entries<'t, 'd>(root: Element<'t, 'd>) -> Option<Vec<Entry<'t, 'd>>> {
    let names: &[&str] = if root.name() == JSON_ROOT { &[json_feed::ENTRY] } else { &XML_ENTRIES };
    Some(identified(root.tree, list_in(root)?.children().filter(|child| names.contains(&child.name()))))
}

/// `elements` are in document order.
fn identified<'t, 'd>(tree: &Tree, elements: impl IntoIterator<Item = Element<'t, 'd>>) -> Vec<Entry<'t, 'd>> {
    let mut records = records(tree).into_iter().peekable();
    let identify = |element: Element<'t, 'd>| {
        let mut marks = vec![mark([element.as_written()])];
        while let Some(record) = records.next_if(|record| record.span.start < element.span().end) {
            marks.extend(record.entry.into_iter().flat_map(|entry| entry.identities));
            marks.extend(record.alert.map(|alert| alert.identifier));
        }
        Entry { element, marks }
    };
    elements.into_iter().map(identify).collect()
}

/// The name and the raw value of each declaration of a namespace, from this element up.
fn declarations_from<'t>(innermost: Option<Element<'t, '_>>) -> impl Iterator<Item = (&'t str, &'t str)> {
    std::iter::successors(innermost, |element| element.parent()).flat_map(own_declarations)
}

fn own_declarations<'t>(element: Element<'t, '_>) -> impl Iterator<Item = (&'t str, &'t str)> {
    let declarations = start_tag(element).attributes().filter(|attribute| attribute.declared_prefix().is_some());
    declarations.map(|attribute| (attribute.name, attribute.raw))
}

fn start_tag<'t>(element: Element<'t, '_>) -> Tag<'t> {
    let node = element.tree.node(element.id);
    Tag(element.tree.slice(node.start..node.content_start))
}

/// With the declarations that it had around it, and that are not `declared` around its new place.
fn write(text: &mut String, entry: Element, declared: &[(&str, &str)]) {
    let (opening, rest) = entry.as_written().split_at("<".len() + start_tag(entry).name().len());
    text.push_str(opening);
    let mut names: HashSet<_> = own_declarations(entry).map(|(name, _)| name).collect();
    for (name, raw) in declarations_from(entry.parent()) {
        if names.insert(name) && !declared.contains(&(name, raw)) {
            text.extend([" ", name, "=\"", &raw.replace('"', "&quot;"), "\""]);
        }
    }
    text.push_str(rest);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::{Document, ReadOptions};

    fn merged(feed: &str, pushed: &str) -> Option<String> {
        let [feed, pushed] = [feed, pushed].map(|text| Document::read(text, &ReadOptions::default()).unwrap());
        with_entries(&Tree::whole(&feed).unwrap(), &Tree::whole(&pushed).unwrap())
    }

    #[test]
    fn an_edited_entry_takes_the_place_of_the_old_one_and_the_rest_stay() {
        let item =
            |id, text| format!("<item><guid>{id}</guid><title>{id}</title><description>{text}</description></item>");
        let rss =
            |items: &[String]| format!("<rss><channel><title>T</title>{}<ttl>5</ttl></channel></rss>", items.concat());
        let merged = merged(&rss(&[item(1, "a"), item(2, "b")]), &rss(&[item(3, "c"), item(2, "B")]));
        assert_eq!(merged.unwrap(), rss(&[item(3, "c"), item(2, "B"), item(1, "a")]));
    }

    #[test]
    fn an_entry_brings_the_prefixes_that_the_feed_lacks() {
        let merged = merged("<feed xmlns='a'></feed>", "<feed xmlns='a' xmlns:m='m'><entry><m:x/></entry></feed>");
        assert_eq!(merged.unwrap(), "<feed xmlns='a'><entry xmlns:m=\"m\"><m:x/></entry></feed>");
    }

    #[test]
    fn only_entries_of_its_own_kind_fit_a_feed() {
        assert_eq!(merged("<feed></feed>", "<entry/>").unwrap(), "<feed><entry/></feed>");
        assert_eq!(merged("<rss><channel></channel></rss>", "<feed><entry/></feed>"), None);
        assert_eq!(merged("<feed></feed>", "<feed><title>Ping</title></feed>"), None);
    }
}
