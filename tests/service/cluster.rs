//! Several real nodes on PostgreSQL and NATS. After each fault, the inboxes must equal a single node's.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use serde_json::json;

use crate::alerts::Person;
use crate::alerts::messages::{EVERY_HEADLINE, info, message};
use crate::support::api::{Api, push_to};
use crate::support::peer::{Answer, Peer};
use crate::support::servers::{Nats, Postgres};
use crate::support::tidings::{ADMIN_TOKEN, Database, Tidings};
use crate::support::{eventually, until};
use crate::{ITEMS, items};

const QUERIES: [&str; 3] = [
    ITEMS,
    r#"WHERE <i>$x</> IN "v" CONSTRUCT <v>$x</>"#,
    r#"WHERE <i>$x</> IN "s", <i>$x</> IN "v" CONSTRUCT <both>$x</>"#,
];
const SUBSCRIBERS: usize = 24;

struct Cluster {
    /// The first takes the publishes, unless it is down.
    nodes: Vec<Tidings>,
    nats: Nats,
    postgres: Postgres,
}

impl Cluster {
    /// All start at once, on an empty database.
    fn start(shards: &[&str]) -> Self {
        let mut cluster = Self { nodes: Vec::new(), nats: Nats::start(), postgres: Postgres::start(false) };
        cluster.add(shards);
        cluster
    }

    fn add(&mut self, shards: &[&str]) {
        let (database, nats) = (self.postgres.url(), self.nats.url());
        for shard in shards {
            let arguments = [
                "--admin-token",
                ADMIN_TOKEN,
                "--allow-private-targets",
                "--database",
                &database,
                "--nats",
                &nats,
                "--shard",
                shard,
            ];
            let mut node = Tidings::prepare(Database::on(None), &arguments);
            node.launch();
            self.nodes.push(node);
        }
        self.nodes.iter_mut().rev().take(shards.len()).for_each(Tidings::await_ready);
    }
}

fn subscribe(node: &Tidings) -> Vec<Api> {
    (0..SUBSCRIBERS)
        .map(|n| (n, node.subscriber()))
        .inspect(|(n, subscriber)| _ = subscriber.follow(QUERIES[n % QUERIES.len()], ""))
        .map(|(_, subscriber)| subscriber)
        .collect()
}

/// Publishes the `n`th document of the stream, until it is acknowledged. A repeated version has no news, so that is harmless too.
fn publish(admin: &Api, n: usize) {
    if n.is_multiple_of(3) {
        let values = format!("{} {}", n % 7, (n + 1) % 5);
        eventually("an acknowledgement", || {
            admin.try_send("PUT", "/v1/sources/v/document", &[], items(&values)).filter(|reply| reply.status != 503)
        })
        .is(202);
    } else {
        admin.event_until_accepted("s", &n.to_string(), &items(&format!("{} n{n}", n % 4)));
    }
}

