//! A standby takes over that lacks the last commits.

use super::{await_unready, node_at};
use crate::backup::export;
use crate::support::api::Api;
use crate::support::pgbouncer::PgBouncer;
use crate::support::proxy::Proxy;
use crate::support::servers::{Nats, Postgres, postgres_url};
use crate::support::tidings::Tidings;
use crate::support::until;
use crate::{ITEMS, items};

const FLOODS: &str = r#"WHERE <text>$x</> IN "floods" CONSTRUCT <n>$x</>"#;
const BUSES: &str = r#"WHERE <text>$x</> IN "buses" CONSTRUCT <n>$x</>"#;

/// It has all that is committed by now, and gets nothing more.
fn lagging_standby(primary: &Postgres) -> (Postgres, Proxy) {
    let replication = Proxy::to(primary.port);
    let standby = Postgres::standby_of(replication.port);
    replication.freeze();
    (standby, replication)
}

fn clock(server: &Postgres) -> u64 {
    server.sql("SELECT tick FROM clock").parse().unwrap()
}

/// Gives the document's id.
fn publish(admin: &Api, source: &str, text: &str) -> String {
    let xml = format!("<{source}><entry><text>{text}</text><of-{source}>1</of-{source}></entry></{source}>");
    admin.send("POST", &format!("/v1/sources/{source}/documents"), xml).is(202).string("id")
}

fn outline(node: &Tidings, source: &str) -> String {
    node.admin().get(&format!("/v1/sources/{source}/outline")).is(200).text
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_node_that_comes_late_to_a_failover_uses_nothing_it_had_cached_even_if_others_have_used_the_ids_again() {
    let (mut primary, nats) = (Postgres::start(false), Nats::start());
    let (early_way, late_way) = (Proxy::to(primary.port), Proxy::to(primary.port));
    let mut early = node_at(early_way.port, &["--nats", &nats.url(), "--shard", "1/2"]);
    let mut late = node_at(late_way.port, &["--nats", &nats.url(), "--shard", "2/2"]);
    let readers: Vec<_> = (0..20).map(|_| late.subscriber()).collect();
    for reader in &readers {
        reader.follow(FLOODS, "");
    }
    let (standby, _replication) = lagging_standby(&primary);

    // These commits are lost, but the late node has them in memory.
    let lost: Vec<_> = (0..3).map(|_| publish(&late.admin(), "buses", "a bus notice")).collect();
    assert!(outline(&late, "buses").contains("of-buses"));
    for reader in &readers {
        reader.follow(BUSES, "");
    }
    late.settle();
    late.admin().get("/v1/admin/groups").is(200);
    let lost_clock = clock(&primary);

    late_way.freeze();
    primary.stop();
    standby.promote();
    // Without a record of the earlier era, the clock does not jump.
    standby.sql("DELETE FROM settings WHERE name = 'era'");
    early_way.lead_to(standby.port);
    early.await_ready();
    let reused: Vec<_> = (0..3).map(|_| publish(&early.admin(), "floods", "a flood")).collect();
    assert_eq!(reused, lost);
    for reader in &readers {
        reader.at(&early.url).follow(ITEMS, "");
    }
    early.admin().send("POST", "/v1/sources/s/documents", items("1")).is(202);
    assert!(clock(&standby) > lost_clock);

    late_way.lead_to(standby.port);
    late_way.cut();
    late.await_ready();
    late.settle();
    for reader in &readers {
        assert_eq!(reader.inbox(), ["<n>a flood</n>", "<n>a flood</n>", "<n>a flood</n>", "<n>1</n>"]);
    }
    assert!(outline(&late, "floods").contains("of-floods"));
    assert!(late.terminate().success());
}

/// `way` leads to the primary, and the node's connections pass through it.
fn carries_on_after_a_failover(mut primary: Postgres, way: &Proxy, mut node: Tidings) {
    let (admin, me) = (node.admin(), node.subscriber());
    let profile = me.follow(FLOODS, "");
    let (standby, _replication) = lagging_standby(&primary);
    me.send("DELETE", &format!("/v1/profiles/{profile}"), "").is(204);
    let lost = publish(&admin, "buses", "a bus notice");
    node.settle();

    // One request is still waiting for the old server when the node starts afresh.
    way.freeze_at("held up");
    let publisher = admin.clone();
    let held_up =
        std::thread::spawn(move || publisher.try_send("POST", "/v1/sources/s/documents", &[], "<r>held up</r>"));
    let locks = "SELECT 1 FROM pg_locks WHERE relation = 'clock'::regclass AND mode = 'RowExclusiveLock'";
    until("the request to take the clock", || primary.sql(locks) == "1");

    way.lead_to(standby.port);
    primary.stop();
    await_unready(&node, "restarted or replaced");
    me.get("/v1/inbox").is(503);
    node.anyone().get("/healthz").is(200);
    standby.promote();
    node.await_ready();
    assert!(held_up.join().unwrap().is_none_or(|reply| reply.status == 503));

    let next = publish(&admin, "floods", "a flood");
    assert!(next.parse::<u64>().unwrap() > lost.parse().unwrap(), "{next} comes after {lost}");
    until("the profile whose deletion was lost to match again", || me.inbox() == ["<n>a flood</n>"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_node_waits_for_the_standbys_promotion_and_gives_out_no_lost_id_again() {
    let primary = Postgres::start(false);
    let way = Proxy::to(primary.port);
    carries_on_after_a_failover(primary, &way, node_at(way.port, &[]));
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn it_works_behind_pgbouncer_in_session_mode_through_a_failover_too() {
    let primary = Postgres::start(false);
    let way = Proxy::to(primary.port);
    let bouncer = PgBouncer::before(way.port);
    let node = node_at(bouncer.port, &[]);
    assert!(export(&postgres_url(bouncer.port)).contains("vapid_key"));
    carries_on_after_a_failover(primary, &way, node);
}
