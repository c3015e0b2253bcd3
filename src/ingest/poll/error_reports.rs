//! Some servers answer 200 with an error in JSON. Taken for a version, it would make all of the next one look new.

use super::fetch::Failure;
use super::source::Poll;
use crate::format::feed::{is_feed, root_name};
use crate::format::records::{Element, JSON_ROOT, records};
use crate::xml::Document;
use crate::xml::text::shown;
use crate::xml::tree::Tree;

/// As XML.
const LARGEST_REPORT: usize = 4096;
const ERRORS: [&str; 3] = ["error", "errors", "fault"];
/// A document may well have these, so they count only where the source has had XML.
const REMARKS: [&str; 2] = ["message", "detail"];

impl Poll<'_> {
    pub async fn refuse_error_report(&self, document: &Document) -> Result<(), Failure> {
        let mut said = says(document, &ERRORS);
        if said.is_none()
            && let Some(remark) = says(document, &REMARKS)
            && let Some(version) = self.source.version
        {
            let current = self.intake.documents.get(version).await.map_err(crate::error::Error::from)?;
            said = current.is_some_and(|current| root_name(&current) != JSON_ROOT).then_some(remark);
        }
        match said {
            Some(said) => {
                Err(format!("the server sent an error in JSON, in place of a document: {:?}", shown(&said)).into())
            }
            None => Ok(()),
        }
    }
}

/// What one of these members says, in short JSON of no known format.
fn says(document: &Document, members: &[&str]) -> Option<String> {
    if document.body().len() > LARGEST_REPORT || root_name(document) != JSON_ROOT || is_feed(document) {
        return None;
    }
    let tree = Tree::whole(document).ok().filter(|tree| records(tree).is_empty())?;
    let root = Element::root(&tree);
    let mut texts = members.iter().filter_map(|name| root.field(name));
    texts.find(|text| !matches!(&**text, "false" | "0")).map(String::from)
}
