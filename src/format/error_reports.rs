//! Some servers answer 200 with an error in JSON. Taken for a version, it would make all of the next one look new.
//!
//! A document may well speak of an error or a fault, so a report is told by what it lacks.

use foldhash::HashSet;

use super::feed::{is_feed, root_name};
use super::records::{Element, JSON_ROOT, records};
use crate::xml::Document;
use crate::xml::tree::Tree;

/// As XML.
const LARGEST_REPORT: usize = 4096;
const ERRORS: [&str; 2] = ["error", "errors"];
const REMARKS: [&str; 3] = ["fault", "message", "detail"];
/// Good answers have these as well as reports.
const ENVELOPE: [&str; 6] = ["status", "code", "success", "ok", "timestamp", "path"];

/// Short JSON of no known format that has an error or a remark.
pub struct Suspect {
    pub says: String,
    names_an_error: bool,
    data: HashSet<String>,
}

impl Suspect {
    pub fn of(document: &Document) -> Option<Self> {
        if document.body().len() > LARGEST_REPORT || root_name(document) != JSON_ROOT || is_feed(document) {
            return None;
        }
        let tree = Tree::whole(document).ok().filter(|tree| records(tree).is_empty())?;
        let root = Element::root(&tree);
        let text_of = |name: &&str| root.field(name).filter(|text| !matches!(&**text, "false" | "0"));
        let error = ERRORS.iter().find_map(text_of);
        Some(Self {
            names_an_error: error.is_some(),
            says: error.or_else(|| REMARKS.iter().find_map(text_of))?.into_owned(),
            data: data_of(root).map(String::from).collect(),
        })
    }

    /// It is one if it has none of the data of the version that it would replace, or else is nothing but an error.
    pub fn is_a_report(&self, current: Option<&Document>) -> bool {
        let Some(tree) = current.and_then(|current| Tree::whole(current).ok()) else {
            return self.names_an_error && self.data.is_empty();
        };
        let mut earlier = data_of(Element::root(&tree)).peekable();
        earlier.peek().is_some() && !earlier.any(|name| self.data.contains(name))
    }
}

/// The names of its members.
fn data_of<'t>(root: Element<'t, '_>) -> impl Iterator<Item = &'t str> {
    let is_data = |name: &&str| !ERRORS.contains(name) && !REMARKS.contains(name) && !ENVELOPE.contains(name);
    root.children().map(Element::name).filter(is_data)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::ReadOptions;

    fn is_a_report(text: &str, current: Option<&str>) -> bool {
        let read = |text| Document::read(text, &ReadOptions::default()).unwrap();
        Suspect::of(&read(text)).is_some_and(|suspect| suspect.is_a_report(current.map(read).as_ref()))
    }

    #[test]
    fn a_report_has_none_of_the_sources_data() {
        let rows = Some(r#"{"status": "ok", "rows": [1, 2]}"#);
        assert!(is_a_report(r#"{"status": "failed", "message": "Slow down", "help": "/limits"}"#, rows));
        assert!(is_a_report(r#"{"error": {"code": "quota"}}"#, None));
        assert!(!is_a_report(r#"{"status": "ok"}"#, rows));
    }

    #[test]
    fn a_document_may_speak_of_an_error() {
        let stuck = r#"{"lift": "North", "error": "door stuck"}"#;
        assert!(!is_a_report(stuck, Some(r#"{"lift": "North", "floor": 3}"#)) && !is_a_report(stuck, None));
        assert!(!is_a_report(r#"{"status": "down", "error": "disk full"}"#, Some(r#"{"status": "up"}"#)));
        assert!(!is_a_report(r#"{"message": "School is closed"}"#, None));
    }
}
