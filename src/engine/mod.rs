//! The filter engine. It does no I/O, has no async and reads no clock. `docs/architecture.md` explains it.
//!
//! A document's cost follows its size and what it matches, not the number of profiles. Each module imports only from
//! those listed before it:
//!
//! | Module | Job |
//! |---|---|
//! | `ids`, `collections`, `fragment`, `arrival` | Plain types that the others share |
//! | `twig`, `plan` | What a shape asks of a document, and what its evaluation needs |
//! | `index`, `shared_index` | The automaton, the facts and the rows of all profiles |
//! | `pass` | One read of a document, to its triggered rows and content lists |
//! | `evaluate`, `order`, `signature`, `fragment_builder` | From content lists to fragments |
//! | `rationing` | How much each row may spend, where many owners share an engine |
//! | `matches`, `matcher`, `explain`, `indexed`, `inspect` | What callers ask for |

mod arrival;
mod collections;
mod evaluate;
mod explain;
pub(crate) mod fragment;
mod fragment_builder;
mod ids;
mod index;
mod indexed;
mod inspect;
mod matcher;
mod matches;
mod order;
mod pass;
mod plan;
mod rationing;
mod shared_index;
mod signature;
#[cfg(test)]
mod tests;
mod twig;

pub use arrival::Arrival;
pub use evaluate::Budget;
pub(crate) use explain::explain;
pub use fragment::Fragment;
pub(crate) use indexed::is_indexed;
pub use inspect::{GroupState, QueryGroup};
pub use matcher::Matcher;
pub use matches::Matches;
pub(crate) use matches::Stop;
pub(crate) use rationing::{Owner, Rationing};
pub use shared_index::Engine;