/// Runs `disturb` under a stream of publishes. It gets a way to wait for some more of them.
fn survives(shards: &[&str], disturb: impl FnOnce(&mut Cluster, &dyn Fn())) {
    let mut cluster = Cluster::start(shards);
    let (subscribers, admin) = (subscribe(&cluster.nodes[0]), cluster.nodes[0].admin());
    let (published, is_done) = (AtomicUsize::new(0), AtomicBool::new(false));
    let let_some_pass = || {
        let target = published.load(Ordering::SeqCst) + 15;
        until("more publishes", || published.load(Ordering::SeqCst) >= target);
    };
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for n in (0..2000).take_while(|_| !is_done.load(Ordering::SeqCst)) {
                publish(&admin, n);
                published.store(n + 1, Ordering::SeqCst);
                std::thread::sleep(Duration::from_millis(30));
            }
        });
        let_some_pass();
        disturb(&mut cluster, &let_some_pass);
        let_some_pass();
        is_done.store(true, Ordering::SeqCst);
    });
    let single = Tidings::start_on(Database::on(None), &[]);
    let expected = subscribe(&single);
    (0..published.into_inner()).for_each(|n| publish(&single.admin(), n));
    let reader = cluster.nodes.last().unwrap();
    [&single, reader].into_iter().for_each(Tidings::settle);
    for (subscriber, expected) in subscribers.iter().zip(&expected) {
        assert!(!expected.inbox().is_empty());
        assert_eq!(subscriber.at(&reader.url).inbox(), expected.inbox());
    }
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_replica_covers_for_a_killed_node_and_a_lone_shards_work_waits_for_it() {
    survives(&["1/2", "2/2", "1/2", "2/2"], |cluster, let_some_pass| {
        cluster.nodes[2].kill();
        cluster.nodes[1].kill();
        let_some_pass();
        cluster.nodes[3].kill();
        let admin = cluster.nodes[0].admin();
        until("the alarm", || cluster.nodes[0].output().contains("a shard has no live node"));
        let shards = admin.all("/v1/admin/shards");
        assert_eq!(json!([shards[0]["served"], shards[1]["served"], shards[1]["nodes"]]), json!([true, false, []]));
        assert!(
            shards[1]["lag"].as_u64() > Some(0)
                && admin.get("/metrics").text.contains("tidings_shard_served{shard=\"2/2\"} 0")
        );
        cluster.nodes[3].restart();
    });
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn nats_may_restart_and_lose_its_store() {
    survives(&["1/2", "2/2"], |cluster, let_some_pass| {
        cluster.nats.stop();
        let_some_pass();
        cluster.nats.launch();
        let_some_pass();
        // A shard is away meanwhile, so the wipe takes messages that nobody has seen.
        cluster.nodes[1].kill();
        let_some_pass();
        cluster.nats.wipe();
        cluster.nats.launch();
        cluster.nodes[1].restart();
    });
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn postgresql_may_restart() {
    survives(&["1/2", "2/2"], |cluster, _| {
        cluster.postgres.stop();
        cluster.nodes[1].anyone().get("/readyz").is(503);
        cluster.postgres.launch();
    });
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn going_from_two_shards_to_three_loses_and_repeats_nothing() {
    survives(&["1/2", "2/2"], |cluster, let_some_pass| {
        cluster.add(&["1/3", "2/3", "3/3"]);
        let_some_pass();
        assert!(cluster.nodes[1].terminate().success());
        // The node that publishers use comes back as a replica under the new N.
        assert!(cluster.nodes[0].terminate().success());
        *cluster.nodes[0].arguments.last_mut().unwrap() = "1/3".into();
        cluster.nodes[0].restart();
        let admin = cluster.nodes[0].admin();
        until("the new layout alone", || {
            admin.all("/v1/admin/shards").iter().map(|shard| shard["nodes"].as_array().unwrap().len()).eq([2, 1, 1])
        });
        until("each profile in one of the new shards", || {
            let shards = admin.all("/v1/admin/shards");
            shards.iter().map(|shard| shard["profiles"].as_u64().unwrap()).sum::<u64>() == SUBSCRIBERS as u64
        });
    });
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn nodes_share_one_key_see_each_others_profiles_at_once_and_poll_and_send_once() {
    let (cluster, peer) = (Cluster::start(&["1/2", "2/2", "2/2"]), Peer::start());
    let nodes = &cluster.nodes;
    assert!(nodes.iter().all(|node| *node.anyone().get("/v1/vapid-key") == *nodes[0].anyone().get("/v1/vapid-key")));
    for n in 0..12 {
        let digest =
            format!("<Every><PeriodType>second</PeriodType></Every>{}", push_to(&peer.at(&format!("/hook/{n}"))));
        nodes[n % 3].subscriber().follow(&format!("WHERE <i>{n}</> CONSTRUCT <n/>"), &digest);
        assert_eq!(nodes[(n + 1) % 3].admin().event("s", &items(&n.to_string())), 1);
    }
    peer.answer("/feed", [Answer::body("<feed/>")]);
    nodes[0]
        .admin()
        .send("PUT", "/v1/admin/sources/feed", json!({ "url": peer.at("/feed"), "poll_seconds": 1 }))
        .is(201);
    let polls = peer.await_requests("/feed", 4);
    assert!(polls.windows(2).all(|pair| pair[1].arrived - pair[0].arrived >= Duration::from_secs(1)));
    peer.await_requests("/hook", 12);
    nodes[0].settle();
    assert_eq!(peer.requests("/hook").len(), 12);
    // Each document went through NATS to each shard, and to only one of a shard's replicas.
    let matched = |node: &Tidings| node.admin().get("/v1/admin/stats")["node"]["documents_matched"].as_u64().unwrap();
    assert_eq!((matched(&nodes[0]), matched(&nodes[1]) + matched(&nodes[2])), (12, 12));
    assert!(nodes.iter().all(|node| !node.output().contains("NATS")));
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn each_end_is_in_each_inbox_once_across_shards_replicas_and_a_kill() {
    const THREADS: u32 = 12;
    let mut cluster = Cluster::start(&["1/2", "2/2", "2/2"]);
    let admin = cluster.nodes[0].admin();
    let mut people: Vec<_> =
        (0..SUBSCRIBERS).map(|_| Person::following(&cluster.nodes[0], EVERY_HEADLINE, "")).collect();

    let mut expected = Vec::new();
    for thread in 0..THREADS {
        let (first, event) = (thread * 2, format!("Flood {thread}"));
        let alert = message(first, "Alert", &[], &[info(&event, &[1], "")]);
        let cancel = message(first + 1, "Cancel", &[first], &[]);
        for (key, xml) in [("alert", &alert), ("cancel", &cancel), ("cancel-again", &cancel)] {
            admin.event_until_accepted("s", &format!("{key}-{thread}"), xml);
        }
        expected.extend([format!("new {event}"), format!("end Cancelled: {event}")]);
        if thread == THREADS / 2 {
            cluster.nodes[1].kill();
        }
    }

    cluster.nodes[0].settle();
    for person in &mut people {
        assert_eq!(person.api.inbox().len(), expected.len());
        assert_eq!(person.told(), expected);
    }
}
