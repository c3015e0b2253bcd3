//! A few threads' worth of matchers, with their warm caches.

use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;
use tokio::sync::Semaphore;

use super::inputs::{InputReader, Inputs};
use super::matching::Matched;
use crate::engine::{Budget, Matcher, Rationing};
use crate::error::Result;
use crate::metrics::Metrics;
use crate::store::documents::Logged;
use crate::xml::DocumentError;

pub struct Matchers {
    reader: InputReader,
    budget: Budget,
    metrics: Arc<Metrics>,
    idle: Mutex<Vec<Matcher>>,
    turns: Semaphore,
}

/// It would happen again each time, so it must not hold up the documents behind it.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("the stored document cannot be read: {0}")]
    Unreadable(DocumentError),
    #[error("{0}")]
    Panic(String),
}

impl Matchers {
    pub fn new(reader: InputReader, budget: Budget, metrics: Arc<Metrics>, threads: usize) -> Self {
        Self { reader, budget, metrics, idle: Mutex::default(), turns: Semaphore::new(threads) }
    }

    /// Callers take turns. A document that another node has finished meanwhile, and that is pruned, has no results.
    pub(super) async fn run(
        &self,
        document: &Logged,
        rationing: Rationing,
        work: impl FnOnce(&mut Matcher, &Inputs) -> std::result::Result<Matched, DocumentError> + Send + 'static,
    ) -> Result<std::result::Result<Matched, Failure>> {
        // It is held while the documents are read too, which bounds the memory.
        let _turn = self.turns.acquire().await;
        let Some(inputs) = self.reader.inputs(document).await? else {
            return Ok(Ok(Matched::without_results(document.clone())));
        };
        let mut matcher = self.idle.lock().pop().unwrap_or_else(|| Matcher::with_budget(self.budget.clone()));
        matcher.ration(rationing);

        let started = Instant::now();
        match tokio::task::spawn_blocking(move || (work(&mut matcher, &inputs), matcher)).await {
            Ok((matched, matcher)) => {
                self.metrics.observe_match(started.elapsed());
                self.idle.lock().push(matcher);
                Ok(matched.map_err(Failure::Unreadable))
            }
            Err(error) if error.is_panic() => Ok(Err(Failure::Panic(error.to_string()))),
            Err(cancelled) => Err(cancelled.into()),
        }
    }
}
