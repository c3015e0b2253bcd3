//! What came of an attempt to deliver, and when to try again.

use std::time::Duration;

use crate::model::Time;

/// With the waits below, the last attempt comes about a day after the first.
pub const MOST_ATTEMPTS: u32 = 13;
const FIRST_WAIT: Duration = Duration::from_secs(2);
const LONGEST_WAIT: Duration = Duration::from_hours(6);

/// Each text is a reason that the subscriber may read.
#[derive(Debug)]
pub enum Outcome {
    Sent,
    Retry {
        reason: String,
        /// The destination's `Retry-After`.
        asked_wait: Option<Duration>,
    },
    /// The host would refuse any message of ours, so it rests.
    HostRefused {
        reason: String,
        /// From a channel, the host's `Retry-After`. Once the host rests, this message's own wait.
        wait: Option<Duration>,
    },
    Failed(String),
    /// It would have had to wait again, and has waited long enough.
    GivenUp {
        reason: String,
        culprit: Culprit,
    },
    /// The destination no longer exists.
    Gone(String),
    Skipped(&'static str),
    /// It was not attempted, and is next due then.
    Postponed(Time),
    /// It was not attempted, because something is in its way.
    HeldBack(Hold),
    /// It was not attempted, because the node is stopping. It is due at once.
    Interrupted,
}

#[derive(Clone, Copy, Debug)]
pub enum Hold {
    /// Its destination gets nothing until then, as when an earlier message waits for a retry.
    Resting { until: Time, culprit: Culprit },
    /// It is a retry, and its subscriber has had enough of those. It alone waits until then.
    NoMoreRetries { until: Time },
    /// It keeps its place, and is not claimed while its host takes nothing.
    HostClosed,
}

/// What keeps a message from arriving.
#[derive(Clone, Copy, Debug)]
pub enum Culprit {
    Destination,
    Host,
    /// Its subscriber has had all their messages for now.
    Share,
}

impl Outcome {
    pub fn retry(reason: String) -> Self {
        Self::Retry { reason, asked_wait: None }
    }

    /// For the metrics.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Sent => "sent",
            Self::Retry { .. } => "retry",
            Self::HostRefused { .. } => "host_refused",
            Self::Failed(_) | Self::GivenUp { .. } => "failed",
            Self::Gone(_) => "gone",
            Self::Skipped(_) => "skipped",
            Self::Postponed(_) | Self::HeldBack(_) | Self::Interrupted => "postponed",
        }
    }
}

/// The wait after so many failed attempts: it triples each time, less up to a quarter. `jitter` is in 0..1.
pub fn backoff(failures: u32, jitter: f64) -> Duration {
    let full = FIRST_WAIT.saturating_mul(3u32.saturating_pow(failures.saturating_sub(1)));
    full.min(LONGEST_WAIT).mul_f64(1.0 - jitter / 4.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_start_at_seconds_and_go_on_for_about_a_day() {
        assert_eq!([1, 2, 3].map(|failures| backoff(failures, 0.0)), [2, 6, 18].map(Duration::from_secs));
        assert_eq!(backoff(1, 1.0), Duration::from_millis(1500));
        let hours = (1..MOST_ATTEMPTS).map(|failures| backoff(failures, 0.5)).sum::<Duration>().as_secs() / 3600;
        assert!((18..=30).contains(&hours), "{hours}");
    }
}
