//! Puts a document's alerts into their source's threads, and says what each part then means.
//!
//! It knows nothing of who was told. That follows from the inbox items of a thread's documents.

mod end;
mod extent;
mod ledger;
mod replaced;
mod thread;
mod warning;

pub use ledger::{Ledger, is_test};
pub use replaced::Replaced;
pub use warning::Arrival;
