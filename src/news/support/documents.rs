//! A source's documents, each with enough to know it by, and how far the last news went.

use super::Support;
use crate::error::Result;
use crate::format::details::headline;
use crate::model::{DocumentId, Page, SourceId};
use crate::store::documents::Logged;
use crate::store::reach::Pushes;
use crate::store::sources::Source;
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

pub struct Reach {
    pub followers: usize,
    pub last_news: Option<LastNews>,
}

/// The latest document that has reached an inbox.
pub struct LastNews {
    pub report: DocumentReport,
    pub people: usize,
    pub pushes: Pushes,
    /// Whether it is matched for everyone.
    pub is_finished: bool,
}

impl Support {
    pub async fn reach(&self, source: &Source) -> Result<Reach> {
        let followers = self.followers.of(&source.name, &self.store).await?;
        let mut reader = self.store.read().await?;
        reader.allow_long_work().await?;
        let Some(logged) = reader.last_news(source.id).await? else { return Ok(Reach { followers, last_news: None }) };
        let is_finished = reader.is_finished(logged.id).await?;
        let matched = reader.item_count(logged.id).await?;
        let people = reader.people_reached(&logged).await?;
        let pushes = reader.pushes_of(&logged).await?;
        drop(reader);

        let report = DocumentReport { headline: self.headline(logged.id).await?, logged, matched };
        Ok(Reach { followers, last_news: Some(LastNews { report, people, pushes, is_finished }) })
    }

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

    async fn headline(&self, id: DocumentId) -> Result<Option<String>> {
        let verdicts = self.documents.verdicts(id).await?;
        let Some(record) = verdicts.records.iter().find(|record| !record.is_unchanged) else { return Ok(None) };
        let Some(document) = self.documents.get(id).await? else { return Ok(None) };
        let span = record.span.clone();
        self.processors.compute(move || headline(&Tree::whole(&document).ok()?, &span)).await
    }
}
