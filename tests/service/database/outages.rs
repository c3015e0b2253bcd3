//! The same server, when it is silent, slow or read-only.

use super::{await_unready, node_at};
use crate::backup::export;
use crate::support::api::Api;
use crate::support::proxy::Proxy;
use crate::support::servers::Postgres;
use crate::support::tidings::Tidings;
use crate::support::until;
use crate::{ITEMS, items};

const IMPATIENT: [&str; 2] = ["--database-timeout", "2s"];

/// A node with one subscriber, behind a proxy.
struct Scene {
    node: Tidings,
    me: Api,
    way: Proxy,
    server: Postgres,
}

impl Scene {
    fn start() -> Self {
        let server = Postgres::start(false);
        let way = Proxy::to(server.port);
        let node = node_at(way.port, &IMPATIENT);
        let me = node.subscriber();
        me.follow(ITEMS, "");
        Self { node, me, way, server }
    }

    fn publish(&self, value: &str) {
        self.node.admin().event_until_accepted("s", value, &items(value));
    }

    /// It needed no restart, and did not load its profiles again.
    #[track_caller]
    fn recovers_with(mut self, inbox: &[&str]) {
        self.node.settle();
        self.node.await_ready();
        assert_eq!(self.me.inbox(), inbox);
        assert!(!self.node.output().contains("restarted or replaced"));
    }

    /// Runs `work` while a table is locked for longer than the node's deadline.
    fn while_locked<T>(&self, table: &str, work: impl FnOnce() -> T) -> T {
        std::thread::scope(|scope| {
            scope.spawn(|| self.server.sql(&format!("BEGIN; LOCK {table}; SELECT pg_sleep(4); COMMIT")));
            until("the lock", || self.server.sql("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'") == "1");
            work()
        })
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn connections_that_all_go_silent_show_in_readiness_and_are_replaced() {
    let scene = Scene::start();
    scene.publish("before");
    scene.way.freeze();
    await_unready(&scene.node, "does not answer");

    scene.way.lead_to(scene.server.port);
    scene.publish("after");
    scene.recovers_with(&["<n>before</n>", "<n>after</n>"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_connection_that_goes_silent_while_results_are_stored_does_not_stop_matching() {
    let scene = Scene::start();
    scene.way.freeze_at("<n>1</n>");
    scene.publish("1");
    until("the deadline", || scene.node.output().contains("no answer within 2s"));
    scene.recovers_with(&["<n>1</n>"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_connection_that_goes_silent_with_the_clock_locked_does_not_stop_publishing() {
    let scene = Scene::start();
    scene.way.freeze_at("<i>lost</i>");
    scene.node.admin().send("POST", "/v1/sources/s/documents", items("lost")).refused(503, "database");
    scene.publish("1");
    scene.recovers_with(&["<n>1</n>"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn sessions_that_began_read_only_show_in_readiness_and_are_replaced() {
    let scene = Scene::start();
    scene.server.sql("ALTER DATABASE postgres SET default_transaction_read_only = on");
    scene.way.cut();
    await_unready(&scene.node, "cannot be written");

    scene.server.sql("BEGIN READ WRITE; ALTER DATABASE postgres RESET default_transaction_read_only; COMMIT");
    scene.publish("1");
    scene.recovers_with(&["<n>1</n>"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn writes_that_keep_failing_show_in_readiness() {
    let scene = Scene::start();
    scene.server.sql("ALTER TABLE nodes ADD CONSTRAINT refusal CHECK (FALSE) NOT VALID");
    await_unready(&scene.node, "cannot be written");

    scene.server.sql("ALTER TABLE nodes DROP CONSTRAINT refusal");
    scene.recovers_with(&[]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn matching_that_is_stuck_shows_in_readiness_though_the_database_answers() {
    let scene = Scene::start();
    scene.server.sql("ALTER TABLE inbox ADD CONSTRAINT refusal CHECK (FALSE)");
    scene.publish("1");
    await_unready(&scene.node, "matching is stuck");

    scene.server.sql("ALTER TABLE inbox DROP CONSTRAINT refusal");
    scene.recovers_with(&["<n>1</n>"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_primary_that_returns_as_a_standby_is_left_for_the_new_one() {
    let Scene { mut node, me, way, mut server } = Scene::start();
    let standby = Postgres::standby_of(server.port);
    server.return_as_standby();
    await_unready(&node, "cannot be written");

    standby.promote();
    way.lead_to(standby.port);
    node.await_ready();
    assert_eq!(node.admin().event("s", &items("1")), 1);
    assert_eq!(me.inbox(), ["<n>1</n>"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn migrating_loading_exporting_and_erasing_may_outlast_the_deadline() {
    let mut scene = Scene::start();
    let (url, port) = (scene.server.url(), scene.server.port);
    scene.node.kill();

    scene.while_locked("_sqlx_migrations", || node_at(port, &IMPATIENT));
    let node = scene.while_locked("revisions", || {
        let exporting = std::thread::spawn(move || export(&url));
        let node = node_at(port, &IMPATIENT);
        assert!(exporting.join().unwrap().contains("CONSTRUCT"));
        node
    });
    assert!(!node.output().contains("loading the profiles failed"));
    scene.while_locked("contents", || scene.me.at(&node.url).send("DELETE", "/v1/me", "").is(204));
}
