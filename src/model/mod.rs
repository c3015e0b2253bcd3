//! Ids, times and states, as types. Nothing here knows any other part of Tidings.

pub mod ids;
mod page;
pub mod shard;
mod states;
mod time;

pub use ids::*;
pub use page::Page;
pub use states::{DeliveryState, EmailState};
pub use time::{DAY, Time};
