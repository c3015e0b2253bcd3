//! The outbox's worker: leases rows, has them sent, and records what came of each.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use futures_util::FutureExt;
use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;

use super::attempt::{Attempt, Batch};
use super::channel::{Channels, Sender};
use super::lanes::Lanes;
use super::outcome::{MOST_ATTEMPTS, Outcome, backoff};
use crate::metrics::Metrics;
use crate::model::DeliveryState;
use crate::model::Time;
use crate::store::outbox::{Claim, Delivery, Settlement};
use crate::store::{self, Store, Transaction};
use crate::tasks::Signal;

/// A lease is short, so that a dead node's work soon moves, and is renewed while its delivery is in flight.
const LEASE: Duration = Duration::from_millis(15_000);
const RENEWAL: Duration = Duration::from_secs(4);
/// How many recent deliveries of each urgency are in flight, and how many in all. This bounds memory and sockets.
const WINDOW: usize = 1024;
const MOST_FLIGHTS: usize = 8192;
const BUSY_PAUSE: Duration = Duration::from_millis(100);
const IDLE_PAUSE: Duration = Duration::from_millis(500);
/// How long a failed delivery holds back those behind it. Past that, order gives way, so that one bad message blocks nothing.
const LONGEST_REST: Duration = Duration::from_millis(20_000);
const GRACE: Duration = Duration::from_secs(5);

/// A flight's id, its outcome, and what sent it.
type Landed = (i64, Outcome, Option<Box<dyn Sender>>);

pub struct Worker {
    store: Store,
    channels: Arc<Channels>,
    public_url: Arc<str>,
    metrics: Arc<Metrics>,
    /// Sends run on threads of their own, so that encrypting a flood holds up nothing else.
    senders: tokio::runtime::Handle,
    stop: CancellationToken,
    lanes: Lanes,
    landed: Arc<Mutex<Vec<Landed>>>,
    /// Outcomes stay here until they are committed.
    unsettled: Vec<(Delivery, Outcome, Option<Box<dyn Sender>>)>,
    renewed: Instant,
}

impl Worker {
    pub fn new(
        store: Store,
        channels: Arc<Channels>,
        public_url: Arc<str>,
        metrics: Arc<Metrics>,
        senders: tokio::runtime::Handle,
        stop: CancellationToken,
    ) -> Self {
        Self {
            store,
            channels,
            public_url,
            metrics,
            senders,
            stop,
            lanes: Lanes::default(),
            landed: Arc::default(),
            unsettled: Vec::new(),
            renewed: Instant::now(),
        }
    }

