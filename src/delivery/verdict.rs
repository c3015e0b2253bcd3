//! What came of an attempt to deliver, and when to try again.

use reqwest::{Method, RequestBuilder, Response, StatusCode};

use crate::model::Time;
use crate::outbound::{Outbound, SendError, retry_after};
use crate::xml::text::{normalize, shorten};
use std::time::Duration;

/// With the waits below, the last attempt comes about a day after the first.
pub const MOST_ATTEMPTS: u32 = 13;
const LONGEST_WAIT: Duration = Duration::from_millis(6 * 3_600_000);

pub async fn post(
    outbound: &Outbound,
    url: &str,
    prepare: impl FnOnce(RequestBuilder) -> RequestBuilder,
) -> Result<Response, SendError> {
    Ok(prepare(outbound.request(Method::POST, url)?).send().await?)
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Sent,
    /// With the wait that the destination asked for, if it did.
    Retry(String, Option<Duration>),
    Failed(String),
    /// The destination no longer exists.
    Gone(String),
    Skipped(&'static str),
    /// It was not attempted, and is next due then, or at once.
    Later(Option<Time>),
}

impl Verdict {
    /// `is_final` says which refusals there is no point in repeating.
    pub async fn of_reply(
        reply: Result<Response, SendError>,
        is_gone: fn(u16) -> bool,
        is_final: fn(u16) -> bool,
    ) -> Self {
        let mut reply = match reply {
            Ok(reply) => reply,
            Err(SendError::Refused(cause)) => return Self::Failed(cause),
            Err(SendError::Failed(cause)) => return Self::Retry(cause, None),
        };
        let (status, wait) = (reply.status(), retry_after(reply.headers(), Time::now()));
        // Reading the body lets the connection be used again. Only its start is of interest.
        let said = reply.chunk().await.ok().flatten().unwrap_or_default();
        if status.is_success() {
            return Self::Sent;
        }
        let said = String::from_utf8_lossy(&said[..said.len().min(1000)]).replace(char::is_control, " ");
        let reason = format!("HTTP {status} {}", shorten(&normalize(&said), 200)).trim_end().to_owned();
        match status.as_u16() {
            code if is_gone(code) => Self::Gone(reason),
            code if is_final(code)
                && ![StatusCode::TOO_MANY_REQUESTS, StatusCode::REQUEST_TIMEOUT].contains(&status) =>
            {
                Self::Failed(reason)
            }
            _ => Self::Retry(reason, wait),
        }
    }

    pub fn label(&self) -> &'static str {
        match self {
            Self::Sent => "sent",
            Self::Retry(..) => "retry",
            Self::Failed(_) => "failed",
            Self::Gone(_) => "gone",
            Self::Skipped(_) => "skipped",
            Self::Later(_) => "postponed",
        }
    }
}

/// The wait after so many failed attempts: from 2 seconds, tripling, less up to a quarter. `jitter` is in 0..1.
pub fn backoff(failures: u32, jitter: f64) -> Duration {
    let full = Duration::from_secs(2 * 3u64.pow(failures.clamp(1, 20) - 1)).min(LONGEST_WAIT);
    full.mul_f64(1.0 - jitter / 4.0)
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
