//! Logged documents by id, with the recently used ones in memory. A logged document never changes, so none goes stale.

use std::sync::Arc;

use lru::LruCache;
use parking_lot::Mutex;

use super::{Result, Store};
use crate::model::DocumentId;
use crate::xml::Document;

const MOST_BYTES: usize = 64 << 20;
const MOST_DOCUMENTS: usize = 256;

pub struct DocumentCache {
    store: Store,
    recent: Mutex<Recent>,
}

struct Recent {
    documents: LruCache<DocumentId, Arc<Document>>,
    bytes: usize,
}

impl DocumentCache {
    pub fn new(store: Store) -> Self {
        Self { store, recent: Mutex::new(Recent { documents: LruCache::unbounded(), bytes: 0 }) }
    }

    /// `None` if it has been pruned.
    pub async fn get(&self, id: DocumentId) -> Result<Option<Arc<Document>>> {
        if let Some(document) = self.recent.lock().documents.get(&id) {
            return Ok(Some(Arc::clone(document)));
        }
        let Some(body) = self.store.read().await?.document_body(id).await? else { return Ok(None) };
        let document = Arc::new(Document::from_checked(body));
        self.recent.lock().add(id, Arc::clone(&document));
        Ok(Some(document))
    }
}

impl Recent {
    fn add(&mut self, id: DocumentId, document: Arc<Document>) {
        self.bytes += document.body().len();
        // Another task may have read it meanwhile.
        if let Some(twin) = self.documents.put(id, document) {
            self.bytes -= twin.body().len();
        }
        while (self.bytes > MOST_BYTES || self.documents.len() > MOST_DOCUMENTS)
            && let Some((_, oldest)) = self.documents.pop_lru()
        {
            self.bytes -= oldest.body().len();
        }
    }
}
