//! One node on SQLite.

use std::time::{Duration, Instant};

use crate::common::{alerts, megabytes, percentile, report};
use crate::support::api::Api;
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::tidings::{Database, Tidings, command};
use crate::{import, in_parallel, populate, results_stored, stream};

/// Each is an alert of its own, since a repeat would not be sent.
pub fn new_alert() -> String {
    include_str!("../../profiles/samples/alert.xml").replace("sample-1", &fastrand::u64(..).to_string())
}

pub fn headlines(source: &str) -> String {
    format!("WHERE <headline>$h</> IN \"{source}\" CONSTRUCT <alert>$h</>")
}

pub fn run() {
    let (mut tidings, peer) =
        (Tidings::start_on(Database::on(None), &["--flood-limit", "0", "--request-rate", "0"]), Peer::start());
    let (subscribers, queries) = populate(&tidings.admin());
    restart(&mut tidings, &queries);
    let admin = tidings.admin();
    let alerts = alerts(700);
    throughput(&admin, &alerts[..500], "into inboxes");

    let watcher = tidings.subscriber();
    let phone = Phone::register(&watcher, &peer, "/watcher");
    watcher.follow(&headlines("light"), "");
    watcher.follow(&headlines("urgent"), "<Urgent/>");
    latency(&admin, &peer);

    in_parallel(subscribers.len(), |n| {
        subscribers[n].send("POST", "/v1/devices", phone.subscription(&peer.at(&format!("/all/{n}")))).is(201)
    });
    import(&admin, subscribers.iter().map(|subscriber| (subscriber.id.clone(), headlines("everyone"))));
    admin.event("everyone", "<alert/>");
    fan_out(&tidings, &watcher, &phone, subscribers.len());
    throughput(&admin, &alerts[500..], "with a push queued for each, while pushes go out");
}

fn restart(tidings: &mut Tidings, queries: &[String]) {
    assert!(tidings.terminate().success());
    let folder = tidings.database.folder.path();
    std::fs::write(folder.join("queries"), queries.join("\n")).unwrap();
    std::fs::write(folder.join("empty.xml"), "<alert/>").unwrap();
    let stats = command()
        .current_dir(folder)
        .args(["match", "--count", "--stats", "--queries", "queries", "empty.xml"])
        .output()
        .unwrap()
        .stderr;
    report(
        "restart",
        "match loads the queries",
        serde_json::from_slice::<serde_json::Value>(&stats).unwrap()["load_seconds"].as_f64().unwrap(),
        "s",
    );
    let started = Instant::now();
    tidings.restart();
    report("restart", "the service is ready", started.elapsed().as_secs_f64(), "s");
    report("restart", "its memory then", megabytes(tidings.pid(), "VmRSS"), "MB");
}

fn throughput(admin: &Api, alerts: &[String], case: &str) {
    let before = results_stored(admin);
    let seconds = stream(admin, alerts);
    report("results", case, (results_stored(admin) - before) / seconds, "a second");
}

/// From the start of a publish to the arrival of its push, twenty times a second.
fn latency(admin: &Api, peer: &Peer) {
    let publish = |_| {
        std::thread::sleep(Duration::from_millis(50));
        (Instant::now(), admin.send("POST", "/v1/sources/light/documents", new_alert()).is(202)).0
    };
    let starts: Vec<_> = (0..400).map(publish).collect();
    let pushes = peer.await_requests("/watcher", starts.len());
    let times: Vec<_> =
        starts.iter().zip(&pushes).map(|(start, push)| (push.arrived - *start).as_secs_f64() * 1000.0).collect();
    [0.5, 0.99].into_iter().for_each(|share| {
        report("latency", format!("publish to push, p{}", share * 100.0), percentile(times.clone(), share), "ms")
    });
}

/// One document for every subscriber. Meanwhile a subscriber uses the API, and an urgent message is published.
fn fan_out(tidings: &Tidings, watcher: &Api, phone: &Phone, count: usize) {
    let (admin, peer) = (tidings.admin(), &phone.peer);
    let (before, memory_before, started) = (peer.count(), megabytes(tidings.pid(), "VmRSS"), Instant::now());
    admin.send("POST", "/v1/sources/everyone/documents", new_alert()).is(202);
    let (mut reads, mut writes, mut peak, mut urgent) = (Vec::new(), Vec::new(), 0.0f64, None);
    let timed = |method, body: &str| {
        (Instant::now(), watcher.send(method, "/v1/me", body).is(200)).0.elapsed().as_secs_f64() * 1000.0
    };
    while peer.count() - before < count + 1 {
        std::thread::sleep(Duration::from_millis(100));
        reads.push(timed("GET", ""));
        writes.push(timed("PATCH", "{}"));
        peak = peak.max(megabytes(tidings.pid(), "VmRSS"));
        if peer.count() - before > count / 3 {
            urgent.get_or_insert_with(|| {
                (Instant::now(), admin.send("POST", "/v1/sources/urgent/documents", new_alert()).is(202)).0
            });
        }
    }
    let rate = count as f64 / (peer.requests("/all/").last().unwrap().arrived - started).as_secs_f64();
    report("fan-out", "pushes, from the publish to the last", rate, "a second");
    report("fan-out", "growth of memory", peak - memory_before, "MB");
    report("fan-out", "API read, p99", percentile(reads, 0.99), "ms");
    report("fan-out", "API write, p99", percentile(writes, 0.99), "ms");
    report(
        "fan-out",
        "an urgent push meanwhile",
        (peer.requests("/watcher").last().unwrap().arrived - urgent.unwrap()).as_secs_f64() * 1000.0,
        "ms",
    );
}
