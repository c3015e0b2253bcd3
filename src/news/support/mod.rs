//! Answers for those who answer to subscribers: what came, whom it reached, and why not someone else.

mod documents;
mod why;

use std::sync::Arc;

pub use documents::DocumentReport;
pub use why::{Answer, Fate};

use crate::engine::Budget;
use crate::store::{DocumentCache, Store};
use crate::tasks::Processors;

pub struct Support {
    pub store: Store,
    pub documents: Arc<DocumentCache>,
    pub budget: Budget,
    pub processors: Processors,
}
