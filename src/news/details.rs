//! Goes back from an inbox item to its document and its thread, for what its fragments leave out.

use std::sync::Arc;

use crate::error::Result;
use crate::format::details::Details;
use crate::ingest::Replaced;
use crate::model::{DocumentId, Time};
use crate::store::inbox::Item;
use crate::store::notes::Note;
use crate::store::{DocumentCache, Store};
use crate::tasks::Processors;
use crate::xml::tree::Tree;

pub struct AlertDetails {
    pub store: Store,
    pub documents: Arc<DocumentCache>,
    pub processors: Processors,
}

impl AlertDetails {
    /// Among the warnings of these items that have yet to expire.
    pub async fn replaced(&self, items: &[Item]) -> Result<Replaced> {
        let now = Time::now();
        let may_stand = |note: &&Note| note.part.is_some() && note.expires.is_none_or(|expires| now < expires);
        let notes = items.iter().flat_map(|item| item.content.notes());
        let threads: Vec<_> = notes.filter(may_stand).filter_map(|note| note.thread).collect();
        Ok(Replaced::within(&mut self.store.read().await?, &threads).await?)
    }

    /// Beside these notes on one document. Only a warning has any, and none once its document is pruned.
    pub async fn of(&self, document: DocumentId, notes: &[&Note]) -> Result<Vec<Option<Details>>> {
        let spans: Vec<_> = notes.iter().map(|note| note.part.clone()).collect();
        if spans.iter().all(Option::is_none) {
            return Ok(Vec::new());
        }

        // It is held while the document is read too, which bounds the memory.
        let _permit = self.processors.reserve().await?;
        let Some(document) = self.documents.get(document).await? else { return Ok(Vec::new()) };
        let read = move || {
            let Ok(tree) = Tree::whole(&document) else { return Vec::new() };
            spans.iter().map(|span| Details::of(&tree, span.as_ref()?)).collect()
        };
        Ok(tokio::task::spawn_blocking(read).await?)
    }
}
