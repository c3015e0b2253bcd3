//! Inbox items that wait for a digest.

use super::inbox::ItemId;
use super::{Reader, Result, Transaction, args};
use crate::model::Time;

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Held {
    #[sqlx(flatten)]
    pub item: ItemId,
    pub subscriber: i64,
    pub content: i64,
    pub fragments: i64,
    pub due: Time,
    /// It waits for its profile's own digest, not for the end of quiet hours or of a flood.
    pub scheduled: bool,
}

impl Reader {
    /// Some of the subscribers for whom something is due, perhaps with repeats.
    pub async fn subscribers_due(&mut self, now: Time, limit: i64) -> Result<Vec<i64>> {
        self.values::<i64>(
            "SELECT subscriber FROM held WHERE due <= $1 ORDER BY due, subscriber LIMIT $2",
            args![now, limit],
        )
        .await
    }

    pub async fn held_count(&mut self) -> Result<i64> {
        self.value::<i64>("SELECT COUNT(*) FROM held", args![]).await
    }
}

impl Transaction {
    pub async fn hold(&mut self, items: &[Held]) -> Result<()> {
        let rows = items.iter().map(|held| {
            args![
                held.item.profile,
                held.item.document,
                held.subscriber,
                held.content,
                held.fragments,
                held.due,
                held.scheduled
            ]
        });
        self.insert("INSERT INTO held", rows.collect(), "ON CONFLICT DO NOTHING").await
    }

    /// Takes all that is due for those of these subscribers whom no other node is serving, so each digest is made once.
    pub async fn take_due(&mut self, subscribers: &[i64], now: Time) -> Result<Vec<Held>> {
        let locked = self
            .values::<i64>(
                "SELECT id FROM subscribers WHERE id = ANY($1) FOR NO KEY UPDATE SKIP LOCKED",
                args![subscribers],
            )
            .await?;
        let sql = "DELETE FROM held WHERE profile IN (SELECT id FROM profiles WHERE subscriber = ANY($1)) AND due + 0 <= $2 RETURNING *";
        self.all(sql, args![&locked[..], now]).await
    }

    /// After a profile is edited, paused or resumed.
    pub async fn reschedule_profile(&mut self, profile: i64, due: Time, scheduled: bool) -> Result<()> {
        self.execute("UPDATE held SET due = $2, scheduled = $3 WHERE profile = $1", args![profile, due, scheduled])
            .await
            .map(drop)
    }

    /// After quiet hours change: what waited for their end is looked at again.
    pub async fn reconsider_quiet(&mut self, subscriber: i64, now: Time) -> Result<()> {
        let sql = "UPDATE held SET due = $2 WHERE NOT scheduled AND profile IN (SELECT id FROM profiles WHERE subscriber = $1 AND NOT paused)";
        self.execute(sql, args![subscriber, now]).await?;
        let sql = "UPDATE deliveries SET due = $2 WHERE subscriber = $1 AND state = 'pending' AND attempts = 0 AND NOT leased AND due > $2";
        self.execute(sql, args![subscriber, now]).await.map(drop)
    }

    /// After a time zone changes: moves what waits for the profile's own digest.
    pub async fn move_digest(&mut self, profile: i64, due: Time) -> Result<()> {
        self.execute("UPDATE held SET due = $2 WHERE profile = $1 AND scheduled", args![profile, due]).await.map(drop)
    }
}
