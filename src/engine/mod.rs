//! The filter engine. It does no I/O, has no async and reads no clock. `docs/architecture.md` explains it.

mod arrival;
mod collections;
mod evaluate;
mod explain;
pub(crate) mod fragment;
mod ids;
mod index;
mod inspect;
mod matcher;
mod pass;
mod plan;
mod round;
mod shared_index;
#[cfg(test)]
mod tests;
mod twig;

pub use arrival::Arrival;
pub use evaluate::Budget;
pub(crate) use explain::explain;
pub use fragment::Fragment;
pub use inspect::{GroupState, QueryGroup};
pub use matcher::{Matcher, Matches};
pub use shared_index::Engine;
