//! The outbox's worker: leases rows, has them sent, and records what came of each.
//!
//! A round is one transaction, which settles what has finished and leases more. A row changes its state only after
//! its attempt, so a crash repeats a message and never loses one.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;

use super::attempt::{Attempt, Batch};
use super::channel::{Channels, Sender};
use super::claim::{Claim, Claimed, Claiming};
use super::hosts::Turn;
use super::lines::Lines;
use super::notices::Notifier;
use super::outcome::{Outcome, backoff};
use super::patience::Patience;
use super::queues::Queues;
use super::quota::Quota;
use super::room::WORTH_A_ROUND;
use super::settle::{Finished, settle, turn_off_dead};
use super::ticket::Ticket;
use crate::metrics::Metrics;
use crate::model::{DeliveryId, LineId, Shares, Time};
use crate::store::outbox::Delivery;
use crate::store::{self, Store, Transaction};
use crate::tasks::Signal;

/// A lease is short, so that a dead node's work soon moves, and is renewed while its delivery is in flight.
const LEASE: Duration = Duration::from_secs(15);
const RENEWAL: Duration = Duration::from_secs(4);
const BUSY_PAUSE: Duration = Duration::from_millis(100);
const IDLE_PAUSE: Duration = Duration::from_millis(500);
/// A destination's rest outlasts the retry's own wait by the time that the worker may take to claim it.
const TIME_TO_CLAIM: Duration = IDLE_PAUSE.saturating_mul(2);
/// How long a failed delivery holds back those behind it. Past that, order gives way, so that one bad message
/// blocks nothing.
const LONGEST_REST: Duration = Duration::from_secs(20);
/// How long deliveries in flight may take to finish when the node stops.
const GRACE: Duration = Duration::from_secs(5);

pub struct Worker {
    pub store: Store,
    pub channels: Arc<Channels>,
    pub notifier: Notifier,
    pub patience: Patience,
    pub shares: Shares,
    pub flood_window: Duration,
    /// Without a closing slash.
    pub public_url: Arc<str>,
    pub metrics: Arc<Metrics>,
    /// Sends run on threads of their own, so that encrypting a flood holds up nothing else.
    pub senders: tokio::runtime::Handle,
    pub to_send: Signal,
    pub stop: CancellationToken,
}

/// What a sending task hands back.
struct Returned {
    id: DeliveryId,
    outcome: Outcome,
    sender: Option<Box<dyn Sender>>,
}

/// The deliveries that this node has leased.
struct Leased {
    queues: Queues,
    lines: Lines,
    returned: Arc<Mutex<Vec<Returned>>>,
    /// They stay here until their outcomes are committed.
    finished: Vec<Finished>,
    /// `None` before the first round.
    renewed: Option<Instant>,
}

impl Leased {
    fn collect_returned(&mut self, patience: &Patience) {
        let returned = std::mem::take(&mut *self.returned.lock());
        for Returned { id, outcome, sender } in returned {
            if let Some(delivery) = self.queues.leave(id) {
                let outcome = patience.judge(outcome, &delivery, Time::now());
                self.finished.push(Finished { delivery, outcome, sender });
            }
        }
    }
}

impl Worker {
    pub async fn run(self) {
        let mut leased = Leased {
            queues: Queues::new(Quota::new(self.flood_window)),
            lines: Lines::default(),
            returned: Arc::default(),
            finished: Vec::new(),
            renewed: None,
        };
        while !self.stop.is_cancelled() {
            if let Err(error) = self.round(&mut leased).await {
                tracing::warn!(%error, "the outbox cannot be read or written; trying again");
                tokio::time::sleep(IDLE_PAUSE).await;
            }
            let pause = if leased.queues.is_empty() { IDLE_PAUSE } else { BUSY_PAUSE };
            self.stop.run_until_cancelled(self.to_send.wait_at_most(pause)).await;
        }
        self.wind_down(leased).await;
    }

