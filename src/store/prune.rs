//! Deletes what is past its time, in small steps.
//!
//! Never pruned: a current version, an unfinished document and the versions that it reads, and what still waits to be
//! sent.

use std::time::Duration;

use super::payload::Payload;
use super::{Result, Transaction, args};
use crate::model::{DAY, DeliveryId, DocumentId, NoticeId, Partitions, Tick, Time, first_id_at};

/// Rows of one table in one step. Documents are large, so fewer of those.
const STEP: usize = 2000;
const DOCUMENTS_STEP: usize = 100;
/// A held item that is due within this time, and a delivery that is older than it, may be sent at any moment.
const MARGIN: Duration = Duration::from_mins(1);

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pruned {
    #[default]
    All,
    /// A step was full, so there may be more.
    Part,
}

impl Pruned {
    fn of(deleted: u64, step: usize) -> Self {
        if deleted >= step as u64 { Self::Part } else { Self::All }
    }
}

/// Where the log's old part ends.
struct Bounds {
    /// No document before this tick waits to be matched.
    horizon: Tick,
    /// The oldest that does, or else the next to come.
    first_unfinished: DocumentId,
    /// Those below are finished, and older than the retention.
    first_kept: DocumentId,
}

impl Transaction {
    /// Takes one step. What was made before `expiry` is past its time.
    pub async fn prune(&mut self, expiry: Time, now: Time) -> Result<Pruned> {
        let bounds = self.bounds(expiry).await?;
        let still_to_send = self.documents_still_to_send(&bounds, expiry, now).await?;
        let steps = [
            self.prune_results(&bounds, &still_to_send).await?,
            self.prune_documents(&bounds).await?,
            self.prune_memories(&bounds).await?,
            self.prune_deliveries(expiry).await?,
            self.prune_notices(expiry, now).await?,
            self.prune_revisions(&bounds, now).await?,
        ];
        self.prune_links(&bounds).await?;
        self.run("DELETE FROM confirmations WHERE since < $1", args![now - DAY]).await?;
        self.run("DELETE FROM nodes WHERE seen < $1", args![now - DAY]).await?;
        Ok(steps.into_iter().max().unwrap_or_default())
    }

    async fn bounds(&mut self, expiry: Time) -> Result<Bounds> {
        let horizon = self.horizon(Partitions::ALL).await?;
        let first_unfinished = self.backlog(Partitions::ALL).await?.oldest.unwrap_or(horizon.next().document());
        let sql = "SELECT id FROM documents WHERE created >= $1 ORDER BY created LIMIT 1";
        let first_young: Option<DocumentId> = self.optional_value(sql, args![expiry]).await?;
        let first_kept = first_young.map_or(first_unfinished, |young| young.min(first_unfinished));
        Ok(Bounds { horizon, first_unfinished, first_kept })
    }

    /// Those with an item that is about to be folded into a digest, or is in a message that has had to wait.
    async fn documents_still_to_send(&mut self, bounds: &Bounds, expiry: Time, now: Time) -> Result<Vec<DocumentId>> {
        // Held items are read first, since one that is folded meanwhile then shows among the deliveries.
        let sql = "SELECT DISTINCT document FROM held WHERE due <= $2 AND document < $1";
        let mut documents: Vec<DocumentId> = self.values(sql, args![bounds.first_kept, now + MARGIN]).await?;

        // Even a new message may be a digest of items a period older than itself.
        let sql = "SELECT cargo FROM deliveries \
                   WHERE state = 'pending' AND (attempts > 0 OR created < $1 OR cargo LIKE '{\"digest%')";
        for stored in self.values::<String>(sql, args![expiry.max(now - MARGIN)]).await? {
            // One row that is damaged, or from a later release, must not stop all pruning.
            if let Ok(payload) = serde_json::from_str::<Payload>(&stored) {
                documents.extend(payload.items().iter().map(|item| item.id.document));
            }
        }
        documents.sort_unstable();
        documents.dedup();
        Ok(documents)
    }

    async fn prune_results(&mut self, bounds: &Bounds, spared: &[DocumentId]) -> Result<Pruned> {
        let is_old = format!("document < $1 AND document {}", self.dialect().not_among("$2"));
        let args = || args![bounds.first_kept, spared, STEP];

        let sql = format!(
            "DELETE FROM inbox WHERE (document, profile) IN ( \
                 SELECT document, profile FROM inbox i WHERE {is_old} \
                 AND NOT EXISTS (SELECT 1 FROM held h WHERE h.profile = i.profile AND h.document = i.document) \
                 LIMIT $3 \
             )"
        );
        let items = self.execute(&sql, args()).await?;

        let sql = format!(
            "DELETE FROM remembered \
             WHERE (profile, key_hash) IN (SELECT profile, key_hash FROM remembered WHERE {is_old} LIMIT $3)"
        );
        let keys = self.execute(&sql, args()).await?;
        // Contents go once the inbox is done, so that the search for an item that needs them is short.
        if Pruned::of(items.max(keys), STEP) == Pruned::Part {
            return Ok(Pruned::Part);
        }

        let sql = format!(
            "DELETE FROM contents WHERE id IN ( \
                 SELECT id FROM contents c WHERE {is_old} \
                 AND NOT EXISTS (SELECT 1 FROM inbox i WHERE i.document = c.document AND i.content = c.id) \
                 LIMIT $3 \
             )"
        );
        Ok(Pruned::of(self.execute(&sql, args()).await?, STEP))
    }

