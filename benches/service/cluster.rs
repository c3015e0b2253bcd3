//! Nodes on PostgreSQL and NATS, all on this machine.

use crate::common::{alerts, megabytes, report};
use crate::support::servers::{Nats, Postgres};
use crate::support::tidings::{Database, Tidings};
use crate::{populate, results_stored, stream};

pub fn run() {
    let (database, nats) = (Database::on(Some(Postgres::start(true))), Nats::start());
    let node = |shard: &str| Tidings::start_on(database.clone(), &["--nats", &nats.url(), "--shard", shard]);
    populate(&node("1/1").admin());
    let alerts = alerts(900);
    for (layout, alerts) in [&["1/1"][..], &["1/2", "2/2"], &["1/1", "1/1"]].into_iter().zip(alerts.chunks(300)) {
        let nodes: Vec<_> = layout.iter().map(|shard| node(shard)).collect();
        let case = layout.join(" and ");
        report("node-memory", &case, nodes.iter().map(|node| megabytes(node.pid(), "VmRSS")).fold(0.0, f64::max), "MB");
        let seconds = stream(&nodes[0].admin(), alerts);
        report(
            "cluster-results",
            &case,
            nodes.iter().map(|node| results_stored(&node.admin())).sum::<f64>() / seconds,
            "a second",
        );
        nodes.into_iter().for_each(|mut node| assert!(node.terminate().success()));
    }
    let share = |index: usize| {
        let (name, node) = (format!("{index}/8"), node(&format!("{index}/8")));
        let own = node.admin().all("/v1/admin/shards").into_iter().find(|shard| shard["shard"] == name).unwrap();
        (own["profiles"].as_f64().unwrap(), megabytes(node.pid(), "VmRSS"))
    };
    let (profiles, memory): (Vec<_>, Vec<_>) = (1..=8).map(share).unzip();
    report("node-memory", "the largest of 8", memory.into_iter().fold(0.0, f64::max), "MB");
    report(
        "balance",
        "the largest of 8, above the mean",
        100.0 * (8.0 * profiles.iter().copied().fold(0.0, f64::max) / profiles.iter().sum::<f64>() - 1.0),
        "%",
    );
}
