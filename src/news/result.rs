//! One profile's fragments from one document, on their way to its inbox.

use std::sync::Arc;

use foldhash::HashMap;

use crate::engine::Fragment;
use crate::model::{ItemId, RevisionId};
use crate::store::documents::Logged;
use crate::store::revisions::Recipient;

/// As the engine gave it.
pub struct RawResult {
    pub document: Arc<Logged>,
    pub revision: RevisionId,
    pub fragments: Arc<[Fragment]>,
}

/// One that is to become an inbox item.
pub struct OwedResult<'a> {
    pub item: ItemId,
    pub document: &'a Logged,
    pub recipient: &'a Recipient,
    pub fragments: Arc<[Fragment]>,
}

/// The index also holds revisions from before and after a document, and those of suspended subscribers.
pub fn owed<'a>(results: &'a [RawResult], recipients: &'a [Recipient]) -> Vec<OwedResult<'a>> {
    let by_revision: HashMap<_, _> = recipients.iter().map(|recipient| (recipient.revision, recipient)).collect();
    let mut owed = Vec::with_capacity(results.len());
    for RawResult { document, revision, fragments } in results {
        if let Some(recipient) = by_revision.get(revision)
            && recipient.sees(document.id)
        {
            let item = ItemId { document: document.id, profile: recipient.profile };
            owed.push(OwedResult { item, document, recipient, fragments: Arc::clone(fragments) });
        }
    }
    owed
}
