//! Text to a checked profile: a query, a schedule and destinations. Nothing here does I/O or reads a clock.
//!
//! Whatever is refused is refused here, with its place, before the engine or the store sees it. [`Limits`] and a few
//! fixed bounds keep the time and the stack that one profile can take small.

pub(crate) mod address;
pub mod ascii_words;
mod builder;
mod date;
mod envelope;
mod error;
pub(crate) mod geo;
mod hint;
mod host;
mod limits;
mod literal;
mod model;
#[cfg(feature = "service")]
mod needs;
mod parse;
pub(crate) mod preferences;
mod query;
pub(crate) mod regex;
pub(crate) mod scalar;
pub(crate) mod schedule;
pub(crate) mod search;
mod setting;
pub(crate) mod shape;
mod stencils;
mod syntax;
#[cfg(feature = "service")]
mod tested;
#[cfg(test)]
mod tests;
#[cfg(feature = "service")]
mod tokens;
pub(crate) mod walk;
pub(crate) mod words;
mod xmlql;
mod xpath;

#[cfg(feature = "service")]
pub(crate) use envelope::Parts;
pub use error::ProfileError;
pub(crate) use limits::Limits;
pub use model::Profile;
pub(crate) use parse::{Decoded, decode};
pub use query::Query;
pub(crate) use query::Wording;
pub(crate) use stencils::Stencils;
#[cfg(feature = "service")]
pub(crate) use tokens::Tokens;
