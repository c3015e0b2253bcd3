//! What is new in the answer of an event URL. All of an event is news, so the records listed before are cut out.

use foldhash::HashSet;
use url::Url;

use super::source::links_to_follow;
use crate::format::feed::is_feed;
use crate::format::records::{Mark, records};
use crate::xml::tree::Tree;
use crate::xml::{Document, DocumentError};

/// Of those that have dropped out. Caches make them come and go.
const MOST_UNLISTED: usize = 500;

pub struct Unseen {
    pub event: Option<Document>,
    /// In the order in which to follow them.
    pub links: Vec<String>,
    /// For the next answer.
    pub seen: Vec<Mark>,
}

impl Unseen {
    /// `base` is given for a source that follows links.
    pub fn of(document: Document, seen_before: &[Mark], base: Option<&Url>) -> Result<Self, DocumentError> {
        let records = records(&Tree::whole(&document)?);
        let mut seen: Vec<_> = records.iter().map(|record| record.fingerprint).collect();
        let listed: HashSet<_> = seen.iter().copied().collect();
        seen.extend(seen_before.iter().filter(|mark| !listed.contains(mark)).take(MOST_UNLISTED));

        let known: HashSet<_> = seen_before.iter().collect();
        let (old, new): (Vec<_>, Vec<_>) = records.iter().partition(|record| known.contains(&record.fingerprint));
        let is_list = is_feed(&document);
        // A document of no known format has no records, and is new as a whole.
        if new.is_empty() && (is_list || !old.is_empty()) {
            return Ok(Self { event: None, links: Vec::new(), seen });
        }

        let rest = document.body_without(old.iter().map(|record| record.span.clone()).collect());
        let event = document.edited(rest, Vec::new());
        let links = base.map(|base| links_to_follow(&event, base)).unwrap_or_default();
        // An index is followed for its documents. But an entry that has none, such as a tombstone, must not be lost.
        let is_all_linked = is_list && links.len() >= new.len();
        Ok(Self { event: (!is_all_linked).then_some(event), links, seen })
    }
}
