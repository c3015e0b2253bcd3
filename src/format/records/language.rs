//! The language that a document says that it is written in. A CAP `info` names its own.

use super::element::Element;
use crate::profile::preferences::Language;
use crate::xml::tree::{DOCUMENT, Tree};

pub fn of_document(tree: &Tree) -> Option<Language> {
    let root = Element { tree, id: DOCUMENT }.children().next()?;
    let declared = root.attribute("xml:lang").or_else(|| root.child("channel").unwrap_or(root).field("language"));
    Language::parse(&declared?)
}

/// That of its heading, or else its own.
pub fn of_record(record: Element) -> Option<Language> {
    let heading = record.children().find(|child| matches!(child.name(), "title" | "Summary"));
    let declared = heading.into_iter().chain([record]).find_map(|element| element.attribute("xml:lang"));
    let of_a_json_item = || if record.name() == "items" { record.field("language") } else { None };
    Language::parse(&declared.or_else(of_a_json_item)?)
}
