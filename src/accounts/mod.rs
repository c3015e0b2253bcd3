//! Subscribers, their tokens, devices, addresses, profiles and inboxes, and each subscriber's share.
//! It never knows a document's format.

mod shares;
mod tokens;

pub use shares::Shares;
pub use tokens::Tokens;

pub use crate::store::tokens::{Holder, Token};