    /// Each source keeps its last version before the oldest unfinished document: its current one, or the one that
    /// the waiting documents are joined with.
    async fn prune_documents(&mut self, bounds: &Bounds) -> Result<Pruned> {
        let sql = "DELETE FROM documents WHERE id IN ( \
                       SELECT id FROM documents d WHERE id < $1 \
                       AND id NOT IN (SELECT latest FROM sources WHERE latest IS NOT NULL) \
                       AND id NOT IN ( \
                           SELECT u.previous FROM work w JOIN documents u ON u.id = w.document \
                           WHERE u.previous IS NOT NULL \
                       ) \
                       AND (NOT is_version OR source NOT IN (SELECT id FROM sources) OR EXISTS ( \
                           SELECT 1 FROM documents n \
                           WHERE n.source = d.source AND n.is_version = TRUE AND n.id > d.id AND n.id < $2 \
                       )) \
                       LIMIT $3 \
                   )";
        let deleted = self.execute(sql, args![bounds.first_kept, bounds.first_unfinished, DOCUMENTS_STEP]).await?;
        Ok(Pruned::of(deleted, DOCUMENTS_STEP))
    }

    /// The threads and feed items of which nothing has been heard for the whole retention time.
    async fn prune_memories(&mut self, bounds: &Bounds) -> Result<Pruned> {
        // Intake writes them under the clock's lock, and this must not wait for it while it holds other rows.
        let lock = self.dialect().row_lock("FOR UPDATE SKIP LOCKED");
        let sql =
            format!("DELETE FROM threads WHERE id IN (SELECT id FROM threads WHERE document < $1 LIMIT $2 {lock})");
        let threads = self.execute(&sql, args![bounds.first_kept, STEP]).await?;
        let sql = format!(
            "DELETE FROM feed_items \
             WHERE (source, mark) IN (SELECT source, mark FROM feed_items WHERE document < $1 LIMIT $2 {lock})"
        );
        let items = self.execute(&sql, args![bounds.first_kept, STEP]).await?;
        Ok(Pruned::of(threads.max(items), STEP))
    }

    async fn prune_deliveries(&mut self, expiry: Time) -> Result<Pruned> {
        let sql = "DELETE FROM deliveries \
                   WHERE id IN (SELECT id FROM deliveries WHERE id < $1 AND state <> 'pending' AND due < $2 LIMIT $3)";
        let deleted = self.execute(sql, args![first_id_at::<DeliveryId>(expiry), expiry, STEP]).await?;
        Ok(Pruned::of(deleted, STEP))
    }

    /// An open one stays, and so for two days does one that may wait for the morning or a retry.
    async fn prune_notices(&mut self, expiry: Time, now: Time) -> Result<Pruned> {
        let sql = "DELETE FROM notices WHERE id IN (SELECT id FROM notices WHERE id < $1 AND NOT is_open LIMIT $2)";
        let first_kept: NoticeId = first_id_at(expiry.min(now - 2 * DAY));
        Ok(Pruned::of(self.execute(sql, args![first_kept, STEP]).await?, STEP))
    }

    /// An ended revision stays for a day, so that every node learns of its end. A profile keeps its last.
    async fn prune_revisions(&mut self, bounds: &Bounds, now: Time) -> Result<Pruned> {
        let sql = "DELETE FROM revisions WHERE id IN ( \
                       SELECT id FROM revisions r WHERE until <= $1 AND ended < $2 \
                       AND NOT EXISTS (SELECT 1 FROM profiles p WHERE p.id = r.profile AND p.revision = r.id) \
                       LIMIT $3 \
                   )";
        Ok(Pruned::of(self.execute(sql, args![bounds.horizon, now - DAY, STEP]).await?, STEP))
    }

    /// Those that their index still lists stay, or they would be followed again.
    async fn prune_links(&mut self, bounds: &Bounds) -> Result<()> {
        let sql = "DELETE FROM links \
                   WHERE done AND listed < $1 AND listed <> (SELECT version FROM sources WHERE id = links.source)";
        self.run(sql, args![bounds.first_kept]).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Store;

    #[tokio::test]
    async fn a_delivery_that_cannot_be_read_does_not_stop_pruning() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&format!("sqlite://{}/t.db", folder.path().display())).await.unwrap();
        let mut transaction = store.write().await.unwrap();
        for sql in [
            "INSERT INTO subscribers (id, created, suspended, webhook_secret) VALUES (1, 0, FALSE, '')",
            "INSERT INTO deliveries VALUES (1, 1, '', '', '{\"later\":1}', FALSE, 'pending', 0, FALSE, 1, NULL, 0, 0)",
            "INSERT INTO deliveries VALUES (2, 1, '', '', '\"test\"', FALSE, 'sent', 0, FALSE, 1, NULL, 0, 0)",
        ] {
            transaction.run(sql, args![]).await.unwrap();
        }

        transaction.prune(Time::now(), Time::now()).await.unwrap();
        assert_eq!(transaction.values::<i64>("SELECT id FROM deliveries", args![]).await.unwrap(), [1]);
    }
}
