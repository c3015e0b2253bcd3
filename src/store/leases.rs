//! Taking deliveries from the outbox. One that cannot go yet is put in a line, out of the way of due ones.

use super::outbox::Delivery;
use super::{Reader, Result, Transaction, args};
use crate::model::{DeliveryId, LineId, Time};

impl Reader {
    /// When the earliest delivery of this urgency that is in no line is due.
    pub async fn next_due(&mut self, urgent: bool) -> Result<Option<Time>> {
        let sql =
            "SELECT due FROM deliveries WHERE state = 'pending' AND line = 0 AND urgent = $1 ORDER BY due LIMIT 1";
        self.optional_value(sql, args![urgent]).await
    }

    /// Those that have deliveries. It jumps from one to the next, however long each is.
    pub async fn lines(&mut self) -> Result<Vec<LineId>> {
        let sql = "WITH RECURSIVE found (line) AS ( \
                       SELECT CAST(0 AS BIGINT) \
                       UNION ALL \
                       SELECT ( \
                           SELECT d.line FROM deliveries d WHERE d.state = 'pending' AND d.line > found.line \
                           ORDER BY d.line LIMIT 1 \
                       ) FROM found WHERE line IS NOT NULL \
                   ) \
                   SELECT line FROM found WHERE line > 0";
        self.values(sql, args![]).await
    }
}

impl Transaction {
    /// Locks those of a line that have been due longest, and gives them in the order in which they were queued. The
    /// line may be [`LineId::NONE`].
    pub async fn first_due(&mut self, line: LineId, urgent: bool, now: Time, limit: usize) -> Result<Vec<Delivery>> {
        let lock = self.dialect().row_lock("FOR UPDATE SKIP LOCKED");
        let sql = format!(
            "SELECT * FROM deliveries WHERE state = 'pending' AND line = $1 AND urgent = $2 AND due <= $3 \
             ORDER BY due, id LIMIT $4 {lock}"
        );
        let mut due: Vec<Delivery> = self.all(&sql, args![line, urgent, now, limit]).await?;
        due.sort_unstable_by_key(|delivery| delivery.id);
        Ok(due)
    }

    pub async fn lease_deliveries(&mut self, ids: &[DeliveryId], until: Time) -> Result<()> {
        let among = self.dialect().among("$1");
        let sql = format!("UPDATE deliveries SET leased = TRUE, due = $2, line = 0 WHERE id {among}");
        self.run(&sql, args![ids, until]).await
    }

    pub async fn extend_leases(&mut self, ids: &[DeliveryId], until: Time) -> Result<()> {
        let among = self.dialect().among("$1");
        self.run(&format!("UPDATE deliveries SET due = $2 WHERE id {among} AND leased"), args![ids, until]).await
    }

    /// Gives back deliveries that were not attempted. Without `due`, each takes its first place in the queue again.
    pub async fn release_deliveries(&mut self, ids: &[DeliveryId], due: Option<Time>) -> Result<()> {
        let among = self.dialect().among("$1");
        let sql =
            format!("UPDATE deliveries SET leased = FALSE, due = COALESCE($2, created) WHERE id {among} AND leased");
        self.run(&sql, args![ids, due]).await
    }

    /// Each takes its place there by its age. Without a reason, it keeps the one that it has.
    pub async fn put_in_line(&mut self, ids: &[DeliveryId], line: LineId, reason: Option<&str>) -> Result<()> {
        let among = self.dialect().among("$1");
        // As a test of equality, this could send the planner through all pending deliveries.
        let is_pending = "state NOT IN ('sent', 'skipped', 'failed')";
        let sql = format!(
            "UPDATE deliveries SET leased = FALSE, due = created, line = $2, reason = COALESCE($3, reason) \
             WHERE id {among} AND {is_pending}"
        );
        self.run(&sql, args![ids, line, reason]).await
    }
}
