//! Logged documents by id, with the recently used ones in memory. A logged document never changes, so none goes stale.

use std::num::NonZeroUsize;
use std::sync::Arc;

use lru::LruCache;
use parking_lot::Mutex;

use super::verdicts::Verdicts;
use super::{Result, Store};
use crate::model::DocumentId;
use crate::xml::Document;

const MOST_BYTES: usize = 64 << 20;
const MOST_DOCUMENTS: usize = 256;
/// A larger document is read back when its turn comes.
const LARGEST_KEPT: usize = 4 << 20;
const MOST_VERDICTS: NonZeroUsize = NonZeroUsize::new(32).unwrap();
/// Verdicts on more records are read each time.
const MOST_RECORDS: usize = 2000;

pub struct DocumentCache {
    store: Store,
    recent: Mutex<Recent>,
    verdicts: Mutex<LruCache<DocumentId, Arc<Verdicts>>>,
}

struct Recent {
    documents: LruCache<DocumentId, Arc<Document>>,
    bytes: usize,
}

impl DocumentCache {
    pub fn new(store: Store) -> Self {
        let recent = Mutex::new(Recent { documents: LruCache::unbounded(), bytes: 0 });
        Self { store, recent, verdicts: Mutex::new(LruCache::new(MOST_VERDICTS)) }
    }

    /// For one whose logging is committed, and which is about to be matched.
    pub fn keep(&self, id: DocumentId, body: &str, verdicts: &Arc<Verdicts>) {
        if body.len() <= LARGEST_KEPT {
            self.recent.lock().add(id, Arc::new(Document::from_checked(body.to_owned())));
        }
        self.keep_verdicts(id, verdicts);
    }

    fn keep_verdicts(&self, id: DocumentId, verdicts: &Arc<Verdicts>) {
        if verdicts.records.len() <= MOST_RECORDS {
            self.verdicts.lock().put(id, Arc::clone(verdicts));
        }
    }

    pub fn verdicts_at_hand(&self, id: DocumentId) -> Option<Arc<Verdicts>> {
        self.verdicts.lock().get(&id).cloned()
    }

    /// They are empty for a document of no known format.
    pub async fn verdicts(&self, id: DocumentId) -> Result<Arc<Verdicts>> {
        if let Some(verdicts) = self.verdicts_at_hand(id) {
            return Ok(verdicts);
        }
        // That there are none is not kept, since a version of the first release gets its own later.
        let stored = self.store.read().await?.stored_verdicts(id).await?.map(Arc::new);
        Ok(stored.inspect(|verdicts| self.keep_verdicts(id, verdicts)).unwrap_or_default())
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
