//! The profile document around the query.
//!
//! It is XML but for `</>` and the raw query, so it has a grammar of its own. Names are read in any case, and nothing
//! in it is passed over: an element or an attribute that has no meaning is refused, with the name that may be meant.

mod element;
mod every;
mod grammar;
#[cfg(feature = "service")]
mod parts;
mod push_mode;
mod query_text;
mod root;
mod usual;

#[cfg(feature = "service")]
pub use parts::Parts;
pub use root::parse;
pub use usual::usual_query;
