//! From inbox items to messages: when each goes out, the outbox's worker, and one file for each channel.
//! It never knows the engine.

mod attempt;
pub mod channel;
pub mod contacts;
mod digest;
mod dispatch;
pub mod message;
mod outbox;
mod outcome;
mod queues;
mod route;
mod settle;
pub mod timing;
mod worker;

pub use digest::Digests;
pub use dispatch::{Dispatcher, News};
pub use outbox::{DeliveryReport, Outbox};
pub use timing::Brake;
pub use worker::Worker;

pub use crate::store::outbox::DeliveryFilter;
