//! Stores news: inbox items, and with each whatever delivery makes of it.
//!
//! Rows are written in batches under unique keys, and a document is marked done with its last batch or after it.
//! Only a newly inserted item is dispatched, so a replay after a crash changes nothing.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashSet;

use super::contents::Contents;
use super::index::revision_of;
use super::limits::ItemLimits;
use super::matching::Matched;
use super::remembered::drop_announced;
use super::result::{Judged, RawResult, owed};
use super::told;
use crate::delivery::{Dispatcher, News};
use crate::engine::Matches;
use crate::error::Result;
use crate::metrics::Metrics;
use crate::model::{DocumentId, Partitions, Time};
use crate::store::documents::Logged;
use crate::store::inbox::NewItem;
use crate::store::{Store, Transaction};
use crate::tasks::Signal;

/// Results in one transaction. More would be stored sooner, and keep other writers waiting longer.
const MOST_RESULTS: usize = 2048;
/// With `remember`, each fragment is a row too.
const MOST_KEYS: usize = 20_000;

pub struct Recorder {
    store: Store,
    partitions: Partitions,
    dispatcher: Dispatcher,
    metrics: Arc<Metrics>,
    recorded: Signal,
    contents: Contents,
    batch: Batch,
}

/// What the next transaction writes.
#[derive(Default)]
struct Batch {
    results: Vec<RawResult>,
    keys: usize,
    /// The documents all of whose results are here or stored.
    complete: Vec<DocumentId>,
}

impl Batch {
    fn is_full(&self) -> bool {
        self.results.len() == MOST_RESULTS || self.keys > MOST_KEYS
    }

    fn add(&mut self, result: RawResult) {
        if result.document.logged.remember {
            self.keys += result.fragments.len();
        }
        self.results.push(result);
    }
}

impl Recorder {
    pub fn new(
        store: Store,
        partitions: Partitions,
        limits: ItemLimits,
        dispatcher: Dispatcher,
        metrics: Arc<Metrics>,
        recorded: Signal,
    ) -> Self {
        let contents = Contents::new(limits);
        Self { store, partitions, dispatcher, metrics, recorded, contents, batch: Batch::default() }
    }

    /// Forgets what a failed attempt left unwritten. Its documents are still waiting in the log.
    pub(super) fn discard(&mut self) {
        self.batch = Batch::default();
        self.contents.forget_all();
    }

    /// Its last results wait for the next batch, or for [`Recorder::flush`].
    pub(super) async fn record(&mut self, Matched { document, matches, mut meaning }: Matched) -> Result<()> {
        self.note_stopped(&document, &matches).await?;
        // Who was told of its threads is read from the inbox.
        if meaning.verdicts.earlier_documents().iter().any(|earlier| self.batch.complete.contains(earlier)) {
            self.flush().await?;
        }
        told::load_history(&self.store, &mut meaning).await?;

        let mut results = Vec::new();
        for (ids, fragments) in matches.shared_results() {
            results.extend(ids.iter().map(|&id| (revision_of(id), fragments)));
        }
        told::load_askers(&self.store, &mut meaning, results.iter().map(|&(revision, _)| revision).collect()).await?;

        // An end goes to those who were warned, whether or not it matches their query.
        let no_fragments = Arc::default();
        let warned = told::load_warned(&self.store, document.id, &mut meaning, self.partitions).await?;
        results.extend(warned.into_iter().map(|revision| (revision, &no_fragments)));
        // In the order of the keys, so that pages fill one after another and replicas lock in one order.
        results.sort_unstable_by_key(|&(revision, fragments)| (revision, fragments.is_empty()));
        results.dedup_by_key(|&mut (revision, _)| revision);

        let document = Arc::new(Judged { has_known_items: meaning.has_known_items(), logged: document, meaning });
        for (revision, fragments) in results {
            if self.batch.is_full() {
                self.flush().await?;
            }
            self.batch.add(RawResult { document: Arc::clone(&document), revision, fragments: Arc::clone(fragments) });
        }
        self.batch.complete.push(document.logged.id);
        Ok(())
    }

    pub(super) async fn flush(&mut self) -> Result<()> {
        let Batch { results, complete, .. } = std::mem::take(&mut self.batch);
        if results.is_empty() && complete.is_empty() {
            return Ok(());
        }
        let mut transaction = self.store.write().await?;
        let added = if results.is_empty() { 0 } else { self.write(&mut transaction, &results).await? };
        if !complete.is_empty() {
            transaction.finish_documents(&complete, self.partitions).await?;
        }
        transaction.commit().await?;

        self.contents.forget(&complete);
        self.metrics.results.inc_by(added as u64);
        self.metrics.documents_matched.inc_by(complete.len() as u64);
        self.dispatcher.committed();
        self.recorded.broadcast();
        Ok(())
    }

    /// Gives the number of new inbox items.
    async fn write(&mut self, transaction: &mut Transaction, results: &[RawResult]) -> Result<usize> {
        let revisions: Vec<_> = results.iter().map(|result| result.revision).collect();
        let recipients = transaction.recipients(&revisions).await?;
        let mut results = owed(results, &recipients);
        drop_announced(transaction, &mut results).await?;
        told::add_earlier_contents(transaction, &mut results).await?;

        let now = Time::now();
        let items = results.iter().filter_map(|result| self.contents.assign(result, now)).collect();
        let added = add_to_inboxes(transaction, items).await?;
        self.contents.write(transaction, &added).await?;
        self.dispatcher.dispatch(transaction, &added, now).await?;
        Ok(added.len())
    }

    /// Tells the owners of the profiles that were stopped why.
    async fn note_stopped(&self, document: &Logged, matches: &Matches) -> Result<()> {
        let mut by_reason = BTreeMap::<_, Vec<_>>::new();
        for (id, reason) in matches.stopped() {
            by_reason.entry(reason).or_default().push(revision_of(id));
        }

        let source = &document.source_name;
        let accepted = document.created.timestamp();
        for (reason, revisions) in by_reason {
            let problem = format!("on the document of \"{source}\" from {accepted:.0}, it was {reason}");
            let mut transaction = self.store.write().await?;
            transaction.set_problem(&revisions, document.id, &problem).await?;
            transaction.commit().await?;
            self.metrics.profiles_stopped.inc_by(revisions.len() as u64);
        }
        Ok(())
    }
}

/// Gives those that were not there already.
async fn add_to_inboxes<'a>(transaction: &mut Transaction, mut items: Vec<News<'a>>) -> Result<Vec<News<'a>>> {
    let row = |news: &News| NewItem { item: news.item, subscriber: news.recipient.subscriber };
    let rows: Vec<_> = items.iter().map(row).collect();
    let added: HashSet<_> = transaction.add_items(&rows).await?.into_iter().collect();
    items.retain(|news| added.contains(&news.item.id));
    Ok(items)
}
