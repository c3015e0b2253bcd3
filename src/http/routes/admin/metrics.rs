//! Prometheus metrics: the process's counters, and gauges read from the database at each scrape.

use std::sync::atomic::AtomicU64;

use actix_web::{HttpResponse, get};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

use crate::http::extract::Admin;
use crate::http::{Reply, Shared};
use crate::model::{Page, Partitions};
use crate::service::health::ShardReport;
use crate::store::sources::Source;

/// A gauge's name, its help, and how to read it.
type Reading<T> = (&'static str, &'static str, fn(&T) -> f64);

const SOURCE_GAUGES: [Reading<Source>; 4] = [
    ("source_healthy", "1 if the source's latest fetch or document succeeded", |source| f64::from(source.is_healthy())),
    ("source_last_success_timestamp_seconds", "When that last happened", |source| {
        source.last_success.map_or(0.0, |time| time.millis() as f64 / 1000.0)
    }),
    ("source_last_error_timestamp_seconds", "When one last failed", |source| {
        source.last_error_at.map_or(0.0, |time| time.millis() as f64 / 1000.0)
    }),
    ("source_repairs", "Kinds of repair made to its latest document", |source| source.repairs.len() as f64),
];

const SHARD_GAUGES: [Reading<ShardReport>; 5] = [
    ("shard_profiles", "Profiles in the shard's index", |shard| shard.profiles as f64),
    ("shard_lag_documents", "Documents that wait for the shard", |shard| shard.lag as f64),
    ("shard_lag_seconds", "How long the oldest of them has waited", |shard| shard.lag_seconds),
    ("shard_nodes", "The shard's live nodes", |shard| shard.nodes.len() as f64),
    ("shard_served", "0 if some of the shard's profiles have no live node", |shard| f64::from(shard.served)),
];

fn register_each<T>(
    registry: &mut Registry,
    gauges: &[Reading<T>],
    label: &'static str,
    items: &[T],
    name_of: fn(&T) -> &str,
) {
    for (name, help, read) in gauges {
        let family = Family::<[(&str, String); 1], Gauge<f64, AtomicU64>>::default();
        for item in items {
            family.get_or_create(&[(label, name_of(item).to_owned())]).set(read(item));
        }
        registry.register(*name, *help, family);
    }
}

/// Read the metrics
#[utoipa::path(tag = "admin", responses((status = 200, description = "OpenMetrics text", content_type = "application/openmetrics-text", body = String)))]
#[get("/metrics")]
pub async fn read_metrics(state: Shared, _admin: Admin) -> Reply {
    let service = &state.service;
    let mut registry = service.metrics.registry();
    register_each(&mut registry, &SHARD_GAUGES, "shard", &service.shards().await?, |shard| &shard.shard);
    let mut conn = service.store.read().await?;
    register_each(&mut registry, &SOURCE_GAUGES, "source", &conn.sources(Page::ALL).await?, |source| &source.name);
    let (deliveries, indexed) = (conn.delivery_counts().await?, service.index.status());
    for (name, help, value) in [
        ("profiles", "Profiles in this node's index", indexed.profiles as i64),
        ("query_groups", "Query groups in this node's index", indexed.groups as i64),
        (
            "backlog_documents",
            "Documents not yet matched by every shard",
            conn.backlog(Partitions::ALL).await?.documents as i64,
        ),
        ("deliveries_pending", "Deliveries that wait in the outbox", deliveries.pending as i64),
        ("deliveries_failed", "Deliveries that were given up, until they are pruned", deliveries.failed as i64),
        ("resident_memory_bytes", "This process's resident memory", crate::metrics::resident_bytes().unwrap_or(0)),
    ] {
        registry.register(name, help, prometheus_client::metrics::gauge::ConstGauge::new(value));
    }
    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &registry).expect("writing to a string cannot fail");
    Ok(HttpResponse::Ok().content_type("application/openmetrics-text; version=1.0.0; charset=utf-8").body(text))
}