    async fn wind_down(&self, mut leased: Leased) {
        let deadline = Instant::now() + GRACE;
        while leased.returned.lock().len() < leased.queues.len() && Instant::now() < deadline {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        leased.collect_returned(&self.patience);

        let interrupted = |id| Returned { id, outcome: Outcome::Interrupted, sender: None };
        leased.returned.lock().extend(leased.queues.ids().into_iter().map(interrupted));
        if let Err(error) = self.round(&mut leased).await {
            tracing::warn!(%error, "some deliveries were not recorded, and will be sent again");
        }
    }

    async fn round(&self, leased: &mut Leased) -> store::Result<()> {
        leased.collect_returned(&self.patience);
        let is_renewal_due = leased.renewed.is_none_or(|renewed| renewed.elapsed() > RENEWAL);
        if is_renewal_due {
            leased.queues.tidy(Time::now());
            // Those of other nodes, and of this one before it started.
            for line in self.store.read().await?.lines().await? {
                leased.lines.add(line);
            }
        }
        let claims = self.claims(leased).await?;
        let renews = is_renewal_due && !leased.queues.is_empty();
        if claims.is_empty() && leased.finished.is_empty() && !renews {
            leased.renewed = if is_renewal_due { Some(Instant::now()) } else { leased.renewed };
            return Ok(());
        }

        let mut transaction = self.store.write().await?;
        let now = Time::now();
        let mut hits = settle(&mut transaction, &leased.finished, &mut leased.lines, now).await?;
        hits.extend(turn_off_dead(&mut transaction, &leased.finished, &self.patience, now).await?);
        self.notifier.announce(&mut transaction, hits, now).await?;
        if renews {
            transaction.extend_leases(&leased.queues.ids(), now + LEASE).await?;
        }
        let (mut claimed, overdue) = self.claim(&mut transaction, claims, &mut leased.lines, now).await?;
        // A lease of our own may have run out.
        claimed.retain(|claimed| !leased.queues.contains(claimed.delivery.id));
        let deliveries: Vec<_> = claimed.iter().map(|claimed| &claimed.delivery).collect();
        let batch = Batch::load(&mut transaction, &self.channels, &deliveries, now).await?;
        transaction.commit().await?;

        if is_renewal_due {
            leased.renewed = Some(Instant::now());
        }
        for finished in leased.finished.drain(..) {
            finished.report(self.channels.at(&finished.delivery.address).channel().name, &self.metrics);
        }
        leased.finished.extend(overdue.into_iter().map(Finished::overdue));
        for claimed in claimed {
            self.start(leased, claimed, &batch, now);
        }
        Ok(())
    }

    /// Urgent ones first. Looking before leasing spares a write when nothing is due.
    async fn claims(&self, leased: &Leased) -> store::Result<Vec<Claim>> {
        let mut claims = Vec::new();
        if self.stop.is_cancelled() {
            return Ok(claims);
        }
        for urgent in [true, false] {
            let now = Time::now();
            let Some(claim) = Claim::new(urgent, leased.queues.room(urgent), &leased.lines, now) else { continue };
            if claim.moves_a_line() || self.has_due(urgent, now).await? {
                claims.push(claim);
            }
        }
        Ok(claims)
    }

    /// Outside of the lines that this node keeps track of.
    async fn has_due(&self, urgent: bool, now: Time) -> store::Result<bool> {
        let mut reader = self.store.read().await?;
        let is_due = reader.next_due(LineId::NONE, urgent).await?.is_some_and(|due| due <= now);
        Ok(is_due || !reader.heads_of_crowds(urgent, now).await?.is_empty())
    }

    /// Gives those to send, and those to give up.
    async fn claim(
        &self,
        transaction: &mut Transaction,
        claims: Vec<Claim>,
        lines: &mut Lines,
        now: Time,
    ) -> store::Result<(Vec<Claimed>, Vec<Delivery>)> {
        let mut claiming = Claiming {
            transaction,
            channels: &self.channels,
            patience: &self.patience,
            lines,
            now,
            lease_end: now + LEASE,
            claimed: Vec::new(),
            overdue: Vec::new(),
            has_more: false,
        };
        for claim in claims {
            claiming.claim(claim).await?;
        }
        if claiming.has_more {
            self.to_send.raise();
        }
        Ok((claiming.claimed, claiming.overdue))
    }

    fn start(&self, leased: &mut Leased, claimed: Claimed, batch: &Batch, now: Time) {
        let Claimed { delivery, seat, is_waited_for } = claimed;
        let Delivery { id, attempts, .. } = delivery;
        let attempt = batch.prepare(&delivery, &self.channels, &self.public_url, now);
        let rules = self.channels.at(&delivery.address).host_rules(&delivery.host);
        let shares = self.shares.times(batch.share_of(delivery.subscriber));
        // One that is not to be sent joins too, so that the next round comes soon, and records it.
        let mut ticket = leased.queues.join(delivery, seat, rules, shares);
        let attempt = match attempt {
            Ok(attempt) => attempt,
            Err(outcome) => return leased.returned.lock().push(Returned { id, outcome, sender: None }),
        };

        let returned = Arc::clone(&leased.returned);
        let stop = self.stop.clone();
        let next_round = self.to_send.clone();
        self.senders.spawn(async move {
            let outcome = match stop.run_until_cancelled(ticket.wait()).await {
                // Its turn may have come only because the one before it was interrupted.
                Some(Ok(_)) if stop.is_cancelled() => Outcome::Interrupted,
                Some(Ok(turn)) => heed(send(&attempt).await, &ticket, turn, attempts + 1),
                Some(Err(hold)) => Outcome::HeldBack(hold),
                None => Outcome::Interrupted,
            };
            let mut returned = returned.lock();
            returned.push(Returned { id, outcome, sender: Some(attempt.sender) });
            if is_waited_for || returned.len() == WORTH_A_ROUND {
                next_round.raise();
            }
        });
    }
}

/// A panic costs one message, not the worker.
async fn send(attempt: &Attempt) -> Outcome {
    let sent = AssertUnwindSafe(attempt.sender.send(&attempt.message)).catch_unwind().await;
    sent.unwrap_or_else(|_| Outcome::Failed("an internal error".into()))
}

/// Rests the host or the destination, if the outcome calls for that.
fn heed(outcome: Outcome, ticket: &Ticket, turn: Turn, failures: u32) -> Outcome {
    let now = Time::now();
    if let Outcome::HostRefused { reason, wait } = outcome {
        let wait = ticket.host.refused(turn, &reason, wait, now);
        return Outcome::HostRefused { reason, wait: Some(wait) };
    }

    ticket.host.did_not_refuse(turn, now);
    if let Outcome::Retry { asked_wait, .. } = outcome {
        let wait = backoff(failures, 0.0).min(LONGEST_REST).max(asked_wait.unwrap_or_default());
        ticket.rest(now + wait + TIME_TO_CLAIM, asked_wait.map(|wait| now + wait));
    }
    outcome
}
