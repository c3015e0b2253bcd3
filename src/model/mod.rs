//! Ids, times and states, as types. Nothing here knows any other part of Tidings.

pub mod ids;
pub mod shard;
mod time;

pub use ids::*;
pub use time::{DAY, Time};
