//! Some servers answer 200 with an error in JSON. Taken for a version, it would make all of the next one look new.
//!
//! A document may well speak of an error too. In doubt it is taken, since a repeat only annoys.

use foldhash::HashSet;

use super::feed::{is_feed, root_name};
use super::records::{Element, JSON_ROOT, records};
use crate::xml::Document;
use crate::xml::tree::Tree;

/// As XML.
const LARGEST_REPORT: usize = 4096;
const ERRORS: [&str; 2] = ["error", "errors"];
/// SOAP's word for an error, if it is an object. As a text, it is likelier to be a lift's.
const FAULT: &str = "fault";
const REMARKS: [&str; 3] = ["message", "detail", "reason"];
/// Any member whose name has one of these words is about the answer, and none of its data.
const ENVELOPE: [&str; 9] =
    ["error", "message", "detail", "reason", "status", "code", "success", "request", "timestamp"];

/// Short JSON of no known format that has an error or a remark.
pub struct Suspect {
    pub says: String,
    sign: Sign,
    members: HashSet<String>,
}

#[derive(PartialEq)]
enum Sign {
    Remark,
    Error,
    /// `"error": true`, or a fault.
    Failure,
}

impl Suspect {
    pub fn of(document: &Document) -> Option<Self> {
        if document.body().len() > LARGEST_REPORT || root_name(document) != JSON_ROOT || is_feed(document) {
            return None;
        }
        let tree = Tree::whole(document).ok().filter(|tree| records(tree).is_empty())?;
        let root = Element::root(&tree);
        let text_of = |name: &&str| root.field(name).filter(|text| !matches!(&**text, "false" | "0"));
        let fault = root.child(FAULT).filter(|fault| fault.children().next().is_some());
        let (sign, says) = match (ERRORS.iter().find_map(text_of), fault) {
            (_, Some(fault)) => (Sign::Failure, fault.text()),
            (Some(error), _) if error == "true" => (Sign::Failure, REMARKS.iter().find_map(text_of).unwrap_or(error)),
            (Some(error), _) => (Sign::Error, error),
            (None, None) => (Sign::Remark, REMARKS.iter().find_map(text_of)?),
        };
        Some(Self { says: says.into_owned(), sign, members: members_of(root).map(String::from).collect() })
    }

    /// `current` is the version that it would replace.
    pub fn is_a_report(&self, current: Option<&Document>) -> bool {
        let Some((current, Ok(tree))) = current.map(|current| (current, Tree::whole(current))) else {
            let has_data = self.members.iter().any(|name| is_data(name));
            return self.sign == Sign::Failure || (self.sign == Sign::Error && !has_data);
        };
        // An empty list leaves no element, so in other JSON a remark may be all that a good answer seems to have.
        let is_other_json = root_name(current) == JSON_ROOT && !is_feed(current) && records(&tree).is_empty();
        if self.sign == Sign::Remark && is_other_json {
            return false;
        }

        let (data, envelope): (Vec<_>, Vec<_>) = members_of(Element::root(&tree)).partition(|name| is_data(name));
        let telling = if data.is_empty() { envelope } else { data };
        if telling.is_empty() {
            return self.is_a_report(None);
        }
        !telling.iter().any(|name| self.members.contains(*name))
    }
}

fn members_of<'t>(root: Element<'t, '_>) -> impl Iterator<Item = &'t str> {
    root.children().map(Element::name)
}

fn is_data(member: &str) -> bool {
    !ENVELOPE.iter().any(|word| member.contains(word))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::ReadOptions;

    const ROWS: Option<&str> = Some(r#"{"request_id": 1, "message": "OK", "rows": [1, 2]}"#);

    fn is_a_report(text: &str, current: Option<&str>) -> bool {
        let read = |text| Document::read(text, &ReadOptions::default()).unwrap();
        Suspect::of(&read(text)).is_some_and(|suspect| suspect.is_a_report(current.map(read).as_ref()))
    }

    #[test]
    fn an_error_without_the_sources_data_is_a_report() {
        assert!(is_a_report(r#"{"request_id": 2, "error": "Slow down", "help": "/limits"}"#, ROWS));
        assert!(is_a_report(r#"{"error": "quota"}"#, Some(r#"{"message": "School is closed"}"#)));
        for alone in [r#"{"error": {"code": 9}}"#, r#"{"error": true, "help": "/"}"#, r#"{"fault": {"code": 9}}"#] {
            assert!(is_a_report(alone, None) && is_a_report(alone, Some("[]")), "{alone}");
        }
    }

    #[test]
    fn a_mere_flag_is_explained_by_the_remark_beside_it() {
        let report = Document::read(r#"{"error": true, "reason": "limit"}"#, &ReadOptions::default()).unwrap();
        assert_eq!(Suspect::of(&report).unwrap().says, "limit");
    }

    #[test]
    fn a_remark_is_a_report_only_in_place_of_xml_or_a_known_format() {
        let remark = r#"{"message": "Slow down"}"#;
        assert!(is_a_report(remark, Some("<rows><row/></rows>")));
        assert!(is_a_report(remark, Some(r#"{"type": "FeatureCollection", "features": []}"#)));
        assert!(!is_a_report(r#"{"message": "OK", "rows": []}"#, ROWS) && !is_a_report(remark, None));
    }

    #[test]
    fn a_document_may_speak_of_an_error() {
        let stuck = r#"{"lift": "North", "error": "door stuck"}"#;
        assert!(!is_a_report(stuck, Some(r#"{"lift": "North", "floor": 3}"#)) && !is_a_report(stuck, None));
        assert!(!is_a_report(r#"{"status": "down", "error": "disk full"}"#, Some(r#"{"status": "up"}"#)));
    }
}
