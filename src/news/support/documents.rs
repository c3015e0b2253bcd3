//! A source's documents, each with enough to know it by.

use super::Support;
use crate::error::Result;
use crate::format::details::headline;
use crate::model::{DocumentId, Page, SourceId};
use crate::store::documents::Logged;
use crate::xml::tree::Tree;

/// Of the documents that are read for one page's headlines.
const MOST_BYTES: usize = 64 << 20;

pub struct DocumentReport {
    pub logged: Logged,
    /// That of its first new record.
    pub headline: Option<String>,
    /// How many profiles had news from it.
    pub matched: usize,
}

impl Support {
    /// The newest first.
    pub async fn documents_of(&self, source: SourceId, page: Page<DocumentId>) -> Result<Vec<DocumentReport>> {
        let documents = self.store.read().await?.documents_of(source, page).await?;
        let mut reports = Vec::new();
        let mut bytes = 0;
        for logged in documents {
            bytes += logged.bytes;
            let headline = if bytes <= MOST_BYTES { self.headline(logged.id).await? } else { None };
            let matched = self.store.read().await?.item_count(logged.id).await?;
            reports.push(DocumentReport { logged, headline, matched });
        }
        Ok(reports)
    }

    pub(super) async fn headline(&self, id: DocumentId) -> Result<Option<String>> {
        let verdicts = self.documents.verdicts(id).await?;
        let Some(record) = verdicts.records.iter().find(|record| !record.is_unchanged) else { return Ok(None) };
        let Some(document) = self.documents.get(id).await? else { return Ok(None) };
        let span = record.span.clone();
        self.processors.compute(move || headline(&Tree::whole(&document).ok()?, &span)).await
    }
}
