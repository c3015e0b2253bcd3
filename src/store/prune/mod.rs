//! Deletes what is past its time, in small steps. Any long search is a reader's, so no writer waits for it.
//!
//! Never pruned: a current version, an unfinished document and the versions that it reads, and an item that still waits
//! to be sent.

mod items;
mod rows;

use std::time::Duration;

use super::arg::Integer;
use super::{Reader, Result, Store, Transaction, args};
use crate::model::{DAY, DocumentId, Partitions, Tick, Time};

/// Rows of one table in one step.
const STEP: usize = 2000;
/// It lets other writers have their turns.
const PAUSE_BETWEEN_STEPS: Duration = Duration::from_millis(20);

/// One round, and where the log's old part ended when it began.
struct Pruning<'a> {
    store: &'a Store,
    now: Time,
    expiry: Time,
    /// No document before this tick waits to be matched.
    horizon: Tick,
    /// The oldest that does, or else the next to come.
    first_unfinished: DocumentId,
    /// Those below are finished, and older than the retention.
    first_kept: DocumentId,
}

impl Store {
    /// What was made before `expiry` is past its time.
    pub async fn prune(&self, expiry: Time, now: Time) -> Result<()> {
        let pruning = Pruning::begin(self, expiry, now).await?;
        // Once its items are gone, a replay would send them again.
        pruning.delete_below("faults", "document", "document", pruning.first_kept).await?;
        pruning.items().await?;
        pruning.contents().await?;
        pruning.documents().await?;
        pruning.deliveries().await?;
        pruning.notices().await?;
        pruning.revisions().await?;
        pruning.memories().await
    }
}

impl<'a> Pruning<'a> {
    async fn begin(store: &'a Store, expiry: Time, now: Time) -> Result<Self> {
        let mut reader = store.read().await?;
        let horizon = reader.horizon(Partitions::ALL).await?;
        let first_unfinished = reader.backlog(Partitions::ALL).await?.oldest.unwrap_or(horizon.next().document());
        let sql = "SELECT id FROM documents WHERE created >= $1 ORDER BY created LIMIT 1";
        let first_young: Option<DocumentId> = reader.optional_value(sql, args![expiry]).await?;
        let first_kept = first_young.map_or(first_unfinished, |young| young.min(first_unfinished));
        Ok(Self { store, now, expiry, horizon, first_unfinished, first_kept })
    }

    async fn read(&self) -> Result<Reader> {
        let mut reader = self.store.read().await?;
        reader.allow_long_work().await?;
        Ok(reader)
    }

    async fn finish_step(&self, transaction: Transaction) -> Result<()> {
        transaction.commit().await?;
        tokio::time::sleep(PAUSE_BETWEEN_STEPS).await;
        Ok(())
    }

    /// The keys, threads, feed items and links of which nothing has been heard for the whole retention time, and
    /// yesterday's counts. An index leads to just those.
    async fn memories(&self) -> Result<()> {
        for (table, key) in [("remembered", "profile, key_hash"), ("threads", "id"), ("feed_items", "source, mark")] {
            self.delete_below(table, key, "document", self.first_kept).await?;
        }
        // Those that their index still lists stay, or they would be followed again.
        let links =
            "links WHERE done AND listed <> (SELECT version FROM sources WHERE id = links.source) AND listed < $1";
        let old = format!("SELECT source, hash FROM {links} ORDER BY listed LIMIT $2");
        self.delete_all("links", "source, hash", &old, self.first_kept).await?;
        self.delete_below("confirmations", "address_hash", "since", self.now - DAY).await?;
        self.delete_below("nodes", "id", "seen", self.now - DAY).await
    }

    async fn delete_below(&self, table: &str, key: &str, column: &str, bound: impl Integer) -> Result<()> {
        // The order keeps the planner on the column's index.
        let old = format!("SELECT {key} FROM {table} WHERE {column} < $1 ORDER BY {column} LIMIT $2");
        self.delete_all(table, key, &old, bound).await
    }

    /// `old` selects the keys of some rows, given the bound and how many.
    async fn delete_all(&self, table: &str, key: &str, old: &str, bound: impl Integer) -> Result<()> {
        while self.read().await?.exists(old, args![bound, 1usize]).await? {
            let mut transaction = self.store.write().await?;
            // Intake writes some under the clock's lock, and this must not wait for it while it holds other rows.
            let lock = transaction.dialect().row_lock("FOR UPDATE SKIP LOCKED");
            let sql = format!("DELETE FROM {table} WHERE ({key}) IN ({old} {lock})");
            let deleted = transaction.execute(&sql, args![bound, STEP]).await?;
            self.finish_step(transaction).await?;
            if deleted < STEP as u64 {
                break;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_delivery_that_cannot_be_read_does_not_stop_pruning() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&format!("sqlite://{}/t.db", folder.path().display())).await.unwrap();
        let mut transaction = store.write().await.unwrap();
        let add = "INSERT INTO deliveries \
                   (id, subscriber, address, host, cargo, urgent, state, due, leased, attempts, created) VALUES";
        for sql in [
            "INSERT INTO subscribers (id, created, suspended, webhook_secret) VALUES (1, 0, FALSE, '')",
            "UPDATE clock SET tick = 2",
            "INSERT INTO inbox VALUES (2, 1, 1, 1)",
            &format!("{add} (1, 1, '', '', '{{\"later\":1}}', FALSE, 'pending', 0, FALSE, 1, 0)"),
            &format!("{add} (2, 1, '', '', '\"test\"', FALSE, 'sent', 0, FALSE, 1, 0)"),
        ] {
            transaction.run(sql, args![]).await.unwrap();
        }
        transaction.commit().await.unwrap();

        store.prune(Time::now(), Time::now()).await.unwrap();
        let left: Vec<i64> = store.read().await.unwrap().values("SELECT id FROM deliveries", args![]).await.unwrap();
        assert_eq!(left, [1]);
    }
}
