//! From inbox items to messages: when each goes out, the outbox's worker, and one file for each channel.
//! It never knows the engine.

mod attempt;
mod brake;
pub mod cards;
pub mod channel;
mod claim;
pub mod contacts;
mod crowds;
mod digest;
mod dispatch;
mod entry;
mod facts;
mod hosts;
mod lines;
pub mod message;
mod notice_words;
mod notices;
mod outbox;
mod outcome;
mod overtaken;
mod patience;
mod places;
mod queues;
mod quota;
mod room;
mod route;
mod selection;
mod settle;
mod ticket;
pub mod timing;
mod windows;
mod worker;

pub use brake::Brake;
pub use crowds::CrowdCounter;
pub use digest::Digests;
pub use dispatch::{Dispatcher, Gist, News};
pub use facts::Facts;
pub use hosts::Pace;
pub use notice_words::Words;
pub use notices::{Hit, Notifier};
pub use outbox::{DeliveryReport, Outbox};
pub use patience::Patience;
pub use worker::Worker;

pub use crate::store::outbox::{DeliveryFilter, RetryFilter};
