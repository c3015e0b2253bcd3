//! What is new in one logged document, for every profile in the index.
//!
//! A version and the one before it are both matched, and the difference is taken. So no state is kept for a profile,
//! and versions can be matched in any order.

use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;

use super::index::ProfileIndex;
use super::joins::JoinedVersions;
use crate::engine::{Budget, Matcher, Matches};
use crate::error::Result;
use crate::metrics::Metrics;
use crate::model::Id;
use crate::store::documents::Logged;
use crate::store::{DocumentCache, Store};
use crate::xml::{Document, DocumentError};

pub struct Matching {
    pub index: Arc<ProfileIndex>,
    pub store: Store,
    pub documents: Arc<DocumentCache>,
    pub budget: Budget,
    pub metrics: Arc<Metrics>,
    /// With their warm caches.
    pub idle_matchers: Mutex<Vec<Matcher>>,
}

pub struct Matched {
    pub document: Logged,
    pub matches: Matches,
}

/// All that matching one document reads.
struct Inputs {
    source: String,
    document: Arc<Document>,
    previous: Option<Arc<Document>>,
    joined: JoinedVersions,
}

impl Matching {
    pub(super) async fn match_logged(self: Arc<Self>, document: Logged) -> Result<Matched> {
        let Some(inputs) = self.inputs(&document).await? else {
            return Ok(Matched { document, matches: Matches::default() });
        };
        let failure = match tokio::task::spawn_blocking(move || self.news(&inputs)).await {
            Ok(Ok(matches)) => return Ok(Matched { document, matches }),
            Ok(Err(error)) => error.to_string(),
            Err(error) if error.is_panic() => error.to_string(),
            Err(cancelled) => return Err(cancelled.into()),
        };

        // It would fail again each time, and hold up every document behind it.
        tracing::error!(
            document = document.id.number(),
            source = document.source_name,
            failure,
            "a checked document could not be matched; it stays in the log without results"
        );
        Ok(Matched { document, matches: Matches::default() })
    }

    /// `None` if another node has finished the document meanwhile, and it is pruned.
    async fn inputs(&self, logged: &Logged) -> Result<Option<Inputs>> {
        let Some(document) = self.documents.get(logged.id).await? else { return Ok(None) };
        let previous = match logged.previous {
            Some(id) => self.documents.get(id).await?,
            None => None,
        };
        let partners = self.index.engine.partners(&logged.source_name);
        let joined = JoinedVersions::load(&self.store, &self.documents, &partners, logged.id.tick()).await?;
        Ok(Some(Inputs { source: logged.source_name.clone(), document, previous, joined }))
    }

    fn news(
        &self,
        Inputs { source, document, previous, joined }: &Inputs,
    ) -> std::result::Result<Matches, DocumentError> {
        let idle = self.idle_matchers.lock().pop();
        let mut matcher = idle.unwrap_or_else(|| Matcher::with_budget(self.budget.clone()));
        let started = Instant::now();

        let arrival = joined.arrival(document, source);
        let matches = match previous {
            Some(previous) => matcher.news(&self.index.engine, &arrival, &joined.arrival(previous, source)),
            None => matcher.run(&self.index.engine, &arrival),
        };

        self.metrics.observe_match(started.elapsed());
        self.idle_matchers.lock().push(matcher);
        matches
    }
}
