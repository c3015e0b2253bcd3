//! The steps that every way in takes: make sure of room, check the bytes, log the document, and say that it is there.

use std::sync::Arc;

use super::kind::SourceKind;
use crate::error::{Error, Result};
use crate::format::feed::is_feed;
use crate::metrics::Metrics;
use crate::model::{DocumentId, Partitions, Time};
use crate::store::documents::{DocumentKind, NewDocument};
use crate::store::sources::Source;
use crate::store::{Store, Transaction};
use crate::tasks::{Processors, Signal};
use crate::xml::{Document, DocumentError, ReadOptions};

/// A document as it came.
pub struct Received {
    pub bytes: Vec<u8>,
    /// That of its Content-Type.
    pub charset: Option<String>,
}

pub struct Intake {
    pub store: Store,
    pub reading: ReadOptions,
    pub max_backlog: usize,
    pub processors: Processors,
    pub metrics: Arc<Metrics>,
    pub to_match: Signal,
    pub to_announce: Signal,
}

impl Intake {
    /// What is accepted is never dropped, so when matching falls behind, no more is accepted.
    pub(super) async fn check_room(&self) -> Result<()> {
        let waiting = self.store.read().await?.backlog(Partitions::ALL).await?.documents;
        let limit = self.max_backlog;
        if waiting >= limit {
            let reason = format!("{waiting} documents wait to be matched, which is the backlog limit of {limit}");
            return Err(Error::Busy(reason));
        }
        Ok(())
    }

    /// Decodes, repairs and checks it, as its source's settings say. A source that is yet to be made has none.
    pub(super) async fn read(&self, received: Received, source: Option<&Source>) -> Result<Document> {
        let strict = source.is_some_and(|source| source.settings.strict);
        let options = ReadOptions { strict, charset: received.charset, ..self.reading.clone() };
        let read = move || {
            let document = Document::read(received.bytes, &options)?;
            document.check()?;
            Ok::<_, DocumentError>(document)
        };

        let document = self.processors.compute(read).await?;
        if document.is_err() {
            self.metrics.documents_refused.inc();
        }
        Ok(document?)
    }

    /// For once the transaction that logged a document is committed.
    pub(super) fn logged(&self) {
        self.metrics.documents_accepted.inc();
        self.to_match.raise();
        self.to_announce.raise();
    }
}

/// The transaction must have taken the tick of `id`, and after that locked `source`.
pub(super) async fn log(
    transaction: &mut Transaction,
    source: &Source,
    id: DocumentId,
    kind: &DocumentKind,
    document: &Document,
) -> Result<()> {
    // A polled feed's items drop out and come back.
    let is_polled_feed = || SourceKind::of(&source.settings).polling().is_some() && is_feed(document);
    let remember = source.settings.remember.unwrap_or_else(|| kind.is_version() && is_polled_feed());
    let new = NewDocument { id, kind, remember, warnings: document.warnings(), body: document.body() };
    Ok(transaction.log_document(source, &new, Time::now()).await?)
}

/// How a source's health puts it.
pub(super) fn describe_refusal(error: &DocumentError) -> String {
    format!("a document was refused at line {}, column {}: {}", error.line, error.column, error.message)
}
