//! Holds a well-formed answer against the version that it would replace.

use super::fetch::Failure;
use super::source::Poll;
use crate::error::Error;
use crate::format::error_reports::Suspect;
use crate::format::gtfs::Made;
use crate::model::DocumentId;
use crate::xml::Document;
use crate::xml::text::shown;

impl Poll<'_> {
    /// One from before its URL was changed says nothing of the new one's answers.
    pub fn last_version(&self) -> Option<DocumentId> {
        self.source.version.filter(|_| !self.is_first())
    }

    pub async fn is_outdated(&self, document: &Document) -> Result<bool, Error> {
        let Some((made, version)) = Made::of(document).zip(self.last_version()) else { return Ok(false) };
        Ok(self.intake.documents.get(version).await?.is_some_and(|current| made.lags_behind(&current)))
    }

    pub async fn refuse_error_report(&self, document: &Document, replaced: Option<DocumentId>) -> Result<(), Failure> {
        let Some(suspect) = Suspect::of(document) else { return Ok(()) };
        let current = match replaced {
            Some(version) => self.intake.documents.get(version).await.map_err(Error::from)?,
            None => None,
        };
        let judge = move || suspect.is_a_report(current.as_deref()).then_some(suspect.says);
        match self.intake.processors.compute(judge).await? {
            Some(said) => {
                Err(format!("the server sent an error in JSON, in place of a document: {:?}", shown(&said)).into())
            }
            None => Ok(()),
        }
    }
}
