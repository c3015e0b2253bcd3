//! The outbox: one row for each message and destination.

use serde::Deserialize;

use super::delivery_columns::{AddressColumns, PayloadColumns};
use super::payload::Payload;
use super::{Reader, Result, Transaction, args, bulk};
use crate::model::{DeliveryId, DeliveryState, LineId, Page, SubscriberId, Time, new_id};
use crate::profile::address::Address;

/// One place that a message can go to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Route {
    /// Never one that stands for several.
    pub address: Address,
    /// The server that takes it.
    pub host: String,
}

pub struct NewDelivery {
    pub subscriber: SubscriberId,
    pub route: Route,
    pub payload: Payload,
    pub urgent: bool,
}

#[derive(Debug, sqlx::FromRow, Deserialize)]
pub struct Delivery {
    pub id: DeliveryId,
    pub subscriber: SubscriberId,
    #[sqlx(flatten, try_from = "AddressColumns")]
    #[serde(deserialize_with = "bulk::from::<AddressColumns, _, _>")]
    pub address: Address,
    pub host: String,
    #[sqlx(flatten, try_from = "PayloadColumns")]
    #[serde(deserialize_with = "bulk::from::<PayloadColumns, _, _>")]
    pub payload: Payload,
    #[serde(deserialize_with = "bulk::boolean")]
    pub urgent: bool,
    #[serde(deserialize_with = "bulk::from::<&str, _, _>")]
    pub state: DeliveryState,
    /// The next attempt; or while it is leased, the lease's end; or else its last attempt.
    pub due: Time,
    #[sqlx(try_from = "i64")]
    pub attempts: u32,
    pub reason: Option<String>,
    pub created: Time,
    /// By an admin.
    pub retried: Option<Time>,
}

impl Delivery {
    /// For [`Reader::bulk`].
    pub(super) const FIELDS: &str = "id, subscriber, json_array(address, device), host, \
                                     json_array(cargo, document, profile, content), \
                                     urgent, state, due, attempts, reason, created, retried";
}

#[derive(Default)]
pub struct DeliveryFilter {
    pub subscriber: Option<SubscriberId>,
    pub state: Option<DeliveryState>,
}

/// Which deliveries to try again.
pub struct RetryFilter {
    pub state: DeliveryState,
    pub subscriber: Option<SubscriberId>,
    /// Those made then or later.
    pub since: Time,
    /// What their reason starts with.
    pub reason: String,
}

pub struct DeliveryCounts {
    pub pending: usize,
    pub failed: usize,
}

/// How an attempt leaves a delivery.
#[derive(PartialEq, Eq, Hash)]
pub struct Settlement<'a> {
    pub state: DeliveryState,
    /// The time of the next attempt, or of this one if it was the last.
    pub due: Time,
    pub reason: Option<&'a str>,
}

impl Reader {
    pub async fn delivery(&mut self, id: DeliveryId) -> Result<Option<Delivery>> {
        self.optional("SELECT * FROM deliveries WHERE id = $1", args![id]).await
    }

    /// The newest first.
    pub async fn deliveries(&mut self, filter: &DeliveryFilter, page: Page<DeliveryId>) -> Result<Vec<Delivery>> {
        let owned = if filter.subscriber.is_some() { "subscriber = $3" } else { "$3 IS NULL" };
        let in_state = match filter.state {
            // The partial index is used only for a literal.
            Some(DeliveryState::Failed) => "state = 'failed' AND $4 IS NOT NULL",
            _ => "($4 IS NULL OR state = $4)",
        };
        let sql =
            format!("SELECT * FROM deliveries WHERE id < $1 AND {owned} AND {in_state} ORDER BY id DESC LIMIT $2");
        let state = filter.state.map(<&str>::from);
        self.all(&sql, args![page.below(), page.limit, filter.subscriber, state]).await
    }

