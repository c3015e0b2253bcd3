//! Inbox items that wait for a digest.

use super::payload::ItemRef;
use super::{Reader, Result, Transaction, args};
use crate::model::{ProfileId, SubscriberId, Time};

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Held {
    #[sqlx(flatten)]
    pub item: ItemRef,
    pub subscriber: SubscriberId,
    /// How many of its cards a person is told of.
    #[sqlx(rename = "fragments", try_from = "i64")]
    pub fragment_count: usize,
    /// [`Time::NEVER`] while its profile is paused.
    pub due: Time,
    #[sqlx(rename = "scheduled", try_from = "bool")]
    pub reason: HoldReason,
    /// By its severity, whatever its profile says.
    pub urgent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HoldReason {
    /// It waits for its profile's own digest.
    Schedule,
    /// It waits for the end of quiet hours or of a flood, and then goes with the subscriber's other news.
    Folded,
}

impl From<bool> for HoldReason {
    fn from(scheduled: bool) -> Self {
        if scheduled { Self::Schedule } else { Self::Folded }
    }
}

impl Reader {
    /// Some of the subscribers for whom something is due, perhaps with repeats.
    pub async fn subscribers_due(&mut self, now: Time, limit: usize) -> Result<Vec<SubscriberId>> {
        let sql = "SELECT subscriber FROM held WHERE due <= $1 ORDER BY due, subscriber LIMIT $2";
        self.values(sql, args![now, limit]).await
    }

    pub async fn held_count(&mut self) -> Result<usize> {
        self.count("SELECT COUNT(*) FROM held", args![]).await
    }
}

impl Transaction {
    pub async fn hold(&mut self, items: &[Held]) -> Result<()> {
        let row = |&Held { item, subscriber, fragment_count, due, reason, urgent }: &Held| {
            let scheduled = reason == HoldReason::Schedule;
            args![item.id.profile, item.id.document, subscriber, item.content, fragment_count, due, scheduled, urgent]
        };
        self.insert("INSERT INTO held", items.iter().map(row).collect(), "ON CONFLICT DO NOTHING").await
    }

    /// Takes all that is due for those of these subscribers whom no other node is serving, so each digest is made once.
    pub async fn take_due(&mut self, subscribers: &[SubscriberId], now: Time) -> Result<Vec<Held>> {
        let among = self.dialect().among("$1");
        let lock = self.dialect().row_lock("FOR NO KEY UPDATE SKIP LOCKED");
        let sql = format!("SELECT id FROM subscribers WHERE id {among} {lock}");
        let locked: Vec<SubscriberId> = self.values(&sql, args![subscribers]).await?;

        // `+ 0` keeps the planner from the index on `due`, which has everybody's items.
        let sql = format!(
            "DELETE FROM held WHERE profile IN (SELECT id FROM profiles WHERE subscriber {among}) AND due + 0 <= $2 \
             RETURNING *"
        );
        self.all(&sql, args![&locked[..], now]).await
    }

    /// Moves all that a profile has waiting.
    pub async fn reschedule_profile(&mut self, profile: ProfileId, due: Time, reason: HoldReason) -> Result<()> {
        let sql = "UPDATE held SET due = $2, scheduled = $3 WHERE profile = $1";
        self.run(sql, args![profile, due, reason == HoldReason::Schedule]).await
    }

    /// Moves only what waits for the profile's own digest.
    pub async fn move_digest(&mut self, profile: ProfileId, due: Time) -> Result<()> {
        self.run("UPDATE held SET due = $2 WHERE profile = $1 AND scheduled", args![profile, due]).await
    }

    /// Makes due all that may have waited for the end of a subscriber's quiet hours, here and in the outbox.
    pub async fn reconsider_quiet(&mut self, subscriber: SubscriberId, now: Time) -> Result<()> {
        let sql = "UPDATE held SET due = $2 \
                   WHERE NOT scheduled AND profile IN (SELECT id FROM profiles WHERE subscriber = $1 AND NOT paused)";
        self.run(sql, args![subscriber, now]).await?;
        let sql = "UPDATE deliveries SET due = $2 \
                   WHERE subscriber = $1 AND state = 'pending' AND attempts = 0 AND NOT leased AND due > $2";
        self.run(sql, args![subscriber, now]).await
    }
}
