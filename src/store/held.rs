//! Inbox items that wait for a digest.

use std::ops::RangeInclusive;

use super::dialect::Dialect;
use super::payload::ItemRef;
use super::{Reader, Result, Transaction, args};
use crate::model::{DocumentId, ProfileId, SubscriberId, Tick, Time};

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
    /// How often the flood brake has held its digest back.
    #[sqlx(try_from = "i64")]
    pub waits: u32,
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

/// Which due items to take.
pub struct Portion {
    subscribers: Vec<SubscriberId>,
    documents: RangeInclusive<DocumentId>,
}

/// For the subscribers in `$1`, at the time `$2`.
fn is_due(dialect: Dialect) -> String {
    // `+ 0` keeps the planner from the index on `due`, which has everybody's items.
    format!("profile IN (SELECT id FROM profiles WHERE subscriber {}) AND due + 0 <= $2", dialect.among("$1"))
}

impl Reader {
    /// About so many due items: all of some subscribers', or else the oldest of one who has more.
    pub async fn next_portion(&mut self, now: Time, items: usize) -> Result<Option<Portion>> {
        let sql = "SELECT subscriber FROM held WHERE due <= $1 ORDER BY due, subscriber LIMIT $2";
        let mut subscribers: Vec<SubscriberId> = self.values(sql, args![now, items]).await?;
        subscribers.dedup();
        let Some(&first) = subscribers.first() else { return Ok(None) };

        let is_due = is_due(self.dialect());
        let sql = format!("SELECT subscriber, COUNT(*) FROM held WHERE {is_due} GROUP BY subscriber");
        let counts: Vec<(SubscriberId, i64)> = self.all(&sql, args![&subscribers[..], now]).await?;
        if counts.iter().any(|&(subscriber, count)| subscriber == first && count as usize > items) {
            let sql = format!("SELECT document FROM held WHERE {is_due} ORDER BY document LIMIT $3");
            let oldest: Vec<DocumentId> = self.values(&sql, args![&[first][..], now, items]).await?;
            let documents = oldest.first().zip(oldest.last()).map(|(&first, &last)| first..=last);
            return Ok(documents.map(|documents| Portion { subscribers: vec![first], documents }));
        }

        let mut portion = Portion { subscribers: Vec::new(), documents: DocumentId::default()..=Tick::LAST.document() };
        let mut room = items;
        for (subscriber, count) in counts {
            if let Some(left) = room.checked_sub(count as usize) {
                room = left;
                portion.subscribers.push(subscriber);
            }
        }
        Ok(Some(portion))
    }

    pub async fn held_count(&mut self) -> Result<usize> {
        self.count("SELECT COUNT(*) FROM held", args![]).await
    }
}

impl Transaction {
    pub async fn hold(&mut self, items: &[Held]) -> Result<()> {
        let row = |&Held { item, subscriber, fragment_count, due, reason, urgent, waits }: &Held| {
            let scheduled = reason == HoldReason::Schedule;
            let mut row = args![item.id.profile, item.id.document, subscriber, item.content, fragment_count, due];
            row.extend(args![scheduled, urgent, i64::from(waits)]);
            row
        };
        self.insert("INSERT INTO held", items.iter().map(row).collect(), "ON CONFLICT DO NOTHING").await
    }

    /// Takes it from those of its subscribers whom no other node is serving, so each digest is made once.
    pub async fn take_due(&mut self, portion: &Portion, now: Time) -> Result<Vec<Held>> {
        let Portion { subscribers, documents } = portion;
        let among = self.dialect().among("$1");
        let lock = self.dialect().row_lock("FOR NO KEY UPDATE SKIP LOCKED");
        let sql = format!("SELECT id FROM subscribers WHERE id {among} {lock}");
        let locked: Vec<SubscriberId> = self.values(&sql, args![&subscribers[..]]).await?;

        let sql =
            format!("DELETE FROM held WHERE {} AND document BETWEEN $3 AND $4 RETURNING *", is_due(self.dialect()));
        self.all(&sql, args![&locked[..], now, *documents.start(), *documents.end()]).await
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
