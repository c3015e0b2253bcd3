//! Records what came of attempts: in the outbox, with one statement for all that ended alike, and in the metrics.

use foldhash::{HashMap, HashSet};

use super::channel::Sender;
use super::lines::{Lines, Way};
use super::notices::Hit;
use super::outcome::{Culprit, Hold, Outcome, backoff};
use super::patience::Patience;
use crate::metrics::Metrics;
use crate::model::{DeliveryId, DeliveryState, Id, LineId, Time};
use crate::store::outbox::{Delivery, Settlement};
use crate::store::{self, Transaction};

/// A few degrees of jitter spread retries out, and still let them share statements.
const JITTER_DEGREES: u32 = 16;

pub struct Finished {
    pub delivery: Delivery,
    pub outcome: Outcome,
    /// What made the attempt, if one was made.
    pub sender: Option<Box<dyn Sender>>,
}

/// What becomes of an outbox row.
#[derive(PartialEq, Eq, Hash)]
enum Change<'a> {
    Settle(Settlement<'a>),
    /// It was not attempted. It is due then, or at once.
    Release(Option<Time>),
    /// It waits there, with no attempt counted. A host's refusal of everything says nothing against it.
    Line {
        line: LineId,
        opens: Time,
        reason: Option<&'a str>,
    },
}

impl Finished {
    /// One that never came to the head of its line in time.
    pub fn overdue(delivery: Delivery) -> Self {
        let reason = "it waited too long behind other messages".into();
        Self { delivery, outcome: Outcome::GivenUp { reason, culprit: Culprit::Share }, sender: None }
    }

    fn change(&self, now: Time, jitter: impl FnOnce() -> f64) -> Change<'_> {
        let ends_as = |state, reason| Change::Settle(Settlement { state, due: now, reason });
        let waits =
            |wait, reason| Change::Settle(Settlement { state: DeliveryState::Pending, due: now + wait, reason });
        let way = || Way::of(&self.delivery);
        match &self.outcome {
            Outcome::Sent => ends_as(DeliveryState::Sent, None),
            Outcome::Skipped(reason) => ends_as(DeliveryState::Skipped, Some(reason)),
            Outcome::Retry { reason, asked_wait } => {
                let wait = backoff(self.delivery.attempts + 1, jitter()).max(asked_wait.unwrap_or_default());
                waits(wait, Some(reason))
            }
            Outcome::HostRefused { reason, wait } => {
                Change::Line { line: way().destination, opens: now + wait.unwrap_or_default(), reason: Some(reason) }
            }
            Outcome::Failed(reason) | Outcome::GivenUp { reason, .. } | Outcome::Gone(reason) => {
                ends_as(DeliveryState::Failed, Some(reason))
            }
            Outcome::Postponed(until) | Outcome::HeldBack(Hold::NoMoreRetries { until }) => {
                Change::Release(Some(*until))
            }
            Outcome::Interrupted => Change::Release(None),
            Outcome::HeldBack(Hold::Resting { until, .. }) => {
                Change::Line { line: way().destination, opens: *until, reason: None }
            }
            Outcome::HeldBack(Hold::HostClosed) => Change::Line { line: way().host, opens: now, reason: None },
        }
    }

    /// For the metrics and the log, once it is committed.
    pub fn report(&self, channel: &'static str, metrics: &Metrics) {
        metrics.deliveries.get_or_create(&[("channel", channel), ("outcome", self.outcome.label())]).inc();
        let id = self.delivery.id.number();
        let host = &self.delivery.host;
        match &self.outcome {
            Outcome::Sent => {
                metrics.deliveries_sent.inc();
            }
            Outcome::Retry { reason, .. } | Outcome::HostRefused { reason, .. } => {
                tracing::debug!(id, channel, host, reason, "a delivery will be tried again");
            }
            Outcome::Failed(reason) | Outcome::GivenUp { reason, .. } | Outcome::Gone(reason) => {
                tracing::warn!(id, channel, host, reason, "a delivery was given up");
            }
            Outcome::Skipped(_) | Outcome::Postponed(_) | Outcome::HeldBack(_) | Outcome::Interrupted => {}
        }
    }
}

/// Gives the troubles of those whose destinations are gone.
pub async fn settle(
    transaction: &mut Transaction,
    all: &[Finished],
    lines: &mut Lines,
    now: Time,
) -> store::Result<Vec<Hit>> {
    let mut hits = Vec::new();
    let mut changes = HashMap::<_, Vec<DeliveryId>>::default();
    // One subscriber's retries get the same jitter, and so keep their order.
    let mut jitters = HashMap::default();
    for finished in all {
        let jitter = || *jitters.entry(finished.delivery.subscriber).or_insert_with(random_jitter);
        changes.entry(finished.change(now, jitter)).or_default().push(finished.delivery.id);
        if let (Outcome::Gone(_), Some(sender)) = (&finished.outcome, &finished.sender) {
            let trouble = sender.retire(transaction).await?;
            hits.extend(trouble.map(|trouble| Hit { subscriber: finished.delivery.subscriber, trouble }));
        }
    }

    for (change, ids) in changes {
        match change {
            Change::Settle(settlement) => transaction.settle_deliveries(&ids, &settlement).await?,
            Change::Release(due) => transaction.release_deliveries(&ids, due).await?,
            Change::Line { line, opens, reason } => {
                lines.stand_until(line, opens);
                transaction.put_in_line(&ids, line, reason).await?;
            }
        }
    }
    Ok(hits)
}

/// For after [`settle`]. Gives the troubles of those whose destinations it has turned off.
pub async fn turn_off_dead(
    transaction: &mut Transaction,
    all: &[Finished],
    patience: &Patience,
    now: Time,
) -> store::Result<Vec<Hit>> {
    let mut hits = Vec::new();
    let mut seen = HashSet::default();
    for Finished { delivery, outcome, sender } in all {
        if let (Outcome::GivenUp { culprit: Culprit::Destination, .. }, Some(sender)) = (outcome, sender)
            && seen.insert((delivery.subscriber, &delivery.address))
            && patience.is_dead(transaction, delivery, now).await?
        {
            let trouble = sender.turn_off_dead(transaction).await?;
            hits.extend(trouble.map(|trouble| Hit { subscriber: delivery.subscriber, trouble }));
        }
    }
    Ok(hits)
}

fn random_jitter() -> f64 {
    f64::from(fastrand::u32(..JITTER_DEGREES)) / f64::from(JITTER_DEGREES)
}
