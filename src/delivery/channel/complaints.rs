//! What the operator must hear of a provider's refusals, in the log and on the admin page.

use std::mem::discriminant;
use std::time::Duration;

use parking_lot::Mutex;

use crate::model::{DAY, Time};

const LOG_EVERY: Duration = Duration::from_mins(1);

#[derive(Clone)]
pub struct Complaint {
    pub provider: &'static str,
    pub detail: String,
    /// What to check.
    pub advice: &'static str,
    pub since: Time,
}

/// Whom a trouble concerns, and so what shows that it is over.
pub enum Extent {
    /// Any message that passes ends it.
    Everyone,
    /// This destination, and perhaps others. A message that passes to it ends it, as does a day without the trouble.
    Destination(String),
    /// Messages past a cap. Urgent ones may still pass, so only a day without the trouble ends it.
    Cap,
}

struct Open {
    complaint: Complaint,
    extent: Extent,
    latest: Time,
}

/// One provider's. It keeps the latest of each extent.
pub struct Complaints {
    provider: &'static str,
    open: Mutex<Vec<Open>>,
    /// Of any of them, so that one that comes and goes does not fill the log.
    logged: Mutex<Time>,
}

impl Complaints {
    pub fn new(provider: &'static str) -> Self {
        Self { provider, open: Mutex::default(), logged: Mutex::new(Time::EPOCH) }
    }

    pub fn raise(&self, extent: Extent, detail: String, advice: &'static str) {
        let provider = self.provider;
        let now = Time::now();
        let mut logged = self.logged.lock();
        if now >= *logged + LOG_EVERY {
            *logged = now;
            tracing::error!(provider, detail, "messages are not getting through; {advice}");
        }

        let mut open = self.open.lock();
        open.retain(|open| open.stands_at(now));
        let earlier = open.iter().position(|open| discriminant(&open.extent) == discriminant(&extent));
        let since = earlier.map_or(now, |index| open.remove(index).complaint.since);
        open.push(Open { complaint: Complaint { provider, detail, advice, since }, extent, latest: now });
    }

    pub fn passed_to(&self, destination: &str) {
        self.open.lock().retain(|open| match &open.extent {
            Extent::Everyone => false,
            Extent::Destination(refused) => refused != destination,
            Extent::Cap => true,
        });
    }

    pub fn standing(&self) -> Vec<Complaint> {
        let now = Time::now();
        self.open.lock().iter().filter(|open| open.stands_at(now)).map(|open| open.complaint.clone()).collect()
    }
}

impl Open {
    fn stands_at(&self, now: Time) -> bool {
        matches!(self.extent, Extent::Everyone) || now < self.latest + DAY
    }
}
