//! The real binary, from outside. With `TIDINGS_TEST_DATABASE=postgres`, each test runs on a PostgreSQL server of its own.
//! Those marked `ignore` need PostgreSQL, PgBouncer and NATS installed.
#![cfg(unix)]

mod access;
mod admin;
mod alerts;
mod archives;
mod backup;
mod boundaries;
mod channels;
mod cluster;
mod command_line;
mod crashes;
mod database;
mod devices;
mod doctor;
mod email;
mod erasure;
mod event_urls;
mod explanations;
mod fan_out;
mod feed_lists;
mod feeds;
mod hosts;
mod intervals;
mod languages;
mod native_apps;
mod nats;
mod news;
mod notations;
mod notices;
mod outbound;
mod outbox;
mod packed;
mod places;
mod polling;
mod profiles;
mod pruning;
mod push;
mod reading;
mod recipes;
mod recovery;
mod redirects;
mod relay;
mod releases;
mod shares;
mod sms;
mod snoozes;
#[path = "../support/mod.rs"]
mod support;
mod timing;
mod websub;

/// Each `<i>` of the source `s` as `<n>` and its content.
const ITEMS: &str = r#"WHERE <i>$x</> IN "s" CONSTRUCT <n>$x</>"#;

/// A document for [`ITEMS`].
fn items(values: &str) -> String {
    format!("<r>{}</r>", values.split_whitespace().map(|value| format!("<i>{value}</i>")).collect::<String>())
}
