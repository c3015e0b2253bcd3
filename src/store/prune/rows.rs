//! Prunes the tables whose rows have ids. A reader finds them, and a writer deletes them by id.

use super::{Pruning, STEP};
use crate::model::{ContentId, DAY, DeliveryId, NoticeId, first_id_at};
use crate::store::arg::Arg;
use crate::store::{Result, args};

/// For rows that may be large.
const SMALL_STEP: usize = 100;

/// The rows of one table that are to go.
struct Old<'a> {
    table: &'a str,
    /// What they meet, as `t`. Its parameters start at `$3`.
    condition: &'a str,
    /// What each must still meet when it is deleted.
    guard: &'a str,
    step: usize,
}

impl<'a> Old<'a> {
    fn new(table: &'a str, condition: &'a str) -> Self {
        Self { table, condition, guard: "TRUE", step: STEP }
    }
}

impl Pruning<'_> {
    /// For after the inbox.
    pub(super) async fn contents(&self) -> Result<()> {
        let unused = "id < $3 AND document + 0 < $4 AND NOT EXISTS (SELECT 1 FROM inbox WHERE content = t.id)";
        let old = Old { step: 5 * SMALL_STEP, ..Old::new("contents", unused) };
        self.delete(old, || args![first_id_at::<ContentId>(self.expiry), self.first_kept]).await
    }

    /// Each source keeps its last version before the oldest unfinished document: its current one, or the one that
    /// the waiting documents are joined with.
    pub(super) async fn documents(&self) -> Result<()> {
        let unused = "id < $3 \
                      AND id NOT IN (SELECT latest FROM sources WHERE latest IS NOT NULL) \
                      AND id NOT IN ( \
                          SELECT u.previous FROM work w JOIN documents u ON u.id = w.document \
                          WHERE u.previous IS NOT NULL \
                      ) \
                      AND (NOT is_version OR source NOT IN (SELECT id FROM sources) OR EXISTS ( \
                          SELECT 1 FROM documents n \
                          WHERE n.source = t.source AND n.is_version = TRUE AND n.id > t.id AND n.id < $4 \
                      ))";
        let old = Old { step: SMALL_STEP, ..Old::new("documents", unused) };
        self.delete(old, || args![self.first_kept, self.first_unfinished]).await
    }

    pub(super) async fn deliveries(&self) -> Result<()> {
        // An admin may retry one meanwhile.
        let old = Old { guard: "state <> 'pending'", ..Old::new("deliveries", "id < $3 AND due < $4") };
        self.delete(old, || args![first_id_at::<DeliveryId>(self.expiry), self.expiry]).await
    }

    /// An open one stays, and so for two days does one that may wait for the morning or a retry.
    pub(super) async fn notices(&self) -> Result<()> {
        let first_kept: NoticeId = first_id_at(self.expiry.min(self.now - 2 * DAY));
        self.delete(Old::new("notices", "id < $3 AND NOT is_open"), || args![first_kept]).await
    }

    /// An ended revision stays for a day, so that every node learns of its end. A profile keeps its last.
    pub(super) async fn revisions(&self) -> Result<()> {
        let unused = "id IN (SELECT id FROM revisions WHERE until <= $3) AND ended < $4 \
                      AND NOT EXISTS (SELECT 1 FROM profiles p WHERE p.id = t.profile AND p.revision = t.id)";
        self.delete(Old::new("revisions", unused), || args![self.horizon, self.now - DAY]).await
    }

    async fn delete(&self, old: Old<'_>, bounds: impl Fn() -> Vec<Arg<'static>>) -> Result<()> {
        let Old { table, condition, guard, step } = old;
        let find = format!("SELECT id FROM {table} t WHERE id > $1 AND {condition} AND {guard} ORDER BY id LIMIT $2");
        let mut after = 0_i64;
        loop {
            let mut args = args![after, step];
            args.extend(bounds());
            let ids: Vec<i64> = self.read().await?.values(&find, args).await?;
            let Some(&last) = ids.last() else { return Ok(()) };
            after = last;

            let mut transaction = self.store.write().await?;
            let among = transaction.dialect().among("$1");
            transaction.run(&format!("DELETE FROM {table} WHERE id {among} AND {guard}"), args![&ids[..]]).await?;
            self.finish_step(transaction).await?;
        }
    }
}
