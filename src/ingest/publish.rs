//! The way in for documents that a publisher sends. It makes the source if need be.

use std::sync::Arc;

use super::intake::{Intake, Received, describe_refusal};
use super::judge::not_sent;
use super::log::{Checked, log};
use super::name::SourceName;
use crate::error::{Error, Result};
use crate::format::areas::without_boundaries;
use crate::model::{DocumentId, Time};
use crate::store::documents::{DocumentKind, Logged};
use crate::store::sources::Source;
use crate::store::{Reader, Store};
use crate::xml::Document;

pub struct Publishing {
    pub store: Store,
    pub intake: Arc<Intake>,
}

pub struct Accepted {
    pub id: DocumentId,
    /// The repairs that were made.
    pub warnings: Vec<String>,
    /// Why some of its records reach no person.
    pub not_sent: Vec<String>,
}

impl Publishing {
    pub async fn publish(&self, name: &SourceName, kind: &DocumentKind, received: Received) -> Result<Accepted> {
        let source = self.store.read().await?.source(name).await?;
        // A retry adds nothing to the backlog, so it needs no room.
        if !self.is_retry(source.as_ref(), kind).await? {
            self.intake.check_room().await?;
        }

        let document = self.intake.read(received, source.as_ref()).await;
        if let (Err(Error::Document(error)), Some(source)) = (&document, &source) {
            let mut transaction = self.store.write().await?;
            transaction.note_error(source.id, &describe_refusal(error), Time::now()).await?;
            transaction.commit().await?;
        }
        self.accept(name, kind, &document?).await
    }

    async fn is_retry(&self, source: Option<&Source>, kind: &DocumentKind) -> Result<bool> {
        let (Some(source), Some(key)) = (source, kind.idempotency_key()) else { return Ok(false) };
        Ok(self.store.read().await?.document_by_key(source.id, key).await?.is_some())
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
        Ok(Accepted { id, warnings: document.warnings().to_vec(), not_sent: not_sent(&appended.verdicts) })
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
    Ok(Accepted { id, warnings, not_sent: not_sent(&reader.verdicts(id).await?) })
}