    /// The oldest first, but for those that are being sent.
    pub async fn deliveries_to_retry(
        &mut self,
        filter: &RetryFilter,
        page: Page<DeliveryId>,
    ) -> Result<Vec<DeliveryId>> {
        let owned = if filter.subscriber.is_some() { "subscriber = $3" } else { "$3 IS NULL" };
        // The partial index is used only for a literal.
        let state = <&str>::from(filter.state);
        let sql = format!(
            "SELECT id FROM deliveries WHERE id > $1 AND state = '{state}' AND NOT leased AND {owned} \
             AND created >= $4 AND substr(COALESCE(reason, ''), 1, length($5)) = $5 ORDER BY id LIMIT $2"
        );
        self.values(&sql, args![page.above(), page.limit, filter.subscriber, filter.since, &filter.reason]).await
    }

    /// Since when a destination has taken nothing, if in that time it has failed so many attempts of one message.
    pub async fn failing_since(
        &mut self,
        subscriber: SubscriberId,
        address: &Address,
        attempts: u32,
    ) -> Result<Option<Time>> {
        let AddressColumns { address, device } = AddressColumns::of(address);
        let to_it = "subscriber = $1 AND address = $2 AND COALESCE(device, 0) = COALESCE($3, 0)";
        let sql = format!("SELECT MAX(due) FROM deliveries WHERE {to_it} AND state = 'sent'");
        let (last_sent,): (Option<Time>,) = self.one(&sql, args![subscriber, &address, device]).await?;
        let last_sent = last_sent.unwrap_or(Time::EPOCH);

        let sql = format!(
            "SELECT MIN(created) FROM deliveries WHERE {to_it} AND state = 'failed' AND attempts >= $4 AND due > $5"
        );
        let args = args![subscriber, &address, device, i64::from(attempts), last_sent];
        let (first_failed,): (Option<Time>,) = self.one(&sql, args).await?;
        Ok(first_failed.map(|created| created.max(last_sent)))
    }

    pub async fn delivery_counts(&mut self) -> Result<DeliveryCounts> {
        Ok(DeliveryCounts {
            pending: self.count("SELECT COUNT(*) FROM deliveries WHERE state = 'pending'", args![]).await?,
            failed: self.count("SELECT COUNT(*) FROM deliveries WHERE state = 'failed'", args![]).await?,
        })
    }
}

impl Transaction {
    /// Gives their ids.
    pub async fn enqueue(&mut self, deliveries: &[NewDelivery], now: Time) -> Result<Vec<DeliveryId>> {
        self.enqueue_in(deliveries, &vec![LineId::NONE; deliveries.len()], now).await
    }

    /// The same, with a line for each.
    pub async fn enqueue_in(
        &mut self,
        deliveries: &[NewDelivery],
        lines: &[LineId],
        now: Time,
    ) -> Result<Vec<DeliveryId>> {
        let mut ids = Vec::with_capacity(deliveries.len());
        let mut rows = Vec::with_capacity(deliveries.len());
        for (NewDelivery { subscriber, route, payload, urgent }, &line) in deliveries.iter().zip(lines) {
            let id: DeliveryId = new_id();
            ids.push(id);
            let mut row = args![id, *subscriber, &route.host, *urgent, line];
            row.extend(args![DeliveryState::Pending, now, false, 0usize, now]);
            row.extend(AddressColumns::of(&route.address).into_args());
            row.extend(PayloadColumns::of(payload).into_args());
            rows.push(row);
        }
        let (address, payload) = (AddressColumns::NAMES, PayloadColumns::NAMES);
        let head = format!(
            "INSERT INTO deliveries \
             (id, subscriber, host, urgent, line, state, due, leased, attempts, created, {address}, {payload})"
        );
        self.insert(&head, rows, "").await?;
        Ok(ids)
    }

    /// Records an attempt.
    pub async fn settle_deliveries(&mut self, ids: &[DeliveryId], settlement: &Settlement<'_>) -> Result<()> {
        let among = self.dialect().among("$1");
        let sql = format!(
            "UPDATE deliveries SET state = $2, due = $3, reason = $4, leased = FALSE, attempts = attempts + 1 \
             WHERE id {among} AND leased"
        );
        self.run(&sql, args![ids, settlement.state, settlement.due, settlement.reason]).await
    }
}
