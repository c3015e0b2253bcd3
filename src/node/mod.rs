//! One process of the service: making its parts, starting their loops, and stopping them in order.

pub mod checkup;
mod demo;
mod housekeeping;
mod life;
pub mod offline;
mod settings;
mod wiring;

pub use life::Node;
pub use settings::Settings;

pub use crate::store::is_postgres;
