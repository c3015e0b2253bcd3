//! Management.

pub mod deliveries;
pub mod faults;
pub mod feeds;
pub mod groups;
pub mod metrics;
pub mod profiles;
pub mod recipes;
pub mod sources;
pub mod stats;
pub mod subscribers;
pub mod support;
pub mod tokens;
