//! Taking deliveries from the outbox. One that cannot go yet is put in a line, out of the way of due ones.

use std::ops::Range;

use super::outbox::Delivery;
use super::{Reader, Result, Transaction, args};
use crate::model::{DeliveryId, LineId, SubscriberId, Time};

/// As a test of equality, this could send the planner through all pending deliveries.
const IS_PENDING: &str = "state NOT IN ('sent', 'skipped', 'failed')";
/// The lines after `$1` and up to `$2` that have deliveries. It jumps from one to the next, however long each is.
const FOUND_LINES: &str = "WITH RECURSIVE found (line) AS ( \
                               SELECT CAST($1 AS BIGINT) \
                               UNION ALL \
                               SELECT ( \
                                   SELECT d.line FROM deliveries d \
                                   WHERE d.state = 'pending' AND d.line > found.line AND d.line <= $2 \
                                   ORDER BY d.line LIMIT 1 \
                               ) FROM found WHERE line IS NOT NULL \
                           )";

/// For a delivery that is leased or tried again: it leaves its line, and if that is a crowd, goes to its siding.
fn leave_line() -> String {
    format!("line = CASE WHEN line BETWEEN 1 AND {} THEN line | {} ELSE 0 END", LineId::LAST_CROWD, LineId::SIDING)
}

/// The first delivery of a line.
#[derive(sqlx::FromRow)]
pub struct Head {
    pub line: LineId,
    pub id: DeliveryId,
    pub host: String,
}

/// Which of some subscribers' deliveries in crowds to take.
pub struct InCrowds<'a> {
    pub subscribers: &'a [SubscriberId],
    pub urgent: bool,
    pub ids: Range<DeliveryId>,
    pub except: LineId,
    /// `None` for any.
    pub host: Option<&'a str>,
}

impl Reader {
    /// When the first delivery of this urgency in a line is due. The line may be [`LineId::NONE`].
    pub async fn next_due(&mut self, line: LineId, urgent: bool) -> Result<Option<Time>> {
        let sql =
            "SELECT due FROM deliveries WHERE state = 'pending' AND line = $1 AND urgent = $2 ORDER BY due LIMIT 1";
        self.optional_value(sql, args![line, urgent]).await
    }

    /// Those that have deliveries, but for crowds.
    pub async fn lines(&mut self) -> Result<Vec<LineId>> {
        let sql = format!("{FOUND_LINES} SELECT line FROM found WHERE line > $1");
        self.values(&sql, args![LineId::LAST_CROWD, i64::MAX]).await
    }

    /// Of the crowds and sidings that have a delivery which is due.
    pub async fn heads_of_crowds(&mut self, urgent: bool, now: Time) -> Result<Vec<Head>> {
        // With a join, PostgreSQL may plan for an empty outbox, and keep that plan while a fan-out fills it.
        let head = "FROM deliveries WHERE state = 'pending' AND line = found.line AND urgent = $3 AND due <= $4 \
                    ORDER BY due, id LIMIT 1";
        let sql = format!(
            "{FOUND_LINES} SELECT * FROM ( \
                 SELECT line, (SELECT id {head}) AS id, (SELECT host {head}) AS host FROM found WHERE line > $1 \
             ) heads WHERE id IS NOT NULL"
        );
        self.all(&sql, args![LineId::NONE, LineId::LAST_CROWD, urgent, now]).await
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
        let mut due: Vec<Delivery> = self.bulk(Delivery::FIELDS, &sql, args![line, urgent, now, limit]).await?;
        due.sort_unstable_by_key(|delivery| delivery.id);
        Ok(due)
    }

    /// Locks the oldest of those that are due.
    pub async fn first_in_crowds(&mut self, which: InCrowds<'_>, now: Time, limit: usize) -> Result<Vec<Delivery>> {
        let InCrowds { subscribers, urgent, ids, except, host } = which;
        let (among, lock) = (self.dialect().among("$1"), self.dialect().row_lock("FOR UPDATE SKIP LOCKED"));
        // `+ 0` keeps the planner on the index of subscribers.
        let sql = format!(
            "SELECT * FROM deliveries WHERE subscriber {among} AND id + 0 < $3 AND id >= $2 AND {IS_PENDING} \
             AND urgent = $4 AND line BETWEEN 1 AND $5 AND line <> $6 AND ($7 IS NULL OR host = $7) AND due <= $8 \
             ORDER BY id + 0 LIMIT $9 {lock}"
        );
        let args = args![subscribers, ids.start, ids.end, urgent, LineId::LAST_CROWD, except, host, now, limit];
        self.bulk(Delivery::FIELDS, &sql, args).await
    }

    pub async fn lease_deliveries(&mut self, ids: &[DeliveryId], until: Time) -> Result<()> {
        let among = self.dialect().among("$1");
        let sql = format!("UPDATE deliveries SET leased = TRUE, due = $2, {} WHERE id {among}", leave_line());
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
        let sql = format!(
            "UPDATE deliveries SET leased = FALSE, due = created, line = $2, reason = COALESCE($3, reason) \
             WHERE id {among} AND {IS_PENDING}"
        );
        self.run(&sql, args![ids, line, reason]).await
    }

    /// Gives how many could be made pending again: one cannot if it was sent, or is being sent.
    pub async fn retry_deliveries(&mut self, ids: &[DeliveryId], now: Time) -> Result<u64> {
        let among = self.dialect().among("$1");
        let sql = format!(
            "UPDATE deliveries SET state = 'pending', due = $2, attempts = 0, retried = $2, {} \
             WHERE id {among} AND state <> 'sent' AND NOT leased",
            leave_line()
        );
        self.execute(&sql, args![ids, now]).await
    }
}
