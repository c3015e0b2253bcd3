//! Subscribers, their tokens, devices, addresses, profiles and inboxes, and each subscriber's share.
//! It never knows a document's format.

mod devices;
pub mod emails;
mod shares;
mod subscribers;
mod tokens;

pub use devices::Devices;
pub use emails::{Confirmation, EmailAddress, Emails};
pub use shares::Shares;
pub use subscribers::{Account, Holdings, HoursChange, SignedUp, Subscribers};
pub use tokens::Tokens;

pub use crate::store::devices::{Device, Subscription};
pub use crate::store::emails::{Email, EmailLink};
pub use crate::store::tokens::{Holder, Token};
