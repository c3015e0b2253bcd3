//! Prometheus metrics: the process's counters, and gauges read from the database at each scrape.

use std::sync::atomic::AtomicU64;

use actix_web::web::Data;
use actix_web::{HttpResponse, get};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;

use crate::cluster::{ShardReport, Status};
use crate::http::extract::Admin;
use crate::http::problem::Reply;
use crate::ingest::{Source, Sources};
use crate::metrics::{Metrics, resident_bytes};
use crate::model::{Page, Time};

/// A gauge that each source has, or each shard.
struct GaugeOf<T> {
    name: &'static str,
    help: &'static str,
    read: fn(&T) -> f64,
}

const SOURCE_GAUGES: [GaugeOf<Source>; 5] = [
    GaugeOf {
        name: "source_healthy",
        help: "1 if the source's latest fetch or document succeeded",
        read: |source| source.is_healthy().into(),
    },
    GaugeOf {
        name: "source_last_success_timestamp_seconds",
        help: "When that last happened",
        read: |source| seconds_or_zero(source.last_success),
    },
    GaugeOf {
        name: "source_last_error_timestamp_seconds",
        help: "When one last failed",
        read: |source| seconds_or_zero(source.last_error_at),
    },
    GaugeOf {
        name: "source_repairs",
        help: "Kinds of repair made to its latest document",
        read: |source| source.repairs.len() as f64,
    },
    GaugeOf {
        name: "source_failing_event_urls",
        help: "Its event URLs whose latest fetch failed",
        read: |source| source.event_url_states().filter(|state| !state.is_healthy()).count() as f64,
    },
];

const SHARD_GAUGES: [GaugeOf<ShardReport>; 5] = [
    GaugeOf { name: "shard_profiles", help: "Profiles in the shard's index", read: |shard| shard.profiles as f64 },
    GaugeOf { name: "shard_lag_documents", help: "Documents that wait for the shard", read: |shard| shard.lag as f64 },
    GaugeOf {
        name: "shard_lag_seconds",
        help: "How long the oldest of them has waited",
        read: |shard| shard.lag_seconds,
    },
    GaugeOf { name: "shard_nodes", help: "The shard's live nodes", read: |shard| shard.nodes.len() as f64 },
    GaugeOf {
        name: "shard_served",
        help: "0 if some of the shard's profiles have no live node",
        read: |shard| shard.served.into(),
    },
];

fn seconds_or_zero(time: Option<Time>) -> f64 {
    time.map_or(0.0, |time| time.millis() as f64 / 1000.0)
}

fn register_each<T>(
    registry: &mut Registry,
    gauges: &[GaugeOf<T>],
    label: &'static str,
    items: &[T],
    name_of: fn(&T) -> &str,
) {
    for gauge in gauges {
        let family = Family::<[(&str, String); 1], Gauge<f64, AtomicU64>>::default();
        for item in items {
            family.get_or_create(&[(label, name_of(item).to_owned())]).set((gauge.read)(item));
        }
        registry.register(gauge.name, gauge.help, family);
    }
}

/// Read the metrics
#[utoipa::path(
    tag = "admin",
    responses((
        status = 200,
        description = "OpenMetrics text",
        content_type = "application/openmetrics-text",
        body = String
    ))
)]
#[get("/metrics")]
pub async fn read_metrics(_: Admin, metrics: Data<Metrics>, status: Data<Status>, sources: Data<Sources>) -> Reply {
    let mut registry = metrics.registry();
    register_each(&mut registry, &SHARD_GAUGES, "shard", &status.shards().await?, |shard| &shard.shard);
    register_each(&mut registry, &SOURCE_GAUGES, "source", &sources.list(Page::ALL).await?, |source| &source.name);

    let index = status.node.index.status();
    let outstanding = status.outstanding().await?;
    let mut gauge = |name, help, value: usize| registry.register(name, help, ConstGauge::new(value as i64));
    gauge("profiles", "Profiles in this node's index", index.profiles);
    gauge("query_groups", "Query groups in this node's index", index.groups);
    gauge("backlog_documents", "Documents not yet matched by every shard", outstanding.documents);
    gauge("deliveries_pending", "Deliveries that wait in the outbox", outstanding.pending_deliveries);
    gauge("deliveries_failed", "Deliveries that were given up, until they are pruned", outstanding.failed_deliveries);
    gauge("resident_memory_bytes", "This process's resident memory", resident_bytes().unwrap_or(0) as usize);

    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &registry).expect("writing to a string cannot fail");
    Ok(HttpResponse::Ok().content_type("application/openmetrics-text; version=1.0.0; charset=utf-8").body(text))
}
