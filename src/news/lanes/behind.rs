//! The revisions that still have a document in a source's slow lane. Their later news from that source goes there too,
//! so that it keeps its order, and so that an end finds its warning.

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;

use crate::model::{RevisionId, SourceId};
use crate::news::index::revision_of;
use crate::news::matching::Matched;

/// With the number of those documents.
#[derive(Default)]
pub struct Behind(Mutex<HashMap<SourceId, HashMap<RevisionId, usize>>>);

impl Behind {
    /// Those that must have this document in the slow lane: whoever was put off, and whoever is behind and concerned.
    pub fn to_be_slow(&self, matched: &Matched) -> HashSet<RevisionId> {
        let mut slow = matched.put_off.clone();
        let all = self.0.lock();
        let Some(behind) = all.get(&matched.document.source) else { return slow };

        // An end concerns whoever was warned, which is not known yet of these.
        if matched.meaning.verdicts.threads.iter().any(|thread| !thread.endings.is_empty()) {
            slow.extend(behind.keys());
        } else {
            let with_results = matched.matches.profiles().iter().copied().map(revision_of);
            slow.extend(with_results.filter(|revision| behind.contains_key(revision)));
        }
        slow
    }

    pub fn add(&self, source: SourceId, revisions: &[RevisionId]) {
        let mut all = self.0.lock();
        let behind = all.entry(source).or_default();
        for &revision in revisions {
            *behind.entry(revision).or_default() += 1;
        }
    }

    pub fn remove(&self, source: SourceId, revisions: &[RevisionId]) {
        let mut all = self.0.lock();
        let Some(behind) = all.get_mut(&source) else { return };
        for revision in revisions {
            match behind.get_mut(revision) {
                Some(count @ 2..) => *count -= 1,
                _ => _ = behind.remove(revision),
            }
        }
        if behind.is_empty() {
            all.remove(&source);
        }
    }
}
