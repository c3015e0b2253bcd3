//! The entries of index feeds whose documents are followed.

use super::documents::DocumentKind;
use super::{Reader, Result, Transaction, args};
use crate::model::{DocumentId, Serial, SourceId, Time, new_id};
use crate::secret;

#[derive(sqlx::FromRow)]
pub struct Link {
    hash: String,
    pub url: String,
    #[sqlx(try_from = "i64")]
    pub attempts: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum LinkState {
    Waiting,
    /// It was fetched, or given up.
    Done,
}

impl Reader {
    /// Those that have failed least come first.
    pub async fn unfetched_links(&mut self, source: SourceId, now: Time, limit: usize) -> Result<Vec<Link>> {
        let sql = "SELECT hash, url, attempts FROM links WHERE source = $1 AND NOT done AND due <= $3 \
                   ORDER BY attempts, place LIMIT $2";
        self.all(sql, args![source, limit, now]).await
    }
}

impl Transaction {
    /// Notes the links of a version, in the order to fetch them. Those of a baseline are never fetched.
    pub async fn list_links(
        &mut self,
        source: SourceId,
        version: DocumentId,
        kind: &DocumentKind,
        urls: &[String],
    ) -> Result<()> {
        let is_done = *kind == DocumentKind::Baseline;
        let mut rows = Vec::new();
        for url in urls {
            let place: Serial = new_id();
            rows.push(args![source, secret::hash(url), url, is_done, 0usize, place, version, Time::EPOCH]);
        }
        let head = "INSERT INTO links (source, hash, url, done, attempts, place, listed, due)";
        self.insert(head, rows, "ON CONFLICT (source, hash) DO UPDATE SET listed = excluded.listed").await
    }

    /// Leaves the links whose URLs start so alone until then.
    pub async fn postpone_links(&mut self, source: SourceId, start: &str, due: Time) -> Result<()> {
        let sql =
            "UPDATE links SET due = $4 WHERE source = $1 AND NOT done AND substr(url, 1, CAST($3 AS INTEGER)) = $2";
        self.run(sql, args![source, start, start.len(), due]).await
    }

    pub async fn note_link_attempt(&mut self, source: SourceId, link: &Link, state: LinkState) -> Result<()> {
        let sql = "UPDATE links SET done = $3, attempts = attempts + 1 WHERE source = $1 AND hash = $2";
        self.run(sql, args![source, &link.hash, state == LinkState::Done]).await
    }
}
