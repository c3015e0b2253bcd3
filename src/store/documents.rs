//! The document log. A logged document never changes.

use super::sources::Source;
use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::{DocumentId, Page, SourceId, Tick, Time};

/// A document without its body.
#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Logged {
    pub id: DocumentId,
    pub source: SourceId,
    pub source_name: String,
    pub is_version: bool,
    /// For a version: the one that it replaced.
    pub previous: Option<DocumentId>,
    /// Whether a keyed item in it is announced only once.
    pub remember: bool,
    pub created: Time,
    #[sqlx(try_from = "i64")]
    pub bytes: usize,
    #[sqlx(try_from = "Json<Vec<String>>")]
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum DocumentKind {
    /// Only what the previous version did not give is news.
    Version,
    /// A version of which nothing is news. It is matched against nothing.
    Baseline,
    /// All that it gives is news. With a key, it is accepted only once.
    Event { idempotency_key: Option<String> },
    /// An event that was there before its source was first polled. It is matched against nothing.
    PastEvent { key: String },
}

impl DocumentKind {
    pub const EVENT: Self = Self::Event { idempotency_key: None };

    pub fn is_version(&self) -> bool {
        matches!(self, Self::Version | Self::Baseline)
    }

    pub fn idempotency_key(&self) -> Option<&str> {
        match self {
            Self::Event { idempotency_key } => idempotency_key.as_deref(),
            Self::PastEvent { key } => Some(key),
            Self::Version | Self::Baseline => None,
        }
    }
}

pub struct NewDocument<'a> {
    /// From a tick that this transaction took before it read the source.
    pub id: DocumentId,
    pub kind: &'a DocumentKind,
    pub remember: bool,
    pub warnings: &'a [String],
    pub body: &'a str,
}

#[derive(sqlx::FromRow)]
pub struct SourceVersion {
    pub source: String,
    pub version: Option<DocumentId>,
}

pub(super) const SELECT: &str =
    "SELECT id, source, source_name, is_version, previous, remember, created, bytes, warnings FROM documents";

impl Reader {
    pub async fn document_by_key(&mut self, source: SourceId, key: &str) -> Result<Option<Logged>> {
        self.optional(&format!("{SELECT} WHERE source = $1 AND idempotency_key = $2"), args![source, key]).await
    }

    pub async fn document(&mut self, id: DocumentId) -> Result<Option<Logged>> {
        self.optional(&format!("{SELECT} WHERE id = $1"), args![id]).await
    }

    /// The newest first.
    pub async fn documents_of(&mut self, source: SourceId, page: Page<DocumentId>) -> Result<Vec<Logged>> {
        let sql = format!("{SELECT} WHERE source = $1 AND id + 0 < $2 ORDER BY id + 0 DESC LIMIT $3");
        self.all(&sql, args![source, page.below(), page.limit]).await
    }

    pub async fn document_body(&mut self, id: DocumentId) -> Result<Option<String>> {
        self.optional_value("SELECT body FROM documents WHERE id = $1", args![id]).await
    }

    pub async fn current_version(&mut self, source: SourceId) -> Result<Option<Logged>> {
        let sql = format!("{SELECT} WHERE source = $1 AND is_version = TRUE ORDER BY id DESC LIMIT 1");
        self.optional(&sql, args![source]).await
    }

    /// The newest first.
    pub async fn latest_events(&mut self, source: SourceId, limit: usize) -> Result<Vec<Logged>> {
        let sql = format!("{SELECT} WHERE source = $1 AND is_version = FALSE ORDER BY id DESC LIMIT $2");
        self.all(&sql, args![source, limit]).await
    }

    /// The version of each of these sources that was current just before a tick.
    pub async fn versions_before(&mut self, sources: &[String], tick: Tick) -> Result<Vec<SourceVersion>> {
        let among = self.dialect().among("$1");
        let sql = format!(
            "SELECT name AS source, ( \
                 SELECT MAX(d.id) FROM documents d WHERE d.source = s.id AND d.is_version = TRUE AND d.id < $2 \
             ) AS version \
             FROM sources s WHERE name {among}"
        );
        self.all(&sql, args![sources, tick]).await
    }

    pub async fn document_count(&mut self) -> Result<usize> {
        self.count("SELECT COUNT(*) FROM documents", args![]).await
    }

    pub async fn accepted_at(&mut self, document: DocumentId) -> Result<Option<Time>> {
        self.optional_value("SELECT created FROM documents WHERE id = $1", args![document]).await
    }
}

impl Transaction {
    /// Logs a document, leaves it to be matched, and makes it its source's latest. The source must be locked.
    pub async fn log_document(&mut self, source: &Source, new: &NewDocument<'_>, now: Time) -> Result<()> {
        let NewDocument { id, kind, remember, warnings, body } = *new;
        let warnings = to_json(&warnings);
        let previous = source.version.filter(|_| kind.is_version());
        let mut row = args![id, source.id, &source.name, kind.is_version(), previous, remember, now];
        row.extend(args![body.len(), kind.idempotency_key(), &warnings, body]);
        self.insert("INSERT INTO documents", vec![row], "").await?;

        if !matches!(kind, DocumentKind::Baseline | DocumentKind::PastEvent { .. }) {
            self.add_work(id).await?;
        }

        let version = if kind.is_version() { Some(id) } else { source.version };
        // Health compares these two times, so a success must come after the last error even within a millisecond.
        let success = source.last_error_at.map_or(now, |error| now.max(error.just_after()));
        let sql = "UPDATE sources SET version = $2, latest = $3, repairs = $4, last_success = $5 WHERE id = $1";
        self.run(sql, args![source.id, version, id, warnings, success]).await
    }
}
