//! PostgreSQL as it is met in production: it fails over, goes silent, turns read-only, and stands behind PgBouncer.

mod failover;
mod outages;

use crate::support::servers::postgres_url;
use crate::support::tidings::{Database, Tidings};
use crate::support::until;

/// A node that reaches its database at this port.
fn node_at(port: u16, arguments: &[&str]) -> Tidings {
    Tidings::start_on(Database::on(None), &[&["--database", &postgres_url(port)], arguments].concat())
}

#[track_caller]
fn await_unready(node: &Tidings, cause: &str) {
    until(cause, || {
        let reply = node.anyone().try_send("GET", "/readyz", &[], "");
        reply.is_some_and(|reply| reply.status == 503 && reply.text.contains(cause))
    });
}