    pub async fn run(mut self, wake: Signal) {
        while !self.stop.is_cancelled() {
            if let Err(error) = self.round().await {
                tracing::warn!(%error, "the outbox cannot be read or written; trying again");
                tokio::time::sleep(IDLE_PAUSE).await;
            }
            let pause = if self.lanes.flights.is_empty() { IDLE_PAUSE } else { BUSY_PAUSE };
            _ = self.stop.run_until_cancelled(wake.wait_at_most(pause)).await;
        }
        let deadline = Instant::now() + GRACE;
        while self.landed.lock().len() < self.lanes.flights.len() && Instant::now() < deadline {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        self.collect();
        self.unsettled
            .extend(self.lanes.flights.drain().map(|(_, flight)| (flight.delivery, Outcome::Interrupted, None)));
        if let Err(error) = self.round().await {
            tracing::warn!(%error, "some deliveries were not recorded, and will be sent again");
        }
    }

    fn collect(&mut self) {
        let landed = std::mem::take(&mut *self.landed.lock());
        self.unsettled.extend(
            landed.into_iter().filter_map(|(id, outcome, sender)| Some((self.lanes.leave(id)?, outcome, sender))),
        );
    }

    async fn round(&mut self) -> store::Result<()> {
        self.collect();
        let mut wanted = Vec::new();
        for urgent in [true, false] {
            let (recent, stalled) = self.lanes.survey(urgent);
            let room = WINDOW
                .saturating_sub(recent)
                .min((MOST_FLIGHTS + usize::from(urgent) * WINDOW).saturating_sub(self.lanes.flights.len()));
            // Looking first spares a write when nothing is due.
            if room > 0
                && !self.stop.is_cancelled()
                && self.store.read().await?.next_due(urgent).await?.is_some_and(|due| due <= Time::now())
            {
                wanted.push(Claim { limit: room, ..stalled });
            }
        }
        let renews = self.renewed.elapsed() > RENEWAL;
        if renews {
            self.lanes.tidy(Time::now());
        }
        if wanted.is_empty() && self.unsettled.is_empty() && (!renews || self.lanes.flights.is_empty()) {
            return Ok(());
        }
        let mut conn = self.store.write().await?;
        let now = Time::now();
        settle(&mut conn, &self.unsettled, now).await?;
        if renews {
            conn.extend_leases(&self.lanes.flights.keys().copied().collect::<Vec<_>>(), now + LEASE).await?;
        }
        let mut leased = Vec::new();
        for claim in &wanted {
            leased.extend(conn.lease_deliveries(claim, now, now + LEASE).await?);
        }
        leased.retain(|delivery| !self.lanes.flights.contains_key(&delivery.id));
        let channels = Arc::clone(&self.channels);
        let batch = Batch::load(&mut conn, &channels, &leased).await?;
        conn.commit().await?;
        if renews {
            self.renewed = Instant::now();
        }
        std::mem::take(&mut self.unsettled).iter().for_each(|(delivery, outcome, _)| self.report(delivery, outcome));
        for delivery in leased {
            match batch.prepare(&delivery, &self.public_url, now) {
                Ok(attempt) => self.launch(delivery, attempt),
                Err(outcome) => {
                    // It passes through the lanes so that the next round comes soon, and records it.
                    self.landed.lock().push((delivery.id, outcome, None));
                    let at_once = channels.at(&delivery.address).channel().at_once_for_a_host;
                    self.lanes.enter(delivery, at_once);
                }
            }
        }
        Ok(())
    }

    fn launch(&mut self, delivery: Delivery, attempt: Attempt) {
        let (id, attempts, mut turn) =
            (delivery.id, delivery.attempts, self.lanes.enter(delivery, attempt.channel.at_once_for_a_host));
        let (landed, stop) = (Arc::clone(&self.landed), self.stop.clone());
        self.senders.spawn(async move {
            let outcome = match stop.run_until_cancelled(turn.wait()).await {
                Some(None) => std::panic::AssertUnwindSafe(attempt.sender.send(&attempt.message))
                    .catch_unwind()
                    .await
                    .unwrap_or_else(|_| Outcome::Failed("an internal error".into())),
                Some(Some(until)) => Outcome::Postponed(until),
                None => Outcome::Interrupted,
            };
            if let Outcome::Retry { asked_wait: asked, .. } = outcome {
                let own = backoff(attempts + 1, 0.0).min(LONGEST_REST).max(asked.unwrap_or_default());
                asked.into_iter().for_each(|wait| turn.rest_destination(Time::now() + wait));
                turn.rest_lane(Time::now() + own + 2 * IDLE_PAUSE);
            }
            landed.lock().push((id, outcome, Some(attempt.sender)));
        });
    }

    fn report(&self, delivery: &Delivery, outcome: &Outcome) {
        let channel = self.channels.at(&delivery.address).channel().name;
        self.metrics.deliveries.get_or_create(&[("channel", channel), ("outcome", outcome.label())]).inc();
        match outcome {
            Outcome::Sent => _ = self.metrics.deliveries_sent.inc(),
            Outcome::Retry { reason, .. } if delivery.attempts + 1 < MOST_ATTEMPTS => tracing::debug!(
                id = delivery.id,
                channel,
                host = delivery.host,
                reason,
                "a delivery will be tried again"
            ),
            Outcome::Retry { reason, .. } | Outcome::Failed(reason) | Outcome::Gone(reason) => {
                tracing::warn!(id = delivery.id, channel, host = delivery.host, reason, "a delivery was given up")
            }
            Outcome::Skipped(_) | Outcome::Postponed(_) | Outcome::Interrupted => {}
        }
    }
}

async fn settle(
    conn: &mut Transaction,
    outcomes: &[(Delivery, Outcome, Option<Box<dyn Sender>>)],
    now: Time,
) -> store::Result<()> {
    let (mut attempted, mut postponed) = (HashMap::<_, Vec<i64>>::default(), HashMap::<_, Vec<i64>>::default());
    // A few degrees of jitter spread retries out, and still let them share statements.
    let jitter = fastrand::u64(..);
    for (delivery, outcome, sender) in outcomes {
        let settled = match outcome {
            Outcome::Postponed(due) => {
                postponed.entry(Some(*due)).or_default().push(delivery.id);
                continue;
            }
            Outcome::Interrupted => {
                postponed.entry(None).or_default().push(delivery.id);
                continue;
            }
            Outcome::Sent => (DeliveryState::Sent, now, None),
            Outcome::Skipped(reason) => (DeliveryState::Skipped, now, Some(*reason)),
            Outcome::Retry { reason, asked_wait: wait } if delivery.attempts + 1 < MOST_ATTEMPTS => {
                let degree = (jitter.wrapping_add(delivery.subscriber as u64) % 16) as f64 / 16.0;
                (
                    DeliveryState::Pending,
                    now + backoff(delivery.attempts + 1, degree).max(wait.unwrap_or_default()),
                    Some(&**reason),
                )
            }
            Outcome::Retry { reason, .. } | Outcome::Failed(reason) | Outcome::Gone(reason) => {
                (DeliveryState::Failed, now, Some(&**reason))
            }
        };
        attempted.entry(settled).or_default().push(delivery.id);
        if let (Outcome::Gone(_), Some(sender)) = (outcome, sender) {
            sender.retire(conn).await?;
        }
    }
    for ((state, due, reason), ids) in attempted {
        conn.settle_deliveries(&ids, &Settlement { state, due, reason }).await?;
    }
    for (due, ids) in postponed {
        conn.release_deliveries(&ids, due).await?;
    }
    Ok(())
}
