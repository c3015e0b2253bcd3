//! The HTTP interface: checked input in, views out. It never knows how anything is stored.
//!
//! A handler gets its caller and its input from `extract`, leaves the work to the [`Parts`], and writes the answer.

mod access;
mod assets;
mod extract;
mod fallback;
mod openapi;
mod parts;
mod problem;
mod routes;
mod server;
mod views;

pub use access::AccessSettings;
pub use parts::{Parts, Site};
pub use server::server;
