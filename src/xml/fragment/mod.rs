//! Fragments: copies of a document's content that stand alone, and the hashes that identify them.

mod copy;
mod digest;
mod nodes;

pub use copy::{Surroundings, copy};
pub use digest::{digest, key_digest};
pub use nodes::outermost_nodes;
