//! Puts a checked document into the log.

use super::kind::SourceKind;
use crate::error::Result;
use crate::format::feed::is_feed;
use crate::model::{DocumentId, Time};
use crate::store::Transaction;
use crate::store::documents::{DocumentKind, NewDocument};
use crate::store::sources::Source;
use crate::xml::{Document, DocumentError};

/// A document with all that can be worked out before the transaction that logs it.
pub struct Checked {
    pub document: Document,
}

impl Checked {
    /// It reads the whole document, so it belongs on a processor.
    pub fn of(document: Document) -> std::result::Result<Self, DocumentError> {
        document.check()?;
        Ok(Self { document })
    }
}

/// The transaction must have taken the tick of `id`, and after that locked `source`.
pub(super) async fn log(
    transaction: &mut Transaction,
    source: &Source,
    id: DocumentId,
    kind: &DocumentKind,
    Checked { document }: &Checked,
) -> Result<()> {
    // A polled feed's items drop out and come back.
    let is_polled_feed = || SourceKind::of(&source.settings).polling().is_some() && is_feed(document);
    let remember = source.settings.remember.unwrap_or_else(|| kind.is_version() && is_polled_feed());
    let new = NewDocument { id, kind, remember, warnings: document.warnings(), body: document.body() };
    Ok(transaction.log_document(source, &new, Time::now()).await?)
}
