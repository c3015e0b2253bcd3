//! When a delivery is given up, and when its destination counts as dead.
//!
//! Age alone ends nothing: after the service was down, whatever can be sent is sent, however old.

use std::time::Duration;

use super::outcome::{Culprit, Hold, MOST_ATTEMPTS, Outcome, backoff};
use crate::model::Time;
use crate::store::outbox::Delivery;
use crate::store::{self, Reader};

/// For so long after a start, what grew old while the service was down may wait for its turn.
const CATCHING_UP: Duration = Duration::from_hours(1);

pub struct Patience {
    period: Duration,
    /// Those that fit into the period.
    attempts: u32,
    caught_up: Time,
}

impl Patience {
    pub fn new(period: Duration, started: Time) -> Self {
        let waits_after = |failures| (1..=failures).map(|failure| backoff(failure, 0.0)).sum::<Duration>();
        let attempts = (1..MOST_ATTEMPTS).find(|&failures| waits_after(failures) > period).unwrap_or(MOST_ATTEMPTS);
        Self { period, attempts, caught_up: started + CATCHING_UP.min(period) }
    }

    pub fn is_overdue(&self, delivery: &Delivery, now: Time) -> bool {
        now > self.caught_up.max(delivery.retried.unwrap_or(delivery.created) + self.period)
    }

    /// Ends a delivery that would otherwise wait yet again.
    pub fn judge(&self, outcome: Outcome, delivery: &Delivery, now: Time) -> Outcome {
        let is_overdue = self.is_overdue(delivery, now);
        match outcome {
            Outcome::Retry { reason, .. } if delivery.attempts + 1 >= self.attempts => {
                Outcome::GivenUp { reason, culprit: Culprit::Destination }
            }
            // However often the host refuses, that says nothing against this message.
            Outcome::HostRefused { reason, .. } if is_overdue => Outcome::GivenUp { reason, culprit: Culprit::Host },
            Outcome::HeldBack(Hold::Resting { culprit: Culprit::Destination, .. }) if is_overdue => {
                let reason = "it waited too long behind messages that failed".into();
                Outcome::GivenUp { reason, culprit: Culprit::Destination }
            }
            Outcome::HeldBack(Hold::Resting { culprit: Culprit::Share, .. } | Hold::NoMoreRetries { .. })
                if is_overdue =>
            {
                let reason = "it waited too long, past its subscriber's limit of messages".into();
                Outcome::GivenUp { reason, culprit: Culprit::Share }
            }
            Outcome::HeldBack(_) if is_overdue => {
                Outcome::GivenUp { reason: "it waited too long for its host".into(), culprit: Culprit::Host }
            }
            outcome => outcome,
        }
    }

    /// Whether its destination has taken nothing for the whole period, and has failed all attempts of some message.
    pub async fn is_dead(&self, reader: &mut Reader, delivery: &Delivery, now: Time) -> store::Result<bool> {
        let since = reader.failing_since(delivery.subscriber, &delivery.address, self.attempts).await?;
        Ok(since.is_some_and(|since| now > since + self.period))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::DAY;

    #[test]
    fn only_a_period_shorter_than_a_day_takes_attempts_away() {
        let attempts = |period| Patience::new(period, Time::EPOCH).attempts;
        assert_eq!([1, 2, 30].map(Duration::from_secs).map(attempts), [1, 2, 4]);
        assert_eq!([DAY, 3 * DAY].map(attempts), [MOST_ATTEMPTS; 2]);
    }
}
