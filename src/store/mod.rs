//! Every SQL statement, a file for each table, for SQLite and PostgreSQL alike. It never knows why it is asked.
//!
//! A table's queries are methods of [`Reader`], and its changes are methods of [`Transaction`].

mod arg;
pub mod backup;
mod bulk;
mod clock;
mod connection;
mod delivery_columns;
pub mod devices;
mod dialect;
mod document_cache;
pub mod documents;
pub mod emails;
mod erasure;
pub mod event_urls;
pub mod faults;
pub mod feed_items;
mod former_devices;
pub mod held;
pub mod hubs;
pub mod inbox;
mod json;
pub mod last_body;
pub mod leases;
pub mod links;
pub mod moves;
pub mod nodes;
pub mod notes;
pub mod notices;
pub mod outbox;
pub mod payload;
pub mod places;
mod pool;
mod postgres;
pub mod profiles;
mod prune;
pub mod reach;
pub mod recipes;
pub mod remembered;
pub mod revisions;
pub mod routing;
mod session;
mod settings;
pub mod sources;
pub mod stops;
pub mod subscribers;
mod suspensions;
pub mod tallies;
pub mod threads;
pub mod tokens;
mod traces;
pub mod verdicts;
pub mod watches;
pub mod webhooks;
pub mod work;

use arg::args;
pub use connection::{Reader, Transaction};
pub use document_cache::DocumentCache;
pub use json::to_json;
use json::{Json, is_default, stored_as_json};
pub use pool::{Store, is_postgres, keep_private};
pub use session::{Deadline, is_read_only};
pub use settings::Setting;

pub type Error = sqlx::Error;
pub type Result<T> = std::result::Result<T, Error>;
