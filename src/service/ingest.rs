//! Accepting documents: each is checked, and acknowledged once it is in the log.

use std::time::Duration;

use super::sources::check_name;
use super::{Error, Result, Service};
use crate::format::feed::is_feed;
use crate::model::{DocumentId, Partitions, Time};
use crate::store::Transaction;
use crate::store::documents::{DocumentKind, Logged, NewDocument};
use crate::{Document, DocumentError, ReadOptions};

/// How long `?wait=true` waits.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

pub struct Accepted {
    pub id: DocumentId,
    pub warnings: Vec<String>,
}

impl Service {
    pub async fn publish(
        &self,
        name: &str,
        kind: DocumentKind,
        bytes: Vec<u8>,
        charset: Option<String>,
    ) -> Result<Accepted> {
        check_name(name)?;
        let source = self.store.read().await?.source(name).await?;
        let earlier = match (&source, &kind) {
            (Some(source), DocumentKind::Event { idempotency_key: Some(key) }) => {
                self.store.read().await?.document_by_key(source.id, key).await?
            }
            _ => None,
        };
        if earlier.is_none() {
            self.check_room().await?;
        }
        let document =
            self.read_document(bytes, charset, source.as_ref().is_some_and(|source| source.settings.strict)).await;
        if let (Err(Error::Document(error)), Some(source)) = (&document, &source) {
            let mut conn = self.store.write().await?;
            conn.note_error(source.id, &refusal(error), Time::now()).await?;
            conn.commit().await?;
        }
        let document = document?;
        let mut conn = self.store.write().await?;
        let id = conn.take_tick().await?.document();
        if let Some(earlier) = log(&mut conn, id, name, &kind, &document).await? {
            if conn.document_body(earlier.id).await?.is_some_and(|body| body != document.body()) {
                return Err(Error::Invalid(format!(
                    "this Idempotency-Key was used for a different document, {}",
                    earlier.id
                )));
            }
            return Ok(Accepted { id: earlier.id, warnings: earlier.warnings });
        }
        conn.commit().await?;
        self.document_logged();
        Ok(Accepted { id, warnings: document.warnings().to_vec() })
    }

    /// What is accepted is never dropped, so when matching falls behind, no more is accepted.
    pub(super) async fn check_room(&self) -> Result<()> {
        let (waiting, limit) =
            (self.store.read().await?.backlog(Partitions::ALL).await?.documents, self.settings.max_backlog);
        if waiting >= limit {
            return Err(Error::Busy(format!(
                "{waiting} documents wait to be matched, which is the backlog limit of {limit}"
            )));
        }
        Ok(())
    }

    pub(super) async fn read_document(
        &self,
        bytes: Vec<u8>,
        charset: Option<String>,
        strict: bool,
    ) -> Result<Document> {
        let options = ReadOptions { strict, charset, ..self.settings.reading.clone() };
        let read = self
            .processors
            .compute(move || Document::read(bytes, &options).and_then(|document| document.check().map(|()| document)))
            .await?;
        Ok(read.inspect_err(|_| _ = self.metrics.documents_refused.inc())?)
    }

    pub(super) fn document_logged(&self) {
        self.metrics.documents_accepted.inc();
        self.signals.to_match.raise();
        self.signals.to_announce.raise();
    }

    /// How many profiles had news from a document, once every shard has stored its results; `None` if that takes too long.
    pub async fn await_results(&self, document: DocumentId) -> Result<Option<usize>> {
        let started = tokio::time::Instant::now();
        loop {
            let finished_here = self.signals.finished.listen();
            let mut conn = self.store.read().await?;
            if conn.is_finished(document).await? {
                return Ok(Some(conn.item_count(document).await?));
            } else if started.elapsed() > LONGEST_WAIT || self.tasks.stop.is_cancelled() {
                return Ok(None);
            }
            drop(conn);
            _ = tokio::time::timeout(
                (started.elapsed() / 4).clamp(Duration::from_millis(10), Duration::from_millis(250)),
                finished_here,
            )
            .await;
        }
    }
}

/// Logs a document under a tick that the transaction took, or gives the one that already has its key.
pub(super) async fn log(
    conn: &mut Transaction,
    id: DocumentId,
    name: &str,
    kind: &DocumentKind,
    document: &Document,
) -> Result<Option<Logged>> {
    let source = conn.ensure_source(name, Time::now()).await?;
    let key = kind.idempotency_key();
    if let Some(key) = key
        && let Some(earlier) = conn.document_by_key(source.id, key).await?
    {
        return Ok(Some(earlier));
    }
    let is_version = kind.is_version();
    let new = NewDocument {
        id,
        kind,
        remember: source
            .settings
            .remember
            .unwrap_or_else(|| is_version && source.settings.url.is_some() && is_feed(document)),
        warnings: document.warnings(),
        body: document.body(),
    };
    conn.log_document(&source, &new, Time::now()).await?;
    Ok(None)
}

/// How a source's health puts it.
pub(super) fn refusal(error: &DocumentError) -> String {
    format!("a document was refused at line {}, column {}: {}", error.line, error.column, error.message)
}
