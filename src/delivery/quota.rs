//! How many requests go out for one subscriber in a window of the flood brake: retries, notices and tests too.
//!
//! The brake keeps most from being queued at all. What this holds back waits in the outbox.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::windows::Windows;
use crate::model::{FloodLimits, LineId, SubscriberId, Time};

/// Clones share their counts.
#[derive(Clone)]
pub struct Quota(Arc<Mutex<Windows<(SubscriberId, Counted), usize>>>);

/// Which of a subscriber's requests a count is of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Counted {
    All,
    Retries { urgent: bool },
    ToPacedHost(LineId),
}

/// A request that is about to be made.
#[derive(Clone, Copy)]
pub struct Request {
    pub subscriber: SubscriberId,
    pub limits: Option<FloodLimits>,
    pub urgent: bool,
    pub is_retry: bool,
    pub paced_host: Option<LineId>,
}

impl Quota {
    pub fn new(window: Duration) -> Self {
        Self(Arc::new(Mutex::new(Windows::new(window))))
    }

    /// Counts the request if `go` gives it leave. The error is the time until which it must wait.
    pub fn spend<T>(
        &self,
        request: Request,
        is_host_scarce: bool,
        now: Time,
        go: impl FnOnce() -> Option<T>,
    ) -> Result<Option<T>, Time> {
        let Some(limits) = request.limits else { return Ok(go()) };
        let Request { subscriber, urgent, is_retry, paced_host, .. } = request;
        let most_to_host = if is_host_scarce { limits.to_a_scarce_host } else { usize::MAX };
        let counts = [
            Some((Counted::All, limits.messages_of(urgent))),
            is_retry.then(|| (Counted::Retries { urgent }, limits.retries_of(urgent))),
            paced_host.map(|host| (Counted::ToPacedHost(host), most_to_host)),
        ];

        let mut windows = self.0.lock();
        for (counted, most) in counts.into_iter().flatten() {
            let (count, end) = windows.current((subscriber, counted), now);
            if *count >= most {
                return Err(end);
            }
        }
        let leave = go();
        for (counted, _) in counts.into_iter().flatten() {
            *windows.current((subscriber, counted), now).0 += usize::from(leave.is_some());
        }
        Ok(leave)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_leave_room_for_news_and_news_for_what_is_urgent() {
        let quota = Quota::new(Duration::from_secs(1));
        let made = |(urgent, is_retry)| {
            let limits = Some(FloodLimits::DEFAULT);
            let request = Request { subscriber: SubscriberId::default(), limits, urgent, is_retry, paced_host: None };
            (0..1000).filter(|_| quota.spend(request, false, Time::EPOCH, || Some(())).is_ok()).count()
        };
        assert_eq!([(false, true), (false, false), (true, true), (true, false)].map(made), [75, 75, 25, 25]);
    }
}
