//! A source's documents, each with enough to know it by, and how far the last news went.

use super::Support;
use crate::delivery::cards::{as_told, card};
use crate::error::Result;
use crate::format::details::headline;
use crate::locale::Locale;
use crate::model::{DocumentId, Page, SourceId};
use crate::store::Reader;
use crate::store::documents::Logged;
use crate::store::inbox::Content;
use crate::store::reach::Pushes;
use crate::store::sources::Source;
use crate::xml::tree::Tree;

/// Of the documents that are read for one page's headlines.
const MOST_BYTES: usize = 64 << 20;
/// So many documents are looked at for one that was no mere test or repeat, and so many contents of each.
const MOST_PASSED_OVER: usize = 200;
const SAMPLED_CONTENTS: usize = 20;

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

/// The latest document of which a person was to be told, with the heading of something that they were told.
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
        let Some((logged, headline)) = last_told(&mut reader, source.id).await? else {
            return Ok(Reach { followers, last_news: None });
        };
        let is_finished = reader.is_finished(logged.id).await?;
        let matched = reader.item_count(logged.id).await?;
        let people = reader.people_reached(&logged).await?;
        let pushes = reader.pushes_of(&logged).await?;

        let report = DocumentReport { headline: Some(headline), logged, matched };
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

async fn last_told(reader: &mut Reader, source: SourceId) -> Result<Option<(Logged, String)>> {
    for document in reader.latest_matched(source, MOST_PASSED_OVER).await? {
        if let Some(heading) = reader.some_contents_of(document, SAMPLED_CONTENTS).await?.iter().find_map(told_heading)
        {
            return Ok(reader.document(document).await?.map(|logged| (logged, heading)));
        }
    }
    Ok(None)
}

fn told_heading(content: &Content) -> Option<String> {
    let note = content.notes().iter().find(|note| note.is_told())?;
    Some(as_told(&card(content, note, &note.fragments), note, &Locale::default()).short_heading().into_owned())
}
