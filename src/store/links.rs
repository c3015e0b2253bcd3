//! The entries of index feeds whose documents are followed.

use super::{Reader, Result, Transaction, args};
use crate::model::{DocumentId, Serial, SourceId, Time, new_id};
use crate::secret;

#[derive(sqlx::FromRow)]
pub struct Link {
    pub hash: String,
    pub url: String,
    pub attempts: i64,
}

impl Reader {
    pub async fn unfetched_links(&mut self, source: SourceId, now: Time, limit: i64) -> Result<Vec<Link>> {
        self.all(
            "SELECT hash, url, attempts FROM links WHERE source = $1 AND NOT done AND due <= $3 ORDER BY attempts, place LIMIT $2",
            args![source, limit, now],
        )
        .await
    }
}

impl Transaction {
    /// Notes the links of a version, in the order to fetch them. Those of a baseline are never fetched.
    pub async fn list_links(
        &mut self,
        source: SourceId,
        version: DocumentId,
        urls: &[String],
        is_baseline: bool,
    ) -> Result<()> {
        let rows = urls
            .iter()
            .map(|url| {
                args![source, secret::hash(url), url, is_baseline, 0i64, new_id::<Serial>(), version, Time::EPOCH]
            })
            .collect();
        self.insert("INSERT INTO links", rows, "ON CONFLICT (source, hash) DO UPDATE SET listed = excluded.listed")
            .await
    }

    /// Leaves the links whose URLs start so alone until then.
    pub async fn postpone_links(&mut self, source: SourceId, start: &str, due: Time) -> Result<()> {
        let sql =
            "UPDATE links SET due = $4 WHERE source = $1 AND NOT done AND substr(url, 1, CAST($3 AS INTEGER)) = $2";
        self.execute(sql, args![source, start, start.len() as i64, due]).await.map(drop)
    }

    pub async fn note_link_attempt(&mut self, source: SourceId, hash: &str, done: bool) -> Result<()> {
        self.execute(
            "UPDATE links SET done = $3, attempts = attempts + 1 WHERE source = $1 AND hash = $2",
            args![source, hash, done],
        )
        .await
        .map(drop)
    }
}
