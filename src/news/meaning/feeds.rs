//! Takes out the fragments that the version before did not give, but that are no news all the same.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Meaning;
use super::trace::traces;
use crate::engine::{Fragment, Matches};
use crate::model::{DocumentId, RevisionId, Serial};
use crate::news::index::revision_of;
use crate::store::verdicts::{Novelty, RecordVerdict, Verdicts};

/// How profiles fared on earlier documents of the source.
#[derive(Default)]
pub struct Earlier {
    /// Of the items that this document edits, what each revision got before the edit.
    matched: HashMap<RevisionId, Vec<Given>>,
    /// The version before gave these nothing to take away, since it ran over their budget.
    stopped: HashSet<RevisionId>,
}

#[derive(Clone, Copy)]
struct Given {
    item: Serial,
    /// The fragment's KEY, or else its digest.
    identity: u128,
}

/// The edited items, by the document that last had each.
pub fn edited_since(verdicts: &Verdicts) -> HashMap<DocumentId, HashSet<Serial>> {
    let mut edited = HashMap::<_, HashSet<_>>::default();
    for entry in verdicts.records.iter().filter_map(|record| record.entry) {
        if let Novelty::EditedSince(document) = entry.novelty {
            edited.entry(document).or_default().extend(entry.item);
        }
    }
    edited
}

impl Earlier {
    pub fn note_stopped(&mut self, previous: &Matches) {
        self.stopped.extend(previous.stopped().map(|(id, _)| revision_of(id)));
    }

    /// `matches` and `verdicts` are those of the document that last had these items.
    pub fn note_matched(&mut self, edited: &HashSet<Serial>, matches: &Matches, verdicts: &Verdicts) {
        let items_in = |fragments: &[Fragment]| {
            let mut given = Vec::new();
            for fragment in fragments {
                let traces = traces(fragment, &verdicts.records).into_iter();
                let items = traces.filter_map(|trace| verdicts.records[trace.record].entry?.item);
                given.extend(
                    items
                        .filter(|item| edited.contains(item))
                        .map(|item| Given { item, identity: fragment.identity() }),
                );
            }
            given
        };

        let mut by_list = HashMap::default();
        for (ids, fragments) in matches.results() {
            let items = by_list.entry(fragments.as_ptr()).or_insert_with(|| items_in(fragments));
            if !items.is_empty() {
                for &id in ids {
                    self.matched.entry(revision_of(id)).or_default().extend_from_slice(items);
                }
            }
        }
    }
}

impl Meaning {
    /// Whether [`Self::without_known`] can change anything.
    pub fn has_known_items(&self) -> bool {
        let is_known = |record: &RecordVerdict| record.entry.is_some_and(|entry| entry.novelty != Novelty::New);
        !self.earlier.stopped.is_empty() || self.verdicts.records.iter().any(is_known)
    }

    pub fn without_known(
        &self,
        fragments: &Arc<[Fragment]>,
        revision: RevisionId,
        once_per_item: bool,
    ) -> Arc<[Fragment]> {
        let was_stopped = self.earlier.stopped.contains(&revision);
        let matched = self.earlier.matched.get(&revision).map_or(&[][..], Vec::as_slice);
        let is_known = |fragment: &Fragment, record: &RecordVerdict| {
            let is_same =
                |given: &Given| once_per_item || (self.verdicts.is_remembered && given.identity == fragment.identity());
            let is_known_entry = record.entry.is_some_and(|entry| match entry.novelty {
                Novelty::New => false,
                Novelty::Known => once_per_item || self.verdicts.is_remembered,
                Novelty::EditedSince(_) => matched.iter().any(|given| Some(given.item) == entry.item && is_same(given)),
            });
            is_known_entry || (record.is_unchanged && (was_stopped || (once_per_item && record.entry.is_some())))
        };
        let is_news = |fragment: &&Fragment| {
            let traces = traces(fragment, &self.verdicts.records);
            traces.is_empty() || traces.iter().any(|trace| !is_known(fragment, &self.verdicts.records[trace.record]))
        };

        let news: Vec<_> = fragments.iter().filter(is_news).cloned().collect();
        if news.len() == fragments.len() { Arc::clone(fragments) } else { news.into() }
    }
}
