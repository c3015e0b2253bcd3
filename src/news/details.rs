//! Goes back from an inbox item to its document, for what its fragments leave out.

use std::sync::Arc;

use crate::error::Result;
use crate::format::details::Details;
use crate::model::DocumentId;
use crate::store::DocumentCache;
use crate::store::notes::Note;
use crate::tasks::Processors;
use crate::xml::tree::Tree;

pub struct AlertDetails {
    pub documents: Arc<DocumentCache>,
    pub processors: Processors,
}

impl AlertDetails {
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
