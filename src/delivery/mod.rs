//! From inbox items to messages: when each goes out, the outbox's worker, and one file for each channel.
//! It never knows the engine.

mod attempt;
pub mod channel;
pub mod contacts;
pub mod digest;
pub mod dispatch;
pub mod message;
mod outbox;
mod outcome;
mod queues;
mod route;
mod settle;
pub mod timing;
pub mod worker;

pub use outbox::{DeliveryReport, Outbox};

pub use crate::store::outbox::DeliveryFilter;
