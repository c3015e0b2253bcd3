//! Prunes the inbox in the order of its keys, and passes over each item that still waits to be sent.

use foldhash::HashSet;

use super::{Pruning, STEP};
use crate::model::ItemId;
use crate::store::delivery_columns::PayloadColumns;
use crate::store::payload::Payload;
use crate::store::{Result, args};

impl Pruning<'_> {
    pub(super) async fn items(&self) -> Result<()> {
        let mut old = self.old_items_after(ItemId::default()).await?;
        if old.is_empty() {
            return Ok(());
        }
        let spared = self.items_still_to_send().await?;

        while let Some(&last) = old.last() {
            let runs: Vec<_> = old.split(|item| spared.contains(item)).filter(|run| !run.is_empty()).collect();
            if !runs.is_empty() {
                self.delete_runs(&runs).await?;
            }
            old = self.old_items_after(last).await?;
        }
        Ok(())
    }

    async fn old_items_after(&self, after: ItemId) -> Result<Vec<ItemId>> {
        let sql = "SELECT document, profile FROM inbox WHERE (document, profile) > ($1, $2) AND document < $3 \
                   ORDER BY document, profile LIMIT $4";
        self.read().await?.all(sql, args![after.document, after.profile, self.first_kept, STEP]).await
    }

    /// Their documents are finished, so no other old item can come to wait.
    async fn items_still_to_send(&self) -> Result<HashSet<ItemId>> {
        let mut reader = self.read().await?;
        // Held items are read first, since one that is folded meanwhile then shows among the deliveries.
        let sql = "SELECT document, profile FROM held WHERE document < $1";
        let mut items = HashSet::from_iter(reader.all(sql, args![self.first_kept]).await?);

        let sql = "SELECT id FROM deliveries WHERE state = 'pending' AND COALESCE(document, 0) < $1";
        let pending: Vec<i64> = reader.values(sql, args![self.first_kept]).await?;
        // A digest lists up to 200 items, so only so many are in memory at once.
        let sql = format!("SELECT {} FROM deliveries WHERE id {}", PayloadColumns::NAMES, reader.dialect().among("$1"));
        for ids in pending.chunks(STEP) {
            for stored in reader.all::<PayloadColumns>(&sql, args![ids]).await? {
                // One row that is damaged, or from a later release, must not stop all pruning.
                if let Ok(payload) = Payload::try_from(stored) {
                    items.extend(payload.items().iter().map(|item| item.id));
                }
            }
        }
        Ok(items)
    }

    /// Each run has neighbours in the inbox, and is not empty.
    async fn delete_runs(&self, runs: &[&[ItemId]]) -> Result<()> {
        let mut transaction = self.store.write().await?;
        for run in runs {
            let (first, last) = (run[0], run[run.len() - 1]);
            // Given only the pairs, PostgreSQL reads on to the end of the document.
            let range = if first.document == last.document {
                "document = $1 AND document = $3 AND profile BETWEEN $2 AND $4"
            } else {
                "(document, profile) >= ($1, $2) AND (document, profile) <= ($3, $4)"
            };
            let args = args![first.document, first.profile, last.document, last.profile];
            transaction.run(&format!("DELETE FROM inbox WHERE {range}"), args).await?;
        }
        self.finish_step(transaction).await
    }
}
