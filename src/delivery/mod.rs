//! From inbox items to messages: when each goes out, the outbox's worker, and one file for each channel.
//! It never knows the engine.

mod attempt;
pub mod channel;
pub mod contacts;
pub mod digest;
mod lanes;
pub mod message;
mod outcome;
pub mod route;
pub mod timing;
pub mod worker;
