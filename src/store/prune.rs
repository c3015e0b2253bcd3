//! Deletes what is past its time, in small steps.
//!
//! Never pruned: a current version, an unfinished document and the versions that it has pinned, and what still waits to be sent.

use super::{Result, Transaction, args};
use crate::model::{DeliveryId, DocumentId, Partitions, Time, first_id_at};
use std::time::Duration;

const STEP: i64 = 2000;
const DAY: Duration = Duration::from_millis(86_400_000);

impl Transaction {
    /// Takes one step, and says whether there may be more to delete.
    pub async fn prune(&mut self, before: Time, now: Time) -> Result<bool> {
        let horizon = self.horizon(Partitions::ALL).await?;
        let unfinished = self.backlog(Partitions::ALL).await?.oldest.unwrap_or(horizon.next().document());
        let young = self
            .values::<DocumentId>(
                "SELECT id FROM documents WHERE created >= $1 ORDER BY created LIMIT 1",
                args![before],
            )
            .await?
            .pop();
        let old_below = young.map_or(unfinished, |young| young.min(unfinished));
        // Held items are read first, since one that is folded meanwhile then shows among the deliveries.
        let sql = "SELECT DISTINCT document FROM held WHERE due <= $2 AND document < $1";
        let mut needed = self.values::<DocumentId>(sql, args![old_below, now + Duration::from_mins(1)]).await?;
        // A message that waits may be a digest of items a period older than itself.
        let sql = "SELECT cargo FROM deliveries WHERE state = 'pending' AND (attempts > 0 OR created < $1 OR cargo LIKE '{\"digest%')";
        let waiting: Vec<(String,)> = self.all(sql, args![before.max(now - Duration::from_mins(1))]).await?;
        let cargoes =
            waiting.into_iter().filter_map(|(cargo,)| serde_json::from_str::<super::payload::Payload>(&cargo).ok());
        needed.extend(cargoes.flat_map(|cargo| cargo.items().to_vec()).map(|item| item.id.document));
        needed.sort_unstable();
        needed.dedup();

        let mut most = 0;
        for (table, key, is_not_held) in [
            (
                "inbox",
                "document, profile",
                "NOT EXISTS (SELECT 1 FROM held h WHERE h.profile = t.profile AND h.document = t.document)",
            ),
            ("remembered", "profile, key_hash", "TRUE"),
            ("contents", "id", "NOT EXISTS (SELECT 1 FROM inbox i WHERE i.document = t.document AND i.content = t.id)"),
        ] {
            // Contents go once the inbox is done, so that the search for an item that needs them is short.
            if table == "contents" && most >= STEP as u64 {
                break;
            }
            let sql = format!(
                "DELETE FROM {table} WHERE ({key}) IN (SELECT {key} FROM {table} t WHERE document < $1 AND document <> ALL($2) AND {is_not_held} LIMIT $3)"
            );
            most = most.max(self.execute(&sql, args![old_below, &needed[..], STEP]).await?);
        }
        // Each source keeps its last version before the oldest unfinished document. That is its current or its pinned one.
        let sql = "DELETE FROM documents WHERE id IN (SELECT id FROM documents d WHERE id < $1 \
                   AND id NOT IN (SELECT latest FROM sources WHERE latest IS NOT NULL) \
                   AND id NOT IN (SELECT u.previous FROM work w JOIN documents u ON u.id = w.document WHERE u.previous IS NOT NULL) \
                   AND (NOT is_version OR source NOT IN (SELECT id FROM sources) OR EXISTS \
                   (SELECT 1 FROM documents n WHERE n.source = d.source AND n.is_version = TRUE AND n.id > d.id AND n.id < $2)) LIMIT 100)";
        most = most.max(self.execute(sql, args![old_below, unfinished]).await? * STEP as u64 / 100);
        let sql = "DELETE FROM deliveries WHERE id IN (SELECT id FROM deliveries WHERE id < $1 AND state <> 'pending' AND due < $2 LIMIT $3)";
        most = most.max(self.execute(sql, args![first_id_at::<DeliveryId>(before), before, STEP]).await?);
        let sql = "DELETE FROM revisions WHERE id IN (SELECT id FROM revisions r WHERE until <= $1 AND ended < $2 \
                   AND NOT EXISTS (SELECT 1 FROM profiles p WHERE p.id = r.profile AND p.revision = r.id) LIMIT $3)";
        most = most.max(self.execute(sql, args![horizon, now - DAY, STEP]).await?);
        let sql = "DELETE FROM links WHERE done AND listed < $1 AND listed <> (SELECT version FROM sources WHERE id = links.source)";
        self.execute(sql, args![old_below]).await?;
        self.execute("DELETE FROM confirmations WHERE since < $1", args![now - DAY]).await?;
        self.execute("DELETE FROM nodes WHERE seen < $1", args![now - DAY]).await?;
        Ok(most >= STEP as u64)
    }
}
