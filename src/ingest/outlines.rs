//! Each source's outline, learnt from its latest documents when someone asks, and kept until the next one comes.

use std::cmp::Reverse;
use std::num::NonZeroUsize;
use std::sync::Arc;

use lru::LruCache;
use parking_lot::Mutex;

use crate::error::{Error, Result};
use crate::format::outline::Outline;
use crate::model::DocumentId;
use crate::store::documents::Logged;
use crate::store::sources::Source;
use crate::store::{DocumentCache, Store};
use crate::tasks::Processors;
use crate::xml::Document;

/// An outline is learnt from up to so many events, and so much text.
const MOST_EVENTS: usize = 30;
const MOST_BYTES: usize = 8 << 20;
const MOST_KEPT: NonZeroUsize = NonZeroUsize::new(32).unwrap();

pub struct Outlines {
    store: Store,
    documents: Arc<DocumentCache>,
    processors: Processors,
    /// By the id of the latest document that each was learnt from.
    learnt: Mutex<LruCache<DocumentId, Arc<Outline>>>,
}

impl Outlines {
    pub fn new(store: Store, documents: Arc<DocumentCache>, processors: Processors) -> Self {
        Self { store, documents, processors, learnt: Mutex::new(LruCache::new(MOST_KEPT)) }
    }

    pub async fn of(&self, name: &str) -> Result<Arc<Outline>> {
        let source = self.store.read().await?.source(name).await?.ok_or(Error::NotFound("source"))?;
        if let Some(known) = source.latest.and_then(|latest| self.learnt.lock().get(&latest).cloned()) {
            return Ok(known);
        }

        let samples = samples(&self.store, &source).await?;
        let is_only_an_index = source.settings.follow_links && samples.iter().all(|logged| logged.is_version);
        let is_an_empty_archive = source.poll_state.members.is_some() && samples.is_empty();
        let documents = self.read(samples).await?;
        let learn = move || Outline::of(documents.iter().map(Arc::as_ref));
        let mut outline = self.processors.compute(learn).await?;
        if is_only_an_index || is_an_empty_archive {
            outline.expect_linked_alerts();
        }
        let outline = Arc::new(outline);
        if let Some(latest) = source.latest {
            self.learnt.lock().put(latest, Arc::clone(&outline));
        }
        Ok(outline)
    }

    /// The first is read whatever its size.
    async fn read(&self, samples: Vec<Logged>) -> Result<Vec<Arc<Document>>> {
        let mut documents = Vec::new();
        let mut bytes = 0;
        for logged in samples {
            bytes += logged.bytes;
            if bytes <= MOST_BYTES || documents.is_empty() {
                documents.extend(self.documents.get(logged.id).await?);
            }
        }
        Ok(documents)
    }
}

/// The documents that show what a source is like, the newest first.
pub(super) async fn samples(store: &Store, source: &Source) -> Result<Vec<Logged>> {
    let mut reader = store.read().await?;
    let mut samples = reader.latest_events(source.id, MOST_EVENTS).await?;
    // An index is followed for the documents that it links to, not for itself.
    if samples.is_empty() || !source.settings.follow_links {
        samples.extend(reader.current_version(source.id).await?);
    }
    samples.sort_unstable_by_key(|logged| Reverse(logged.id));
    Ok(samples)
}
