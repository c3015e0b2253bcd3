//! Sharing work among nodes, and reporting on it.
//!
//! Each document is announced by id on one NATS JetStream stream, and each shard is a durable consumer that its
//! replicas share. The log in PostgreSQL stays the truth. A message only says who should take a document: one that
//! comes twice finds its work done, and a document whose message was lost is found in the log.

mod announcer;
mod bus;
mod connect;
mod consumer;
mod heartbeat;
mod readiness;
mod shards;
mod status;
mod this_node;

pub use announcer::Announcer;
pub use bus::Bus;
pub use connect::NatsSettings;
pub use consumer::Consumer;
pub use heartbeat::Heartbeat;
pub use readiness::Readiness;
pub use shards::ShardReport;
pub use status::Status;
pub use this_node::ThisNode;
