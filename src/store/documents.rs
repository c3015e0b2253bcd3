//! The document log, and the work that remains on it.

use std::ops::Range;

use super::sources::Source;
use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::Time;
use crate::model::shard::SLICES;

/// A document without its body.
#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Logged {
    pub id: i64,
    pub source_name: String,
    pub is_version: bool,
    pub previous: Option<i64>,
    pub remember: bool,
    pub created: Time,
    pub bytes: i64,
    #[sqlx(try_from = "String")]
    pub warnings: Json<Vec<String>>,
}

pub struct NewDocument<'a> {
    pub is_version: bool,
    /// A baseline is stored, and matched against nothing.
    pub is_baseline: bool,
    pub remember: bool,
    pub idempotency_key: Option<&'a str>,
    pub warnings: &'a [String],
    pub body: &'a str,
}

/// What waits for a range of partitions.
#[derive(Clone, Copy, Debug, sqlx::FromRow)]
pub struct Backlog {
    pub documents: i64,
    pub oldest: Option<i64>,
}

const SELECT: &str = "SELECT id, source_name, is_version, previous, remember, created, bytes, warnings FROM documents";

impl Reader {
    pub async fn document_by_key(&mut self, source: i64, key: &str) -> Result<Option<Logged>> {
        self.optional(&format!("{SELECT} WHERE source = $1 AND idempotency_key = $2"), args![source, key]).await
    }

    pub async fn document_body(&mut self, id: i64) -> Result<Option<String>> {
        Ok(self.optional::<(String,)>("SELECT body FROM documents WHERE id = $1", args![id]).await?.map(|row| row.0))
    }

    /// The newest first.
    pub async fn recent_documents(&mut self, source: i64, is_version: bool, limit: i64) -> Result<Vec<Logged>> {
        self.all(
            &format!("{SELECT} WHERE source = $1 AND is_version = $2 ORDER BY id DESC LIMIT $3"),
            args![source, is_version, limit],
        )
        .await
    }

    /// The version of each of these sources that was current when a document was accepted.
    pub async fn versions_before(&mut self, sources: &[String], document: i64) -> Result<Vec<(String, Option<i64>)>> {
        let sql = "SELECT name, (SELECT MAX(d.id) FROM documents d WHERE d.source = s.id AND d.is_version = TRUE AND d.id < $2) FROM sources s WHERE name = ANY($1)";
        self.all(sql, args![sources, document]).await
    }

    /// The oldest documents with work left in these partitions, of all or among some.
    pub async fn unfinished(&mut self, slices: Range<i64>, among: Option<&[i64]>, limit: i64) -> Result<Vec<Logged>> {
        let only = if among.is_some() { "document = ANY($4)" } else { "document <> ALL($4)" };
        let sql = format!(
            "{SELECT} WHERE id IN (SELECT document FROM work WHERE low < $2 AND high > $1 AND {only} ORDER BY document LIMIT $3) ORDER BY id"
        );
        self.all(&sql, args![slices.start, slices.end, limit, among.unwrap_or_default()]).await
    }

    pub async fn backlog(&mut self, slices: Range<i64>) -> Result<Backlog> {
        let sql = "SELECT COUNT(DISTINCT document) AS documents, MIN(document) AS oldest FROM work WHERE low < $2 AND high > $1";
        self.optional(sql, args![slices.start, slices.end]).await?.ok_or(sqlx::Error::RowNotFound)
    }

    /// The lowest id that a document with work left in these partitions has, or can come to have.
    pub async fn horizon(&mut self, slices: Range<i64>) -> Result<i64> {
        // In this order: a document that commits between the two reads is above the tick.
        let tick = self.last_tick().await?;
        let sql = "SELECT document FROM work WHERE low < $2 AND high > $1 ORDER BY document LIMIT 1";
        Ok(self
            .values::<i64>(sql, args![slices.start, slices.end])
            .await?
            .pop()
            .map_or(tick, |oldest| oldest.min(tick)))
    }

    pub async fn is_finished(&mut self, document: i64) -> Result<bool> {
        Ok(self.values::<i64>("SELECT low FROM work WHERE document = $1 LIMIT 1", args![document]).await?.is_empty())
    }

    pub async fn unannounced(&mut self, limit: i64) -> Result<Vec<i64>> {
        self.values::<i64>(
            "SELECT DISTINCT document FROM work WHERE NOT announced ORDER BY document LIMIT $1",
            args![limit],
        )
        .await
    }

    pub async fn document_count(&mut self) -> Result<i64> {
        self.value::<i64>("SELECT COUNT(*) FROM documents", args![]).await
    }

    pub async fn accepted_at(&mut self, document: i64) -> Result<Option<Time>> {
        Ok(self
            .values::<i64>("SELECT created FROM documents WHERE id = $1", args![document])
            .await?
            .pop()
            .map(Time::from_millis))
    }
}

impl Transaction {
    /// `id` is a tick that this transaction took before it read `source`.
    pub async fn log_document(&mut self, id: i64, source: &Source, new: &NewDocument<'_>, now: Time) -> Result<()> {
        let (previous, warnings) = (source.version.filter(|_| new.is_version), to_json(&new.warnings));
        let row = args![
            id,
            source.id,
            &source.name,
            new.is_version,
            previous,
            new.remember,
            now,
            new.body.len() as i64,
            new.idempotency_key,
            &warnings,
            new.body
        ];
        self.insert("INSERT INTO documents", vec![row], "").await?;
        if !new.is_baseline {
            self.execute("INSERT INTO work VALUES ($1, 0, $2, FALSE)", args![id, SLICES]).await?;
        }
        let version = if new.is_version { Some(id) } else { source.version };
        let success = source.last_error_at.map_or(now, |error| now.max(error.just_after()));
        let sql = "UPDATE sources SET version = $2, latest = $3, repairs = $4, last_success = $5 WHERE id = $1";
        self.execute(sql, args![source.id, version, id, warnings, success]).await.map(drop)
    }

    /// Takes these partitions out of the documents' remaining work.
    pub async fn finish_documents(&mut self, documents: &[i64], slices: Range<i64>) -> Result<()> {
        if slices != (0..SLICES) {
            // Shards cut one row apart, so they take turns.
            self.execute("SELECT id FROM documents WHERE id = ANY($1) ORDER BY id FOR UPDATE", args![documents])
                .await?;
        }
        let sql = "DELETE FROM work WHERE document = ANY($1) AND low < $3 AND high > $2 RETURNING document, low, high, announced";
        let cut: Vec<(i64, i64, i64, bool)> = self.all(sql, args![documents, slices.start, slices.end]).await?;
        let mut left = Vec::new();
        for (document, low, high, announced) in cut {
            left.extend(
                [low..slices.start, slices.end..high]
                    .into_iter()
                    .filter(|rest| !rest.is_empty())
                    .map(|rest| args![document, rest.start, rest.end, announced]),
            );
        }
        self.insert("INSERT INTO work", left, "").await
    }

    pub async fn mark_announced(&mut self, documents: &[i64]) -> Result<()> {
        let sql = "UPDATE work SET announced = TRUE WHERE (document, low) IN (SELECT document, low FROM work WHERE document = ANY($1) FOR UPDATE SKIP LOCKED)";
        self.execute(sql, args![documents]).await.map(drop)
    }
}
