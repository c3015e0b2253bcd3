//! Puts a checked document into the log, with the verdicts on its records.

use std::sync::Arc;
use std::time::Duration;

use url::Url;

use super::feed_items::Memory;
use super::judge::Judge;
use super::kind::SourceKind;
use super::threads::Ledger;
use crate::error::Result;
use crate::format::feed::is_feed;
use crate::format::records::{Record, records, records_except};
use crate::model::{DocumentId, Time};
use crate::profile::address::without_secrets;
use crate::store::documents::{DocumentKind, NewDocument};
use crate::store::sources::Source;
use crate::store::verdicts::Verdicts;
use crate::store::{DocumentCache, Transaction};
use crate::xml::tree::Tree;
use crate::xml::{Document, DocumentError};

/// A document with all that can be worked out before the transaction that logs it.
pub struct Checked {
    pub document: Document,
    records: Vec<Record>,
    /// How long its source remembers an item.
    retention: Duration,
}

impl Checked {
    /// It reads the whole document, so it belongs on a processor.
    /// `current` has the verdicts on the version that it is likely to replace.
    pub fn of(document: Document, current: &Verdicts, retention: Duration) -> std::result::Result<Self, DocumentError> {
        let records = records_except(&Tree::whole(&document)?, &current.fingerprints());
        Ok(Self { document, records, retention })
    }
}

/// A document in the log, once its transaction is committed.
pub struct Appended {
    pub id: DocumentId,
    pub verdicts: Arc<Verdicts>,
}

/// The transaction must have taken the tick of `id`, and after that locked `source`.
pub(super) async fn log(
    transaction: &mut Transaction,
    source: &Source,
    id: DocumentId,
    kind: &DocumentKind,
    checked: &Checked,
    cache: &DocumentCache,
) -> Result<Appended> {
    let Checked { document, records, retention } = checked;
    let polling = SourceKind::of(&source.settings).polling();
    // A polled feed's items drop out and come back.
    let is_polled_feed = || polling.is_some() && is_feed(document);
    let remember = source.settings.remember.unwrap_or_else(|| kind.is_version() && is_polled_feed());
    let now = Time::now();
    let new = NewDocument { id, kind, remember, warnings: document.warnings(), body: document.body() };
    transaction.log_document(source, &new, now).await?;

    let judging = Judging { source, remember, retention: *retention, now };
    let replaced = source.version.filter(|_| kind.is_version());
    let is_of_a_known_format = !records.is_empty() || is_feed(document);
    let previous = match replaced {
        Some(version) => match cache.verdicts_at_hand(version) {
            Some(verdicts) => verdicts,
            None => Arc::new(judging.verdicts_on(transaction, version, is_of_a_known_format).await?),
        },
        None => Arc::default(),
    };
    if !is_of_a_known_format && previous.records.is_empty() {
        return Ok(Appended { id, verdicts: Arc::default() });
    }

    // It may be an event after all, or another version may have come meanwhile.
    let known = previous.fingerprints();
    let read_again;
    let mut records = records;
    if records.iter().any(|record| record.is_unread && !known.contains(&record.fingerprint)) {
        read_again = read_records(document.body().to_owned()).await?;
        records = &read_again;
    }
    let place = Place { id, is_version: kind.is_version(), current_version: source.version };
    Ok(Appended { id, verdicts: judging.store(transaction, place, records, &previous).await?.into() })
}

async fn read_records(body: String) -> Result<Vec<Record>> {
    let read = move || Tree::whole(&Document::from_checked(body)).map(|tree| records(&tree)).unwrap_or_default();
    Ok(tokio::task::spawn_blocking(read).await?)
}

struct Judging<'a> {
    source: &'a Source,
    remember: bool,
    retention: Duration,
    now: Time,
}

/// A document's place in its source.
struct Place {
    id: DocumentId,
    is_version: bool,
    /// The source's version until then.
    current_version: Option<DocumentId>,
}

impl Judging<'_> {
    async fn verdicts_on(
        &self,
        transaction: &mut Transaction,
        version: DocumentId,
        are_needed: bool,
    ) -> Result<Verdicts> {
        match transaction.stored_verdicts(version).await? {
            Some(verdicts) => Ok(verdicts),
            None if are_needed => self.catch_up(transaction, version).await,
            None => Ok(Verdicts::default()),
        }
    }

    /// For a version from before records were judged. Its items would otherwise be announced again.
    async fn catch_up(&self, transaction: &mut Transaction, version: DocumentId) -> Result<Verdicts> {
        let Some(body) = transaction.document_body(version).await? else { return Ok(Verdicts::default()) };
        let records = read_records(body).await?;
        let place = Place { id: version, is_version: true, current_version: None };
        self.store(transaction, place, &records, &Verdicts::default()).await
    }

    async fn store(
        &self,
        transaction: &mut Transaction,
        place: Place,
        records: &[Record],
        previous: &Verdicts,
    ) -> Result<Verdicts> {
        let Self { source, remember, retention, now } = *self;
        let Place { id, is_version, current_version } = place;
        let url = source.poll_state.moved.to.as_ref().or(source.settings.url.as_ref());
        let judge = Judge {
            document: id,
            records,
            previous: previous.records.iter().map(|record| (record.fingerprint, record)).collect(),
            // Subscribers see the links, and must not see the operator's key.
            base: url.and_then(|url| Url::parse(&without_secrets(url)).ok()),
            now,
        };
        let mut ledger = Ledger::load(transaction, source.id, &judge.new_alerts()).await?;
        let mut verdicts = judge.judge(&mut ledger);
        ledger.save(transaction, source.id, id).await?;

        // Even if the source does not remember, a profile may want each item once.
        verdicts.is_remembered = remember;
        if verdicts.has_entries() || previous.has_entries() {
            let horizon = now - retention;
            let memory = Memory { source: source.id, document: id, is_version, current_version, previous, horizon };
            memory.identify(transaction, records, &mut verdicts.records).await?;
        }
        transaction.add_verdicts(id, &verdicts).await?;
        Ok(verdicts)
    }
}
