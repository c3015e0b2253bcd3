//! The outbox: one row for each message and destination, leased by whoever sends it.

use serde::{Deserialize, Serialize};

use super::inbox::ItemId;
use super::{Json, Page, Reader, Result, Transaction, args, to_json};
use crate::model::Time;
use crate::model::ids;
use crate::profile::address::Address;

pub const PENDING: &str = "pending";
pub const SENT: &str = "sent";
/// It was not for sending after all, as to an address that is not confirmed.
pub const SKIPPED: &str = "skipped";
pub const FAILED: &str = "failed";

/// What a delivery carries.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cargo {
    /// An inbox item, and its content.
    Item(ItemId, i64),
    /// With the count of the fragments in further items, which only the inbox shows.
    Digest(Vec<(ItemId, i64)>, i64),
    Confirmation,
    Test,
}

impl Cargo {
    pub fn items(&self) -> Vec<(ItemId, i64)> {
        match self {
            Self::Item(item, content) => vec![(*item, *content)],
            Self::Digest(items, _) => items.clone(),
            Self::Confirmation | Self::Test => Vec::new(),
        }
    }
}

pub struct NewDelivery {
    pub subscriber: i64,
    /// Never `AllDevices`.
    pub address: Address,
    /// The server that it goes to.
    pub host: String,
    pub cargo: Cargo,
    pub urgent: bool,
}

#[derive(Debug, sqlx::FromRow)]
pub struct Delivery {
    pub id: i64,
    pub subscriber: i64,
    #[sqlx(try_from = "String")]
    pub address: Json<Address>,
    pub host: String,
    #[sqlx(try_from = "String")]
    pub cargo: Json<Cargo>,
    pub urgent: bool,
    pub state: String,
    pub due: Time,
    pub attempts: i64,
    pub reason: Option<String>,
    pub created: Time,
}

/// What a claim passes over, because it is not moving.
#[derive(Default)]
pub struct Stalled {
    pub hosts: Vec<String>,
    pub addresses: Vec<Address>,
}

impl Reader {
    /// When the earliest pending delivery of this urgency is due.
    pub async fn next_due(&mut self, urgent: bool) -> Result<Option<Time>> {
        Ok(self
            .values::<i64>(
                "SELECT due FROM deliveries WHERE state = 'pending' AND urgent = $1 ORDER BY due LIMIT 1",
                args![urgent],
            )
            .await?
            .pop()
            .map(Time::from_millis))
    }

    pub async fn delivery(&mut self, id: i64) -> Result<Option<Delivery>> {
        self.optional("SELECT * FROM deliveries WHERE id = $1", args![id]).await
    }

    /// The newest first.
    pub async fn deliveries(
        &mut self,
        subscriber: Option<i64>,
        state: Option<&str>,
        page: Page,
    ) -> Result<Vec<Delivery>> {
        let owned = if subscriber.is_some() { "subscriber = $3" } else { "$3 IS NULL" };
        // The partial index is used only for a literal.
        let in_state =
            if state == Some(FAILED) { "state = 'failed' AND $4 IS NOT NULL" } else { "($4 IS NULL OR state = $4)" };
        let sql =
            format!("SELECT * FROM deliveries WHERE id < $1 AND {owned} AND {in_state} ORDER BY id DESC LIMIT $2");
        self.all(&sql, args![page.after.unwrap_or(i64::MAX), page.limit, subscriber, state]).await
    }

    /// How many are pending, and how many failed.
    pub async fn delivery_counts(&mut self) -> Result<(i64, i64)> {
        let pending = self.value::<i64>("SELECT COUNT(*) FROM deliveries WHERE state = 'pending'", args![]).await?;
        Ok((pending, self.value::<i64>("SELECT COUNT(*) FROM deliveries WHERE state = 'failed'", args![]).await?))
    }

