//! Who is concerned by some areas of a warning and not by others. Only a profile's own query can say, so the warning
//! is matched again without the other areas.

use foldhash::{HashMap, HashSet};

use crate::model::RevisionId;
use crate::store::verdicts::{Excerpt, Verdicts};
use crate::xml::Document;

/// The revisions that match each excerpt. One whose document is pruned is missing.
#[derive(Default)]
pub struct ExcerptMatches(pub HashMap<Excerpt, HashSet<RevisionId>>);

impl ExcerptMatches {
    pub fn concerns(&self, excerpt: &Excerpt, revision: RevisionId) -> Option<bool> {
        Some(self.0.get(excerpt)?.contains(&revision))
    }
}

pub fn excerpts_of(verdicts: &Verdicts) -> HashSet<&Excerpt> {
    let endings = verdicts.threads.iter().flat_map(|thread| &thread.endings);
    let of_endings = endings.flat_map(|ending| ending.ended.iter().flatten().chain(&ending.live));
    let is_changed = verdicts.records.iter().filter(|record| !record.is_unchanged);
    of_endings.chain(is_changed.filter_map(|record| record.live_share.as_ref())).collect()
}

/// `document` and `verdicts` are those of the excerpt's own document.
pub fn cut_out(excerpt: &Excerpt, document: &Document, verdicts: &Verdicts) -> Document {
    let mut cuts = excerpt.cuts.clone();
    for record in &verdicts.records {
        if record.span == excerpt.record {
            let spans = record.parts.iter().map(|part| part.span.clone());
            cuts.extend(spans.filter(|span| !excerpt.parts.contains(span)));
        } else {
            cuts.push(record.span.clone());
        }
    }
    Document::from_checked(document.body_without(cuts))
}
