//! The steps that every way in takes: make sure of room, check the bytes, log the document, and say that it is there.

use std::sync::Arc;
use std::time::Duration;

use super::archive::{Archive, MemberName};
use super::log::{Appended, Checked};
use crate::boundaries::Boundaries;
use crate::error::{Error, Result};
use crate::format::records::Mark;
use crate::metrics::Metrics;
use crate::model::Partitions;
use crate::store::sources::Source;
use crate::store::verdicts::Verdicts;
use crate::store::{DocumentCache, Store};
use crate::tasks::{Processors, Signal};
use crate::xml::{Document, DocumentError, ReadOptions};

type Reading<T> = std::result::Result<T, DocumentError>;

/// A document as it came.
#[derive(Clone)]
pub struct Received {
    pub bytes: Vec<u8>,
    /// That of its Content-Type.
    pub charset: Option<String>,
}

pub struct Intake {
    pub store: Store,
    pub documents: Arc<DocumentCache>,
    pub reading: ReadOptions,
    pub boundaries: Option<Arc<Boundaries>>,
    pub max_backlog: usize,
    pub retention: Duration,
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
    pub(super) async fn read(&self, received: Received, source: Option<&Source>) -> Result<Checked> {
        let current = source.and_then(|source| self.documents.verdicts_at_hand(source.version?)).unwrap_or_default();
        let checker = Checker { current, ..self.checker() };
        self.read_then(received, source, move |document| checker.check(document)).await
    }

    /// The same, for a way in that looks at the document before it hands that to a [`Checker`].
    pub(super) async fn read_then<T: Send + 'static>(
        &self,
        received: Received,
        source: Option<&Source>,
        then: impl FnOnce(Document) -> Reading<T> + Send + 'static,
    ) -> Result<T> {
        let options = ReadOptions { charset: received.charset, ..self.reading_for(source) };
        self.compute(move || then(Document::read(received.bytes, &options)?)).await
    }

    /// The members with these marks are left unread.
    pub(super) async fn read_archive(
        &self,
        received: Received,
        source: Option<&Source>,
        known: Vec<Mark>,
    ) -> Result<Archive> {
        let options = self.reading_for(source);
        self.compute(move || Archive::read(&received.bytes, &known, &options)).await
    }

    pub(super) async fn check_member(&self, name: MemberName, document: Reading<Document>) -> Result<Checked> {
        let checker = self.checker();
        self.compute(move || {
            document.and_then(|document| checker.check(document)).map_err(|error| name.in_error(error))
        })
        .await
    }

    fn reading_for(&self, source: Option<&Source>) -> ReadOptions {
        ReadOptions { strict: source.is_some_and(|source| source.settings.strict), ..self.reading.clone() }
    }

    async fn compute<T: Send + 'static>(&self, read: impl FnOnce() -> Reading<T> + Send + 'static) -> Result<T> {
        let document = self.processors.compute(read).await?;
        if document.is_err() {
            self.metrics.documents_refused.inc();
        }
        Ok(document?)
    }

    pub(super) fn checker(&self) -> Checker {
        Checker {
            current: Arc::default(),
            boundaries: self.boundaries.clone(),
            max_bytes: self.reading.max_bytes,
            retention: self.retention,
        }
    }

    /// For once the transaction that logged a document is committed.
    pub(super) fn logged(&self, Appended { id, verdicts }: &Appended, checked: &Checked) {
        self.documents.keep(*id, checked.document.body(), verdicts);
        self.metrics.documents_accepted.inc();
        self.to_match.raise();
        self.to_announce.raise();
    }
}

/// The last step of reading, with what it takes along to a processor.
pub(super) struct Checker {
    /// On the source's current version, if they are at hand.
    current: Arc<Verdicts>,
    boundaries: Option<Arc<Boundaries>>,
    max_bytes: usize,
    retention: Duration,
}

impl Checker {
    /// Boundaries come first, since records are known by their places in the text that is logged.
    pub(super) fn check(&self, document: Document) -> Reading<Checked> {
        let document = match &self.boundaries {
            Some(boundaries) => boundaries.add_to(document, self.max_bytes)?,
            None => document,
        };
        Checked::of(document, &self.current, self.retention)
    }
}

/// How a source's health puts it.
pub(super) fn describe_refusal(error: &DocumentError) -> String {
    format!("a document was refused at line {}, column {}: {}", error.line, error.column, error.message)
}
