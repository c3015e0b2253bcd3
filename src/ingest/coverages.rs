//! What share of each source's areas has a shape, counted in its latest documents when someone asks.
//!
//! Each document is counted once on a node. For a source that has no alerts, only the latest is read.

use std::num::NonZeroUsize;
use std::sync::Arc;

use lru::LruCache;
use parking_lot::Mutex;

use super::outlines::samples;
use crate::error::Result;
use crate::format::areas::Coverage;
use crate::model::DocumentId;
use crate::store::sources::Source;
use crate::store::{DocumentCache, Store};
use crate::tasks::Processors;

/// Of one source, besides its latest document.
const MOST_BYTES: usize = 32 << 20;
const MOST_KEPT: NonZeroUsize = NonZeroUsize::new(10_000).unwrap();

type Counts = Mutex<LruCache<DocumentId, Option<Coverage>>>;

pub struct Coverages {
    store: Store,
    documents: Arc<DocumentCache>,
    processors: Processors,
    of_documents: Counts,
    /// By each one's latest document.
    of_sources: Counts,
}

impl Coverages {
    pub fn new(store: Store, documents: Arc<DocumentCache>, processors: Processors) -> Self {
        let counts = || Mutex::new(LruCache::new(MOST_KEPT));
        Self { store, documents, processors, of_documents: counts(), of_sources: counts() }
    }

    /// `None` if it has no areas.
    pub async fn of(&self, source: &Source) -> Result<Option<Coverage>> {
        let Some(latest) = source.latest else { return Ok(None) };
        if let Some(known) = self.of_sources.lock().get(&latest) {
            return Ok(known.clone());
        }

        let mut total = Coverage::default();
        let mut bytes = 0;
        for (index, logged) in samples(&self.store, source).await?.iter().enumerate() {
            match self.of_document(logged.id).await? {
                Some(coverage) => total.add(&coverage),
                None if index == 0 => break,
                None => {}
            }
            bytes += logged.bytes;
            if bytes > MOST_BYTES {
                break;
            }
        }
        let total = (total.areas > 0).then_some(total);
        self.of_sources.lock().put(latest, total.clone());
        Ok(total)
    }

    async fn of_document(&self, id: DocumentId) -> Result<Option<Coverage>> {
        if let Some(known) = self.of_documents.lock().get(&id) {
            return Ok(known.clone());
        }
        // It is held while the document is read too, which bounds the memory.
        let _permit = self.processors.reserve().await?;
        let Some(document) = self.documents.get(id).await? else { return Ok(None) };
        let coverage = tokio::task::spawn_blocking(move || Coverage::of(&document)).await?;
        self.of_documents.lock().put(id, coverage.clone());
        Ok(coverage)
    }
}
