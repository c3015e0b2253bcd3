//! The outbox's worker: leases rows, has them sent, and records what came of each.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use futures_util::FutureExt;
use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;

use super::Post;
use super::lanes::Lanes;
use super::parcel::{Packer, Parcel, Target};
use super::verdict::{MOST_ATTEMPTS, Verdict, backoff};
use crate::metrics::Metrics;
use crate::model::DeliveryState;
use crate::model::Time;
use crate::profile::address::Address;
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

/// A flight's id, its verdict, and for a push the endpoint that was tried.
type Landed = (i64, Verdict, Option<String>);

pub struct Worker {
    store: Store,
    post: Arc<Post>,
    metrics: Arc<Metrics>,
    /// Sends run on threads of their own, so that encrypting a flood holds up nothing else.
    senders: tokio::runtime::Handle,
    stop: CancellationToken,
    lanes: Lanes,
    landed: Arc<Mutex<Vec<Landed>>>,
    /// Verdicts stay here until they are committed.
    unsettled: Vec<(Delivery, Verdict, Option<String>)>,
    renewed: Instant,
}

impl Worker {
    pub fn new(
        store: Store,
        post: Arc<Post>,
        metrics: Arc<Metrics>,
        senders: tokio::runtime::Handle,
        stop: CancellationToken,
    ) -> Self {
        Self {
            store,
            post,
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
            .extend(self.lanes.flights.drain().map(|(_, flight)| (flight.delivery, Verdict::Later(None), None)));
        if let Err(error) = self.round().await {
            tracing::warn!(%error, "some deliveries were not recorded, and will be sent again");
        }
    }

    fn collect(&mut self) {
        let landed = std::mem::take(&mut *self.landed.lock());
        self.unsettled.extend(
            landed.into_iter().filter_map(|(id, verdict, endpoint)| Some((self.lanes.leave(id)?, verdict, endpoint))),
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
        let packer = if leased.is_empty() { None } else { Some(Packer::load(&mut conn, &leased).await?) };
        conn.commit().await?;
        if renews {
            self.renewed = Instant::now();
        }
        std::mem::take(&mut self.unsettled).iter().for_each(|(delivery, verdict, _)| self.report(delivery, verdict));
        for delivery in leased {
            match packer.as_ref().map_or(Err(Verdict::Later(None)), |packer| packer.pack(&delivery, now)) {
                Ok(parcel) => self.launch(delivery, parcel),
                Err(verdict) => {
                    // It passes through the lanes so that the next round comes soon, and records it.
                    self.landed.lock().push((delivery.id, verdict, None));
                    self.lanes.enter(delivery);
                }
            }
        }
        Ok(())
    }

    fn launch(&mut self, delivery: Delivery, parcel: Parcel) {
        let (id, attempts, mut turn) = (delivery.id, delivery.attempts, self.lanes.enter(delivery));
        let (post, landed, stop) = (Arc::clone(&self.post), Arc::clone(&self.landed), self.stop.clone());
        self.senders.spawn(async move {
            let verdict = match stop.run_until_cancelled(turn.wait()).await {
                Some(None) => std::panic::AssertUnwindSafe(post.send(&parcel))
                    .catch_unwind()
                    .await
                    .unwrap_or_else(|_| Verdict::Failed("an internal error".into())),
                not_now => Verdict::Later(not_now.flatten()),
            };
            if let Verdict::Retry(_, asked) = verdict {
                let own = backoff(attempts + 1, 0.0).min(LONGEST_REST).max(asked.unwrap_or_default());
                asked.into_iter().for_each(|wait| turn.rest_destination(Time::now() + wait));
                turn.rest_lane(Time::now() + own + 2 * IDLE_PAUSE);
            }
            landed.lock().push((
                id,
                verdict,
                if let Target::Device(device) = parcel.target { Some(device.endpoint) } else { None },
            ));
        });
    }

    fn report(&self, delivery: &Delivery, verdict: &Verdict) {
        let channel = channel(&delivery.address);
        self.metrics.deliveries.get_or_create(&[("channel", channel), ("outcome", verdict.label())]).inc();
        match verdict {
            Verdict::Sent => _ = self.metrics.deliveries_sent.inc(),
            Verdict::Retry(reason, _) if delivery.attempts + 1 < MOST_ATTEMPTS => tracing::debug!(
                id = delivery.id,
                channel,
                host = delivery.host,
                reason,
                "a delivery will be tried again"
            ),
            Verdict::Retry(reason, _) | Verdict::Failed(reason) | Verdict::Gone(reason) => {
                tracing::warn!(id = delivery.id, channel, host = delivery.host, reason, "a delivery was given up")
            }
            Verdict::Skipped(_) | Verdict::Later(_) => {}
        }
    }
}

pub fn channel(address: &Address) -> &'static str {
    match address {
        Address::AllDevices | Address::Device(_) => "push",
        Address::Email(_) => "email",
        Address::Webhook(_) => "webhook",
        Address::Ntfy { .. } => "ntfy",
    }
}

async fn settle(
    conn: &mut Transaction,
    verdicts: &[(Delivery, Verdict, Option<String>)],
    now: Time,
) -> store::Result<()> {
    let (mut attempted, mut postponed) = (HashMap::<_, Vec<i64>>::default(), HashMap::<_, Vec<i64>>::default());
    // A few degrees of jitter spread retries out, and still let them share statements.
    let jitter = fastrand::u64(..);
    for (delivery, verdict, endpoint) in verdicts {
        let outcome = match verdict {
            Verdict::Later(due) => {
                postponed.entry(*due).or_default().push(delivery.id);
                continue;
            }
            Verdict::Sent => (DeliveryState::Sent, now, None),
            Verdict::Skipped(reason) => (DeliveryState::Skipped, now, Some(*reason)),
            Verdict::Retry(reason, wait) if delivery.attempts + 1 < MOST_ATTEMPTS => {
                let degree = (jitter.wrapping_add(delivery.subscriber as u64) % 16) as f64 / 16.0;
                (
                    DeliveryState::Pending,
                    now + backoff(delivery.attempts + 1, degree).max(wait.unwrap_or_default()),
                    Some(&**reason),
                )
            }
            Verdict::Retry(reason, _) | Verdict::Failed(reason) | Verdict::Gone(reason) => {
                (DeliveryState::Failed, now, Some(&**reason))
            }
        };
        attempted.entry(outcome).or_default().push(delivery.id);
        match (verdict, &delivery.address, endpoint) {
            (Verdict::Gone(_), _, Some(endpoint)) => conn.drop_endpoint(delivery.subscriber, endpoint).await?,
            (Verdict::Gone(_), Address::Webhook(url), _) => conn.disable_webhook(delivery.subscriber, url).await?,
            _ => {}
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
