//! From one publish to the last of a million phones. `TIDINGS_BENCH_PHONES` gives another number.

use std::sync::Arc;
use std::time::{Duration, Instant};

use openssl::derive::Deriver;
use openssl::ec::{EcGroup, EcKey};
use openssl::nid::Nid;
use openssl::pkey::PKey;
use serde_json::json;

use crate::common::{megabytes, percentile, report};
use crate::single::{headlines, new_alert};
use crate::support::population::{Population, phone_keys};
use crate::support::push_service::{Protocol, PushService};
use crate::support::servers::Postgres;
use crate::support::tidings::{Database, Tidings};

const DISTANT: Duration = Duration::from_millis(50);
/// The unit of `/proc/PID/stat`.
const TICKS_A_SECOND: f64 = 100.0;

pub fn http1() {
    fan_out("SQLite, HTTP/1.1", Database::on(None), Protocol::Http1, Duration::ZERO);
}

pub fn http2() {
    fan_out("SQLite, HTTP/2", Database::on(None), Protocol::Http2OverTls, Duration::ZERO);
}

pub fn distant() {
    fan_out("SQLite, HTTP/2, 50 ms away", Database::on(None), Protocol::Http2OverTls, DISTANT);
}

pub fn postgres() {
    fan_out("PostgreSQL, HTTP/2", on_postgres(), Protocol::Http2OverTls, Duration::ZERO);
}

fn on_postgres() -> Arc<Database> {
    Database::on(Some(Postgres::start(true)))
}

fn phones() -> usize {
    std::env::var("TIDINGS_BENCH_PHONES").map_or(1_000_000, |count| count.parse().unwrap())
}

/// The same subscribers without phones, so that nothing is sent.
pub fn inboxes() {
    for (case, database) in [("SQLite", Database::on(None)), ("PostgreSQL", on_postgres())] {
        let count = phones();
        Population { count, query: &headlines("everyone"), is_urgent: true, push_service: None }.import_into(&database);
        let tidings = Tidings::start_on(database, &[]);

        let started = Instant::now();
        tidings.admin().send("POST", "/v1/sources/everyone/documents", new_alert()).is(202);
        while tidings.admin().all("/v1/admin/shards").iter().any(|shard| shard["lag"] != 0) {
            std::thread::sleep(Duration::from_millis(50));
        }
        report("inboxes", case, count as f64 / started.elapsed().as_secs_f64(), "results a second");
    }
}

/// All are urgent, and so is a message of another source to the same host, twice a second.
fn fan_out(case: &str, database: Arc<Database>, protocol: Protocol, delay: Duration) {
    let report = |what: &str, figure, unit| report("phones", format!("{case}: {what}"), figure, unit);
    let count = phones();
    let service = PushService::start(protocol, delay);
    let query = &headlines("everyone");
    Population { count, query, is_urgent: true, push_service: Some(&service.url) }.import_into(&database);
    let bytes_before = bytes_stored(&database);

    let mut arguments = vec!["--flood-limit", "0"];
    if protocol == Protocol::Http2OverTls {
        arguments.extend(["--ca-file", service.authority.path().to_str().unwrap()]);
    }
    let mut tidings = Tidings::start_on(Arc::clone(&database), &arguments);
    let (admin, bystander) = (tidings.admin(), tidings.subscriber());
    let phone = json!({ "endpoint": format!("{}/bystander", service.url), "keys": phone_keys() });
    bystander.send("POST", "/v1/devices", phone).is(201);
    bystander.follow(&headlines("other"), "<Urgent/>");

    let agreement_before = agreement_seconds();
    let seconds_before = processor_seconds(tidings.pid());
    let started = Instant::now();
    admin.send("POST", "/v1/sources/everyone/documents", new_alert()).is(202);
    let mut published = Vec::new();
    while service.count() < count {
        std::thread::sleep(Duration::from_millis(500));
        published.push(Instant::now());
        admin.send("POST", "/v1/sources/other/documents", new_alert()).is(202);
    }
    tidings.settle();
    let push_seconds = (processor_seconds(tidings.pid()) - seconds_before) / count as f64;
    let agreement = agreement_before.midpoint(agreement_seconds());

    let (others, all): (Vec<_>, Vec<_>) = service.arrivals().into_iter().partition(|push| push.path == "/bystander");
    assert_eq!((all.len(), others.len()), (count, published.len()));
    let delays: Vec<_> = others.iter().zip(published).map(|(push, at)| (push.at - at).as_secs_f64() * 1000.0).collect();
    report("to the first phone", (all[0].at - started).as_secs_f64(), "s");
    report("to the last phone", (all[count - 1].at - started).as_secs_f64(), "s");
    report("another source's message, median", percentile(delays.clone(), 0.5), "ms");
    report("another source's message, longest", delays.into_iter().fold(0.0, f64::max), "ms");
    report("a push", push_seconds * 1e6, "µs of the node's processor time");
    report("a push", push_seconds / agreement, "agreements");
    report("connections", service.connections() as f64, "opened");
    report("memory", megabytes(tidings.pid(), "VmHWM"), "MB at most");

    assert!(tidings.terminate().success());
    report("a result", (bytes_stored(&database) - bytes_before) / count as f64, "bytes stored");
}

fn bytes_stored(database: &Database) -> f64 {
    let sql = match database.server {
        Some(_) => "SELECT pg_database_size('postgres')",
        None => "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()",
    };
    database.numbers(sql)[0] as f64
}

/// Its own and the kernel's for it.
fn processor_seconds(pid: u32) -> f64 {
    let stat = std::fs::read_to_string(format!("/proc/{pid}/stat")).unwrap();
    let user_and_system = stat.split(' ').skip(13).take(2);
    user_and_system.map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_A_SECOND
}

/// What `openssl speed ecdhp256` measures.
fn agreement_seconds() -> f64 {
    const ROUNDS: u32 = 30_000;
    let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1).unwrap();
    let [own, other] = [(); 2].map(|()| PKey::from_ec_key(EcKey::generate(&curve).unwrap()).unwrap());
    let mut deriver = Deriver::new(&own).unwrap();
    deriver.set_peer(&other).unwrap();

    let started = Instant::now();
    for _ in 0..ROUNDS {
        deriver.derive(&mut [0; 32]).unwrap();
    }
    (started.elapsed() / ROUNDS).as_secs_f64()
}
