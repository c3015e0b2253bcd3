//! Containers for millions of small things under 32-bit ids. They know nothing of queries.

mod arena;
mod bits;
mod directory;
mod interner;
mod lookup;
mod pairs;

pub use arena::Arena;
pub use bits::Bits;
pub use directory::{Directory, Hasher};
pub use interner::Interner;
pub use lookup::Lookup;
pub use pairs::Pairs;
