//! One fetch of a source that is not saved yet, to see what it would bring. Nothing is stored.

use std::sync::Arc;

use super::fetch::{Fetcher, Target};
use crate::error::{Error, Result};
use crate::format::outline::Outline;
use crate::ingest::archive::{Archive, Member};
use crate::ingest::intake::describe_refusal;
use crate::ingest::kind::SourceKind;
use crate::notation::is_zip;
use crate::outbound::Reach;
use crate::store::sources::SourceSettings;
use crate::tasks::Processors;
use crate::xml::{Document, DocumentError, ReadOptions};

pub struct UrlTrials {
    pub fetcher: Arc<Fetcher>,
    pub reach: Reach,
    pub reading: ReadOptions,
    pub processors: Processors,
}

pub struct TriedUrl {
    /// Where permanent redirects have led, if any.
    pub moved_to: Option<String>,
    pub bytes: usize,
    pub repairs: Vec<String>,
    pub outline: Outline,
}

impl UrlTrials {
    /// The error says what the source's health would.
    pub async fn run(&self, settings: &SourceSettings) -> Result<TriedUrl> {
        let polling = SourceKind::checked(settings, self.reach)?.polling();
        let polling = polling.ok_or_else(|| Error::invalid("there is no url to try"))?;
        let fetched = self.fetcher.fetch(&Target::plain(&polling.url), &polling).await;
        let fetched = fetched.map_err(|failure| Error::Invalid(failure.cause))?;
        let received = fetched.body.ok_or_else(|| Error::invalid("the server answered, but sent no document"))?;

        let moved_to = fetched.has_moved.then(|| fetched.url.into());
        let options = ReadOptions { strict: settings.strict, charset: received.charset, ..self.reading.clone() };
        let read = move || {
            let refused = |error| Error::Invalid(describe_refusal(&error));
            let documents = documents_in(received.bytes, &options).map_err(refused)?;
            Ok(TriedUrl {
                moved_to,
                bytes: documents.iter().map(|document| document.body().len()).sum(),
                repairs: documents.first().map(|first| first.warnings().to_vec()).unwrap_or_default(),
                outline: Outline::of(&documents),
            })
        };
        self.processors.compute(read).await?
    }
}

fn documents_in(bytes: Vec<u8>, options: &ReadOptions) -> std::result::Result<Vec<Document>, DocumentError> {
    let checked = |document: Document| document.check().map(|()| document);
    if !is_zip(&bytes) {
        return Ok(vec![checked(Document::read(bytes, options)?)?]);
    }

    let mut documents = Vec::new();
    let mut refusal = None;
    for Member { name, document, .. } in Archive::read(&bytes, &[], options)?.members {
        match document.and_then(checked) {
            Ok(document) => documents.push(document),
            Err(error) => _ = refusal.get_or_insert(name.in_error(error)),
        }
    }
    refusal.filter(|_| documents.is_empty()).map_or(Ok(documents), Err)
}
