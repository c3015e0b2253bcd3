//! Ids, times and states, as types. Nothing here knows any other part of Tidings.

mod hours;
pub mod ids;
mod page;
pub mod shard;
mod states;
mod time;

pub use hours::{Hours, QuietHours};
pub use ids::*;
pub use page::Page;
pub use states::{DeliveryState, EmailState};
pub use time::{DAY, Time};
