//! Who is concerned by some areas of a warning and not by others. Only a profile's own query can say, so the warning
//! is matched again without the other areas.

use std::ops::Range;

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
    let mut cuts: Vec<&Range<u32>> = excerpt.cuts.iter().collect();
    for record in &verdicts.records {
        if record.span == excerpt.record {
            cuts.extend(record.parts.iter().map(|part| &part.span).filter(|span| !excerpt.parts.contains(span)));
        } else {
            cuts.push(&record.span);
        }
    }
    cuts.sort_unstable_by_key(|cut| cut.start);

    let body = document.body();
    let mut kept = String::new();
    let mut from = 0;
    for cut in cuts {
        kept += body.get(from..cut.start as usize).unwrap_or_default();
        from = from.max(cut.end as usize);
    }
    kept += body.get(from..).unwrap_or_default();
    Document::from_checked(kept)
}
