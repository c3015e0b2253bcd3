//! The profiles that still have a document in a source's slow lane. Their later news from that source goes there too,
//! so that it keeps its order, and so that an end finds its warning.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;

use crate::model::{DocumentId, RevisionId, SourceId};
use crate::news::index::{engine_id, revision_of};
use crate::news::matching::Matched;
use crate::store::{self, Store};

#[derive(Default)]
pub struct Behind(Mutex<HashMap<SourceId, Waiting>>);

#[derive(Default)]
struct Waiting {
    documents: BTreeSet<DocumentId>,
    /// With the number of those documents.
    revisions: HashMap<RevisionId, usize>,
}

impl Behind {
    /// Those that must have this document in the slow lane: whoever was put off, and whoever is behind and concerned.
    pub async fn to_be_slow(&self, store: &Store, matched: &Matched) -> store::Result<HashSet<RevisionId>> {
        let source = matched.document.source;
        let mut slow = matched.put_off.clone();
        let oldest = self.0.lock().get(&source).and_then(|waiting| waiting.documents.first().copied());
        let Some(oldest) = oldest else { return Ok(slow) };
        let changes = store.read().await?.successors(oldest, matched.document.id).await?;

        let all = self.0.lock();
        let Some(Waiting { revisions, .. }) = all.get(&source) else { return Ok(slow) };
        // A profile that has been saved since is still behind.
        let changes = changes.into_iter().filter(|change| revisions.contains_key(&change.earlier));
        let successors: HashSet<_> = changes.map(|change| change.later).collect();

        // An end concerns whoever was warned, which is not known yet of these.
        if matched.meaning.verdicts.threads.iter().any(|thread| !thread.endings.is_empty()) {
            slow.extend(revisions.keys().chain(&successors));
        } else {
            let with_results = matched.matches.profiles().iter().copied().map(revision_of);
            slow.extend(
                with_results.filter(|revision| revisions.contains_key(revision) || successors.contains(revision)),
            );
        }
        Ok(slow)
    }

    pub fn add(&self, source: SourceId, document: DocumentId, revisions: &[RevisionId]) {
        let mut all = self.0.lock();
        let waiting = all.entry(source).or_default();
        waiting.documents.insert(document);
        for &revision in revisions {
            *waiting.revisions.entry(revision).or_default() += 1;
        }
    }

    pub fn remove(&self, source: SourceId, document: DocumentId, revisions: &[RevisionId]) {
        let mut all = self.0.lock();
        let Some(waiting) = all.get_mut(&source) else { return };
        for revision in revisions {
            match waiting.revisions.get_mut(revision) {
                Some(count @ 2..) => *count -= 1,
                _ => _ = waiting.revisions.remove(revision),
            }
        }
        waiting.documents.remove(&document);
        if waiting.documents.is_empty() {
            all.remove(&source);
        }
    }

    /// As the engine knows them.
    pub fn profiles(&self, source: SourceId) -> HashSet<u64> {
        let all = self.0.lock();
        all.get(&source).into_iter().flat_map(|waiting| waiting.revisions.keys()).copied().map(engine_id).collect()
    }

    /// How many of the source's documents wait.
    pub fn documents(&self, source: SourceId) -> usize {
        self.0.lock().get(&source).map_or(0, |waiting| waiting.documents.len())
    }
}
