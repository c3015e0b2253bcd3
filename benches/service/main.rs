//! The real binary through HTTP, with durable commits: `cargo bench --bench service [-- NAME…]`.
//! The load generator and the mock push service run on the same machine. `cluster` needs PostgreSQL and NATS installed.
//! `TIDINGS_BENCH_SUBSCRIBERS` scales it down from 100,000, with ten profiles each.

mod abuse;
mod cluster;
#[path = "../common/mod.rs"]
mod common;
mod forms;
mod phones;
mod shares;
mod single;
mod soak;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/support/mod.rs"]
mod support;
mod threads;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use fastrand::Rng;
use support::api::Api;

const BENCHMARKS: [(&str, fn()); 12] = [
    ("forms", forms::written),
    ("recipes", forms::recipes),
    ("phones", phones::http2),
    ("phones-http1", phones::http1),
    ("phones-distant", phones::distant),
    ("phones-postgres", phones::postgres),
    ("inboxes", phones::inboxes),
    ("single", single::run),
    ("threads", threads::run),
    ("cluster", cluster::run),
    ("shares", shares::run),
    ("soak", soak::run),
];
const PROFILES_EACH: usize = 10;

fn main() {
    let chosen = common::chosen(&BENCHMARKS);
    BENCHMARKS.iter().filter(|(name, _)| chosen.contains(name)).for_each(|(_, run)| run());
}

/// Calls `work` for each number below `count`, from four clients at once.
fn in_parallel<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let take = || {
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&n| n < count)
            .map(&work)
            .collect::<Vec<_>>()
    };
    std::thread::scope(|scope| {
        [0; 4].map(|_| scope.spawn(take)).into_iter().flat_map(|client| client.join().unwrap()).collect()
    })
}

fn import(admin: &Api, profiles: impl Iterator<Item = (String, String)>) {
    let line = |(subscriber, query)| {
        serde_json::json!({ "subscriber": subscriber, "profile": format!("<Profile><XML-QL>{query}</XML-QL></Profile>") }).to_string()
    };
    for batch in profiles.map(line).collect::<Vec<_>>().chunks(50_000) {
        admin.send("POST", "/v1/admin/profiles", batch.join("\n")).is(201);
    }
}

/// Subscribers, and the queries that were imported for them.
fn populate(admin: &Api) -> (Vec<Api>, Vec<String>) {
    let count = std::env::var("TIDINGS_BENCH_SUBSCRIBERS").map_or(100_000, |count| count.parse().unwrap());
    let (subscribers, mut rng) = (in_parallel(count, |_| admin.add_subscriber(&[])), Rng::with_seed(2));
    let queries: Vec<_> = (0..count * PROFILES_EACH).map(|_| common::query(&mut rng, "alerts")).collect();
    import(admin, subscribers.iter().cycle().map(|subscriber| subscriber.id.clone()).zip(queries.iter().cloned()));
    admin.event("alerts", "<alert/>");
    (subscribers, queries)
}

/// Publishes alerts as fast as they are accepted, and gives the seconds until all their results are stored.
fn stream(admin: &Api, alerts: &[String]) -> f64 {
    let started = Instant::now();
    in_parallel(alerts.len(), |n| admin.send("POST", "/v1/sources/alerts/documents", &alerts[n]).is(202));
    while admin.all("/v1/admin/shards").iter().any(|shard| shard["lag"] != 0) {
        std::thread::sleep(Duration::from_millis(100));
    }
    started.elapsed().as_secs_f64()
}

fn results_stored(admin: &Api) -> f64 {
    admin.get("/v1/admin/stats")["node"]["results"].as_f64().unwrap()
}
