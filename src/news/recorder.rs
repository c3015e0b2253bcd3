//! Stores news: inbox items, and with each whatever delivery makes of it.
//!
//! Rows are written in batches under unique keys, and a document is marked done with its last batch or after it.
//! Only a newly inserted item is dispatched, so a replay after a crash changes nothing.

use std::sync::Arc;

use foldhash::HashSet;
use tokio::sync::Mutex;

use super::contents::Contents;
use super::index::{ProfileIndex, revision_of};
use super::limits::ItemLimits;
use super::matching::Matched;
use super::remembered::drop_announced;
use super::result::{Judged, RawResult, owed};
use super::stops::Stops;
use super::told;
use crate::delivery::{Dispatcher, News};
use crate::error::Result;
use crate::metrics::Metrics;
use crate::model::{DocumentId, Partitions, RevisionId, Time};
use crate::store::inbox::NewItem;
use crate::store::{Store, Transaction};
use crate::tasks::Signal;

/// Results in one transaction. More would be stored sooner, and keep other writers waiting longer.
const MOST_RESULTS: usize = 2048;
/// With `remember`, each fragment is a row too.
const MOST_KEYS: usize = 20_000;
/// Of the fragments that no earlier result of their document had.
const MOST_BYTES: usize = 2 << 20;

/// What all of a node's recorders share.
pub struct Recording {
    pub store: Store,
    pub partitions: Partitions,
    pub index: Arc<ProfileIndex>,
    pub limits: ItemLimits,
    pub dispatcher: Dispatcher,
    pub stops: Stops,
    pub metrics: Arc<Metrics>,
    pub recorded: Signal,
    /// Recorders take turns, so that any other writer waits for one batch at most.
    pub turn: Mutex<()>,
}

/// For the documents of one source. After an error it must be dropped. Its documents are still waiting in the log.
pub struct Recorder<'a> {
    shared: &'a Recording,
    contents: Contents,
    batch: Batch,
}

/// What the next transaction writes.
#[derive(Default)]
struct Batch {
    results: Vec<RawResult>,
    keys: usize,
    bytes: usize,
    /// The documents all of whose results are here or stored.
    complete: Vec<DocumentId>,
}

impl Batch {
    fn is_full(&self) -> bool {
        self.results.len() == MOST_RESULTS || self.keys > MOST_KEYS || self.bytes > MOST_BYTES
    }

    fn add(&mut self, result: RawResult) {
        if result.document.logged.remember {
            self.keys += result.fragments.len();
        }
        self.results.push(result);
    }
}

impl Recording {
    pub(super) fn recorder(&self) -> Recorder<'_> {
        Recorder { shared: self, contents: Contents::new(self.limits), batch: Batch::default() }
    }
}

impl Recorder<'_> {
    /// For the revisions that count. Its last results wait for the next batch, or for [`Recorder::flush`].
    pub(super) async fn record(&mut self, matched: Matched, counts: impl Fn(RevisionId) -> bool) -> Result<()> {
        let Matched { document, matches, mut meaning, .. } = matched;
        let Recording { store, partitions, limits, stops, .. } = self.shared;
        stops.note(&document, &matches, &counts).await?;
        // Who was told of its threads is read from the inbox.
        if meaning.verdicts.earlier_documents().iter().any(|earlier| self.batch.complete.contains(earlier)) {
            self.flush().await?;
        }
        told::load_history(store, &mut meaning).await?;

        let mut results = Vec::new();
        for (ids, fragments) in matches.shared_results() {
            results.extend(ids.iter().map(|&id| (revision_of(id), fragments)));
        }
        told::load_askers(store, &mut meaning, results.iter().map(|&(revision, _)| revision).collect()).await?;

        // An end goes to those who were warned, whether or not it matches their query.
        let no_fragments = Arc::default();
        let warned = told::load_warned(store, document.id, &mut meaning, *partitions).await?;
        results.extend(warned.into_iter().map(|revision| (revision, &no_fragments)));
        results.retain(|&(revision, _)| counts(revision));
        // Urgent ones first, and else in the order of the keys: pages fill one after another, and replicas lock in
        // one order.
        results.sort_unstable_by_key(|&(revision, fragments)| (revision, fragments.is_empty()));
        results.dedup_by_key(|&mut (revision, _)| revision);
        let (urgent, others): (Vec<_>, Vec<_>) = {
            let urgent = self.shared.index.urgent.read();
            results.into_iter().partition(|(revision, _)| urgent.contains(revision))
        };

        let document = Arc::new(Judged { has_known_items: meaning.has_known_items(), logged: document, meaning });
        let mut lists_seen = HashSet::default();
        for (revision, fragments) in urgent.into_iter().chain(others) {
            if self.batch.is_full() {
                self.flush().await?;
            }
            if lists_seen.insert(fragments.as_ptr().addr()) {
                let bytes: usize = fragments.iter().map(|fragment| fragment.as_str().len()).sum();
                self.batch.bytes += bytes.min(limits.bytes);
            }
            self.batch.add(RawResult { document: Arc::clone(&document), revision, fragments: Arc::clone(fragments) });
        }
        Ok(())
    }

    /// For a document all of whose results are recorded. It is marked done with the next batch.
    pub(super) fn complete(&mut self, document: DocumentId) {
        self.batch.complete.push(document);
    }

    pub(super) async fn flush(&mut self) -> Result<()> {
        let Batch { results, complete, .. } = std::mem::take(&mut self.batch);
        if results.is_empty() && complete.is_empty() {
            // Finding no results is progress too.
            self.shared.recorded.broadcast();
            return Ok(());
        }
        let _turn = self.shared.turn.lock().await;
        let mut transaction = self.shared.store.write().await?;
        let added = self.write(&mut transaction, &results).await?;
        if !complete.is_empty() {
            transaction.finish_documents(&complete, self.shared.partitions).await?;
        }
        transaction.commit().await?;

        self.contents.forget(&complete);
        self.shared.metrics.results.inc_by(added as u64);
        self.shared.metrics.documents_matched.inc_by(complete.len() as u64);
        self.shared.dispatcher.committed();
        self.shared.recorded.broadcast();
        Ok(())
    }

    /// Gives the number of new inbox items.
    async fn write(&mut self, transaction: &mut Transaction, results: &[RawResult]) -> Result<usize> {
        let Some(source) = results.first().map(|result| result.document.logged.source) else { return Ok(0) };
        let revisions: Vec<_> = results.iter().map(|result| result.revision).collect();
        let recipients = transaction.recipients(&revisions).await?;
        let mut results = owed(results, &recipients);
        drop_announced(transaction, &mut results).await?;
        told::add_earlier_contents(transaction, &mut results).await?;

        let now = Time::now();
        let items = results.iter().filter_map(|result| self.contents.assign(result, now)).collect();
        let added = add_to_inboxes(transaction, items).await?;
        self.contents.write(transaction, &added).await?;
        self.shared.dispatcher.dispatch(transaction, source, &added, now).await?;
        Ok(added.len())
    }
}

/// Gives those that were not there already.
async fn add_to_inboxes<'a>(transaction: &mut Transaction, mut items: Vec<News<'a>>) -> Result<Vec<News<'a>>> {
    let row = |news: &News| NewItem { item: news.item, subscriber: news.recipient.subscriber };
    let rows: Vec<_> = items.iter().map(row).collect();
    let known = transaction.add_items(&rows).await?;
    items.retain(|news| !known.contains(&news.item.id));
    Ok(items)
}
