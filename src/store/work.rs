//! The partitions for which each logged document is still to be matched. A document without any is finished.

use super::documents::{self, Logged};
use super::{Reader, Result, Transaction, args};
use crate::model::{DocumentId, Partitions, Tick};

/// What waits for some partitions.
#[derive(Clone, Copy, Debug, sqlx::FromRow)]
pub struct Backlog {
    #[sqlx(try_from = "i64")]
    pub documents: usize,
    pub oldest: Option<DocumentId>,
}

/// Which of the waiting documents to take.
#[derive(Clone, Copy)]
pub enum Selection<'a> {
    Oldest { limit: usize, except: &'a [DocumentId] },
    Among(&'a [DocumentId]),
}

#[derive(sqlx::FromRow)]
struct Work {
    document: DocumentId,
    #[sqlx(flatten)]
    partitions: Partitions,
    announced: bool,
}

/// For the partitions from `$1` up to `$2`.
const OVERLAPS: &str = "low < $2 AND high > $1";

impl Reader {
    /// Documents with work left in these partitions, the oldest first.
    pub async fn unfinished(&mut self, partitions: Partitions, selection: Selection<'_>) -> Result<Vec<Logged>> {
        let mut args = args![partitions.low, partitions.high];
        let chosen = match selection {
            Selection::Oldest { limit, except } => {
                args.extend(args![limit, except]);
                format!("AND document {} ORDER BY document LIMIT $3", self.dialect().not_among("$4"))
            }
            Selection::Among(ids) => {
                args.push(ids.into());
                format!("AND document {}", self.dialect().among("$3"))
            }
        };
        let select = documents::SELECT;
        let sql = format!("{select} WHERE id IN (SELECT document FROM work WHERE {OVERLAPS} {chosen}) ORDER BY id");
        self.all(&sql, args).await
    }

    pub async fn backlog(&mut self, partitions: Partitions) -> Result<Backlog> {
        let sql =
            format!("SELECT COUNT(DISTINCT document) AS documents, MIN(document) AS oldest FROM work WHERE {OVERLAPS}");
        self.one(&sql, args![partitions.low, partitions.high]).await
    }

    /// No document before this tick has work left in these partitions, or can come to have.
    pub async fn horizon(&mut self, partitions: Partitions) -> Result<Tick> {
        // In this order: a document that commits between the two reads is above the tick.
        let tick = self.last_tick().await?;
        let sql = format!("SELECT document FROM work WHERE {OVERLAPS} ORDER BY document LIMIT 1");
        let oldest: Option<DocumentId> = self.optional_value(&sql, args![partitions.low, partitions.high]).await?;
        Ok(oldest.map_or(tick, |oldest| oldest.tick().min(tick)))
    }

    pub async fn is_finished(&mut self, document: DocumentId) -> Result<bool> {
        Ok(!self.exists("SELECT low FROM work WHERE document = $1 LIMIT 1", args![document]).await?)
    }

    pub async fn unannounced(&mut self, limit: usize) -> Result<Vec<DocumentId>> {
        let sql = "SELECT DISTINCT document FROM work WHERE NOT announced ORDER BY document LIMIT $1";
        self.values(sql, args![limit]).await
    }
}

impl Transaction {
    pub async fn add_work(&mut self, document: DocumentId) -> Result<()> {
        let Partitions { low, high } = Partitions::ALL;
        self.run("INSERT INTO work VALUES ($1, $2, $3, FALSE)", args![document, low, high]).await
    }

    /// Takes these partitions out of the documents' remaining work.
    pub async fn finish_documents(&mut self, documents: &[DocumentId], done: Partitions) -> Result<()> {
        if done != Partitions::ALL {
            // Shards cut one row apart, so they take turns.
            let among = self.dialect().among("$1");
            let lock = self.dialect().row_lock("FOR UPDATE");
            self.run(&format!("SELECT id FROM documents WHERE id {among} ORDER BY id {lock}"), args![documents])
                .await?;
        }

        let among = self.dialect().among("$3");
        let sql = format!("DELETE FROM work WHERE document {among} AND {OVERLAPS} RETURNING *");
        let taken: Vec<Work> = self.all(&sql, args![done.low, done.high, documents]).await?;
        let mut left = Vec::new();
        for Work { document, partitions, announced } in taken {
            left.extend(partitions.without(done).map(|rest| args![document, rest.low, rest.high, announced]));
        }
        self.insert("INSERT INTO work", left, "").await
    }

    /// It passes over the rows that a shard is finishing, and so never waits for one.
    pub async fn mark_announced(&mut self, documents: &[DocumentId]) -> Result<()> {
        let among = self.dialect().among("$1");
        let lock = self.dialect().row_lock("FOR UPDATE SKIP LOCKED");
        let sql = format!(
            "UPDATE work SET announced = TRUE \
             WHERE (document, low) IN (SELECT document, low FROM work WHERE document {among} {lock})"
        );
        self.run(&sql, args![documents]).await
    }
}
