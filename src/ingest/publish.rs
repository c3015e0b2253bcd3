//! The way in for documents that a publisher sends. It makes the source if need be.

use std::sync::Arc;

use super::intake::{Intake, Received, describe_refusal};
use super::judge::not_sent;
use super::log::{Checked, log};
use super::name::SourceName;
use crate::error::{Error, Result};
use crate::format::areas::without_boundaries;
use crate::model::{DocumentId, Time};
use crate::notation::is_zip;
use crate::store::documents::{DocumentKind, Logged};
use crate::store::sources::Source;
use crate::store::{Reader, Store};
use crate::xml::Document;

pub struct Publishing {
    pub store: Store,
    pub intake: Arc<Intake>,
}

pub struct Accepted {
    /// For an archive, that of its last member.
    pub id: DocumentId,
    /// The members of an archive that were new.
    pub members: Option<Vec<DocumentId>>,
    /// The repairs that were made.
    pub warnings: Vec<String>,
    /// Why some of its records reach no person.
    pub not_sent: Vec<String>,
}

impl Publishing {
    pub async fn publish(&self, name: &SourceName, kind: &DocumentKind, received: Received) -> Result<Accepted> {
        let source = self.store.read().await?.source(name).await?;
        // A retry adds nothing to the backlog, so it needs no room.
        if self.earlier(source.as_ref(), kind).await?.is_none() {
            self.intake.check_room().await?;
        }

        let accepted = if is_zip(&received.bytes) {
            self.accept_members(name, source.as_ref(), received).await
        } else {
            async { self.accept(name, kind, &self.intake.read(received, source.as_ref()).await?).await }.await
        };
        if let (Err(Error::Document(error)), Some(source)) = (&accepted, &source) {
            let mut transaction = self.store.write().await?;
            transaction.note_error(source.id, &describe_refusal(error), Time::now()).await?;
            transaction.commit().await?;
        }
        accepted
    }

    /// A bad member is a warning, unless none is good.
    async fn accept_members(&self, name: &SourceName, source: Option<&Source>, received: Received) -> Result<Accepted> {
        let mut last = None;
        let mut new = Vec::new();
        let mut refusals = Vec::new();
        let mut warnings = Vec::new();
        let mut not_sent = Vec::new();
        for member in self.intake.read_archive(received, source, Vec::new()).await?.members {
            let kind = DocumentKind::Event { idempotency_key: Some(member.key) };
            if let Some(earlier) = self.earlier(source, &kind).await? {
                last = Some(earlier.id);
                continue;
            }
            match self.intake.check_member(member.name.clone(), member.document).await {
                Err(Error::Document(error)) => refusals.push(error),
                checked => {
                    let accepted = self.accept(name, &kind, &checked?).await?;
                    last = Some(accepted.id);
                    new.push(accepted.id);
                    warnings.extend(accepted.warnings.iter().map(|warning| member.name.in_text(warning)));
                    not_sent.extend(accepted.not_sent.iter().map(|reason| member.name.in_text(reason)));
                }
            }
        }

        let Some(id) = last else {
            return Err(refusals.pop().map_or_else(|| Error::invalid("the ZIP archive has no documents"), Error::from));
        };
        warnings.extend(refusals.iter().map(|error| format!("{error}; it was refused")));
        Ok(Accepted { id, members: Some(new), warnings, not_sent })
    }

    /// The document of which this is a retry.
    async fn earlier(&self, source: Option<&Source>, kind: &DocumentKind) -> Result<Option<Logged>> {
        let (Some(source), Some(key)) = (source, kind.idempotency_key()) else { return Ok(None) };
        Ok(self.store.read().await?.document_by_key(source.id, key).await?)
    }

    async fn accept(&self, name: &SourceName, kind: &DocumentKind, checked: &Checked) -> Result<Accepted> {
        let document = &checked.document;
        let mut transaction = self.store.write().await?;
        let id = transaction.take_tick().await?.document();
        let source = transaction.ensure_source(name, Time::now()).await?;
        if let Some(key) = kind.idempotency_key()
            && let Some(earlier) = transaction.document_by_key(source.id, key).await?
        {
            return answer_again(&mut transaction, earlier, document).await;
        }

        let appended = log(&mut transaction, &source, id, kind, checked, &self.intake.documents).await?;
        transaction.commit().await?;
        self.intake.logged(&appended, checked);
        Ok(Accepted {
            id,
            members: None,
            warnings: document.warnings().to_vec(),
            not_sent: not_sent(&appended.verdicts),
        })
    }
}

/// A retry gets the first answer, if it really is one.
async fn answer_again(reader: &mut Reader, earlier: Logged, document: &Document) -> Result<Accepted> {
    let Logged { id, warnings, .. } = earlier;
    // The operator's boundaries may have changed meanwhile.
    let differs = |body: String| {
        body != document.body() && without_boundaries(&Document::from_checked(body)) != without_boundaries(document)
    };
    if reader.document_body(id).await?.is_some_and(differs) {
        return Err(Error::Invalid(format!("this Idempotency-Key was used for a different document, {id}")));
    }
    Ok(Accepted { id, members: None, warnings, not_sent: not_sent(&reader.verdicts(id).await?) })
}
