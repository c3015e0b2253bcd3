//! Logged documents by id, with the recently used ones in memory. A logged document never changes.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::Document;
use crate::format::outline::Outline;
use crate::model::DocumentId;
use crate::store::{self, Store};

const MOST_BYTES: usize = 64 << 20;
const MOST_DOCUMENTS: usize = 256;
const MOST_OUTLINES: usize = 32;

#[derive(Default)]
pub struct Shelf {
    /// The most recently used last.
    documents: Mutex<VecDeque<(DocumentId, Arc<Document>)>>,
    /// By the id of the latest document that each was learnt from.
    outlines: Mutex<VecDeque<(DocumentId, Arc<Outline>)>>,
}

impl Shelf {
    pub async fn get(&self, store: &Store, id: DocumentId) -> store::Result<Option<Arc<Document>>> {
        let shelved =
            self.documents.lock().iter().find(|(other, _)| *other == id).map(|(_, document)| Arc::clone(document));
        let document = match shelved {
            Some(document) => Some(document),
            None => store.read().await?.document_body(id).await?.map(|body| Arc::new(Document::from_checked(body))),
        };
        Ok(document.inspect(|document| self.put(id, Arc::clone(document))))
    }

    fn put(&self, id: DocumentId, document: Arc<Document>) {
        let mut documents = self.documents.lock();
        documents.retain(|(other, _)| *other != id);
        documents.push_back((id, document));
        let mut bytes: usize = documents.iter().map(|(_, document)| document.body().len()).sum();
        while bytes > MOST_BYTES || documents.len() > MOST_DOCUMENTS {
            bytes -= documents.pop_front().map_or(bytes, |(_, document)| document.body().len());
        }
    }

    pub fn outline(&self, latest: DocumentId) -> Option<Arc<Outline>> {
        self.outlines.lock().iter().find(|(id, _)| *id == latest).map(|(_, outline)| Arc::clone(outline))
    }

    pub fn put_outline(&self, latest: DocumentId, outline: Arc<Outline>) {
        let mut outlines = self.outlines.lock();
        outlines.truncate(MOST_OUTLINES - 1);
        outlines.push_front((latest, outline));
    }
}
