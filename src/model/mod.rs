//! Ids, times and states, as types. Nothing here knows any other part of Tidings.

mod grant;
mod hours;
mod ids;
mod item_id;
mod kind;
mod owner;
mod page;
mod session;
mod shard;
mod shares;
mod states;
mod support_code;
mod time;

pub use grant::Grant;
pub use hours::{Hours, QuietHours};
pub use ids::*;
pub use item_id::ItemId;
pub use kind::Kind;
pub use owner::Owner;
pub use page::Page;
pub use session::Session;
pub use shard::{Partition, Partitions, Shard};
pub use shares::{FloodLimits, ShareFactor, Shares, share_of};
pub use states::{DeliveryState, EmailState, PhoneState, Role};
pub use support_code::SupportCode;
pub use time::{DAY, Time};
