//! Answers for those who answer to subscribers: what came, whom it reached, and why not someone else.

mod documents;
mod followers;
mod why;

use std::sync::Arc;

pub use documents::{DocumentReport, LastNews, Reach};
use followers::Followers;
pub use why::{Answer, Fate};

use crate::engine::Budget;
use crate::store::{DocumentCache, Store};
use crate::tasks::Processors;

pub struct Support {
    store: Store,
    documents: Arc<DocumentCache>,
    budget: Budget,
    /// One, so that an admin's questions never slow the service much.
    processors: Processors,
    followers: Followers,
}

impl Support {
    pub fn new(store: Store, documents: Arc<DocumentCache>, budget: Budget) -> Self {
        Self { store, documents, budget, processors: Processors::new(1), followers: Followers::default() }
    }
}
