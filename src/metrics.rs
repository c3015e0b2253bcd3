//! This process's counters, for `/metrics` and the admin page.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

pub type Labels<const N: usize> = [(&'static str, &'static str); N];

pub struct Metrics {
    pub documents_accepted: Counter,
    pub documents_refused: Counter,
    pub documents_matched: Counter,
    match_seconds: Histogram,
    /// The histogram's sum, which it does not give back.
    match_microseconds: Counter,
    pub results: Counter,
    pub profiles_put_off: Counter,
    pub profiles_stopped: Counter,
    pub profiles_paused: Counter,
    pub match_faults: Counter,
    pub items_dropped: Counter,
    /// By channel and outcome.
    pub deliveries: Family<Labels<2>, Counter>,
    pub deliveries_sent: Counter,
    /// By outcome.
    pub polls: Family<Labels<1>, Counter>,
    /// By class of status.
    pub requests: Family<Labels<1>, Counter>,
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            documents_accepted: Counter::default(),
            documents_refused: Counter::default(),
            documents_matched: Counter::default(),
            match_seconds: Histogram::new(exponential_buckets(0.0001, 4.0, 10)),
            match_microseconds: Counter::default(),
            results: Counter::default(),
            profiles_put_off: Counter::default(),
            profiles_stopped: Counter::default(),
            profiles_paused: Counter::default(),
            items_dropped: Counter::default(),
            match_faults: Counter::default(),
            deliveries: Family::default(),
            deliveries_sent: Counter::default(),
            polls: Family::default(),
            requests: Family::default(),
        }
    }
}

impl Metrics {
    pub fn observe_match(&self, time: Duration) {
        self.match_seconds.observe(time.as_secs_f64());
        self.match_microseconds.inc_by(time.as_micros() as u64);
    }

    pub fn time_matching(&self) -> Duration {
        Duration::from_micros(self.match_microseconds.get())
    }

    /// A registry of these, to which a scrape adds what it reads from the database.
    pub fn registry(&self) -> Registry {
        let mut registry = Registry::with_prefix("tidings");
        registry.register("documents_accepted", "Documents stored in the log", self.documents_accepted.clone());
        registry.register(
            "documents_refused",
            "Documents refused as broken or too large",
            self.documents_refused.clone(),
        );
        registry.register("documents_matched", "Documents matched and finished", self.documents_matched.clone());
        registry.register(
            "match_seconds",
            "Time to match one document and build its fragments",
            self.match_seconds.clone(),
        );
        registry.register("results", "Inbox items stored", self.results.clone());
        registry.register(
            "profiles_stopped",
            "Times that a profile was stopped at its budget, or its owner's share",
            self.profiles_stopped.clone(),
        );
        registry.register(
            "profiles_put_off",
            "Times that a profile went to the slow lane",
            self.profiles_put_off.clone(),
        );
        registry.register("profiles_paused", "Profiles paused for what they cost", self.profiles_paused.clone());
        registry.register("match_faults", "Failures of matching itself", self.match_faults.clone());
        registry.register(
            "items_dropped",
            "Items that the flood brake held too long to be sent",
            self.items_dropped.clone(),
        );
        registry.register("deliveries", "Attempts to deliver", self.deliveries.clone());
        registry.register("polls", "Fetches of polled sources", self.polls.clone());
        registry.register("http_requests", "HTTP requests answered", self.requests.clone());
        registry
    }
}

/// The process's resident memory in bytes, where the system says.
pub fn resident_bytes() -> Option<i64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<i64>().ok()? * 1024)
}
