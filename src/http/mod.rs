//! The HTTP interface: checked input in, views out. It never knows how anything is stored.
//!
//! A handler gets its caller and its input from `extract`, calls one of the [`Parts`], and answers with one of `views`.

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
