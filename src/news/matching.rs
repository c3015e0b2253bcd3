//! What is new in one logged document, for every profile in the index.
//!
//! A version and the one before it are both matched, and the difference is taken. So no state is kept for a profile,
//! and versions can be matched in any order.

use std::sync::Arc;
use std::time::Instant;

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;

use super::index::{ProfileIndex, revision_of};
use super::joins::JoinedVersions;
use super::meaning::{Meaning, Versions, cut_out, edited_since, excerpts_of};
use crate::engine::{Budget, Matcher, Matches};
use crate::error::Result;
use crate::metrics::Metrics;
use crate::model::{DocumentId, Id};
use crate::store::documents::Logged;
use crate::store::verdicts::Verdicts;
use crate::store::{DocumentCache, Store};
use crate::xml::{Document, DocumentError};

/// How many documents besides the version before are matched again, for items that come back edited.
const MOST_REMATCHED: usize = 8;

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
    pub meaning: Meaning,
}

/// All that matching one document reads.
struct Inputs {
    logged: Logged,
    document: Arc<Document>,
    previous: Option<Arc<Document>>,
    joined: JoinedVersions,
    verdicts: Arc<Verdicts>,
    /// The other documents that the verdicts refer to, unless they are pruned.
    referred: HashMap<DocumentId, Referred>,
}

struct Referred {
    document: Arc<Document>,
    verdicts: Arc<Verdicts>,
}

impl Matching {
    pub(super) async fn match_logged(self: Arc<Self>, document: Logged) -> Result<Matched> {
        let without_results = |document| Matched { document, matches: Matches::default(), meaning: Meaning::default() };
        let Some(inputs) = self.inputs(&document).await? else { return Ok(without_results(document)) };
        let failure = match tokio::task::spawn_blocking(move || self.with_a_matcher(inputs)).await {
            Ok(Ok(matched)) => return Ok(matched),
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
        Ok(without_results(document))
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
        let verdicts = self.documents.verdicts(logged.id).await?;
        let referred = self.referred(logged, &verdicts).await?;
        Ok(Some(Inputs { logged: logged.clone(), document, previous, joined, verdicts, referred }))
    }

    async fn referred(&self, logged: &Logged, verdicts: &Verdicts) -> Result<HashMap<DocumentId, Referred>> {
        let mut edited: Vec<_> = edited_since(verdicts).into_keys().collect();
        edited.sort_unstable();
        let mut ids: HashSet<_> = edited.into_iter().rev().take(MOST_REMATCHED + 1).collect();
        ids.extend(excerpts_of(verdicts).iter().map(|excerpt| excerpt.document));
        ids.extend(logged.previous.filter(|_| Versions::may_differ(verdicts)));
        ids.remove(&logged.id);

        let mut referred = HashMap::default();
        for id in ids {
            if let Some(document) = self.documents.get(id).await? {
                let verdicts = self.documents.verdicts(id).await?;
                referred.insert(id, Referred { document, verdicts });
            }
        }
        Ok(referred)
    }

    fn with_a_matcher(&self, inputs: Inputs) -> std::result::Result<Matched, DocumentError> {
        let idle = self.idle_matchers.lock().pop();
        let mut matcher = idle.unwrap_or_else(|| Matcher::with_budget(self.budget.clone()));
        let started = Instant::now();
        let matched = self.news(&mut matcher, inputs);
        self.metrics.observe_match(started.elapsed());
        self.idle_matchers.lock().push(matcher);
        matched
    }

    fn news(&self, matcher: &mut Matcher, inputs: Inputs) -> std::result::Result<Matched, DocumentError> {
        let Inputs { logged, document, previous, joined, verdicts, referred } = inputs;
        let engine = &self.index.engine;
        let source = &logged.source_name;
        let arrival = joined.arrival(&document, source);
        let previous_verdicts = logged.previous.and_then(|id| referred.get(&id)).map(|then| &*then.verdicts);
        let versions = previous_verdicts.map(|before| Versions { now: &verdicts, before });
        let has_changed =
            |now: &_, before: &_| versions.as_ref().is_some_and(|versions| versions.has_changed(now, before));
        let (matches, before) = match &previous {
            Some(previous) => {
                matcher.news_and_before(engine, &arrival, &joined.arrival(previous, source), &has_changed)?
            }
            None => (matcher.run(engine, &arrival)?, Matches::default()),
        };

        let mut meaning = Meaning::default();
        meaning.earlier.note_stopped(&before);
        for (id, items) in edited_since(&verdicts) {
            let Some(then) = referred.get(&id) else { continue };
            if logged.previous == Some(id) {
                meaning.earlier.note_matched(&items, &before, &then.verdicts);
            } else {
                let matches = matcher.run(engine, &joined.arrival(&then.document, source))?;
                meaning.earlier.note_matched(&items, &matches, &then.verdicts);
            }
        }

        for excerpt in excerpts_of(&verdicts) {
            let text = match referred.get(&excerpt.document) {
                Some(then) => cut_out(excerpt, &then.document, &then.verdicts),
                None if excerpt.document == logged.id => cut_out(excerpt, &document, &verdicts),
                None => continue,
            };
            let Ok(found) = matcher.filter(engine, &joined.arrival(&text, source)) else { continue };
            // One that was stopped may well be concerned.
            let concerned = found.profiles().iter().copied().chain(found.stopped().map(|(id, _)| id));
            meaning.excerpts.0.insert(excerpt.clone(), concerned.map(revision_of).collect());
        }
        Ok(Matched { document: logged, matches, meaning: Meaning { verdicts, ..meaning } })
    }
}