    pub async fn gone_webhooks(&mut self, subscribers: &[i64]) -> Result<Vec<(i64, String)>> {
        self.all("SELECT subscriber, url FROM gone_webhooks WHERE subscriber = ANY($1)", args![subscribers]).await
    }
}

impl Transaction {
    /// Gives their ids.
    pub async fn enqueue(&mut self, deliveries: &[NewDelivery], now: Time) -> Result<Vec<i64>> {
        let ids: Vec<_> = deliveries.iter().map(|_| ids::new_id()).collect();
        let row = |(&id, new): (&i64, &'_ NewDelivery)| {
            args![
                id,
                new.subscriber,
                to_json(&new.address),
                new.host.clone(),
                to_json(&new.cargo),
                new.urgent,
                PENDING,
                now,
                false,
                0i64,
                now
            ]
        };
        let head = "INSERT INTO deliveries (id, subscriber, address, host, cargo, urgent, state, due, leased, attempts, created)";
        self.insert(head, ids.iter().zip(deliveries).map(row).collect(), "").await?;
        Ok(ids)
    }

    pub async fn lease_deliveries(
        &mut self,
        urgent: bool,
        stalled: &Stalled,
        now: Time,
        until: Time,
        limit: i64,
    ) -> Result<Vec<Delivery>> {
        let addresses: Vec<_> = stalled.addresses.iter().map(to_json).collect();
        let sql = "UPDATE deliveries SET leased = TRUE, due = $3 WHERE id IN (SELECT id FROM deliveries WHERE state = 'pending' AND urgent = $1 \
                   AND due <= $2 AND host <> ALL($5) AND address <> ALL($6) ORDER BY due, id LIMIT $4 FOR UPDATE SKIP LOCKED) RETURNING *";
        let mut leased: Vec<Delivery> =
            self.all(sql, args![urgent, now, until, limit, &stalled.hosts[..], &addresses[..]]).await?;
        leased.sort_unstable_by_key(|delivery| delivery.id);
        Ok(leased)
    }

    pub async fn extend_leases(&mut self, ids: &[i64], until: Time) -> Result<()> {
        self.execute("UPDATE deliveries SET due = $2 WHERE id = ANY($1) AND leased", args![ids, until]).await.map(drop)
    }

    /// Gives back deliveries that were not attempted.
    pub async fn release_deliveries(&mut self, ids: &[i64], due: Option<Time>) -> Result<()> {
        self.execute(
            "UPDATE deliveries SET leased = FALSE, due = COALESCE($2, created) WHERE id = ANY($1) AND leased",
            args![ids, due],
        )
        .await
        .map(drop)
    }

    /// Records an attempt. `due` is the time of the next one, or of this one if it was the last.
    pub async fn settle_deliveries(&mut self, ids: &[i64], state: &str, due: Time, reason: Option<&str>) -> Result<()> {
        let sql = "UPDATE deliveries SET state = $2, due = $3, reason = $4, leased = FALSE, attempts = attempts + 1 WHERE id = ANY($1) AND leased";
        self.execute(sql, args![ids, state, due, reason]).await.map(drop)
    }

    pub async fn retry_delivery(&mut self, id: i64, now: Time) -> Result<bool> {
        let sql = "UPDATE deliveries SET state = 'pending', due = $2, attempts = 0 WHERE id = $1 AND state <> 'sent' AND NOT leased";
        Ok(self.execute(sql, args![id, now]).await? > 0)
    }

    pub async fn disable_webhook(&mut self, subscriber: i64, url: &str) -> Result<()> {
        self.execute(
            "INSERT INTO gone_webhooks SELECT id, $2 FROM subscribers WHERE id = $1 ON CONFLICT DO NOTHING",
            args![subscriber, url],
        )
        .await
        .map(drop)
    }

    pub async fn enable_webhook(&mut self, subscriber: i64, url: &str) -> Result<()> {
        self.execute("DELETE FROM gone_webhooks WHERE subscriber = $1 AND url = $2", args![subscriber, url])
            .await
            .map(drop)
    }
}
