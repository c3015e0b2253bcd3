//! One profile's fragments from one document, on their way to its inbox.

use std::sync::Arc;

use foldhash::HashMap;

use super::meaning::{Meaning, Past};
use crate::engine::Fragment;
use crate::model::{ItemId, RevisionId};
use crate::store::documents::Logged;
use crate::store::revisions::Recipient;

/// A document whose results are being recorded.
pub struct Judged {
    pub logged: Logged,
    pub meaning: Meaning,
    pub has_known_items: bool,
}

/// As the engine gave it. One without fragments is for a profile that was warned of something which may now end.
pub struct RawResult {
    pub document: Arc<Judged>,
    pub revision: RevisionId,
    pub fragments: Arc<[Fragment]>,
}

/// One that may become an inbox item.
pub struct OwedResult<'a> {
    pub item: ItemId,
    pub document: &'a Judged,
    pub recipient: &'a Recipient,
    pub fragments: Arc<[Fragment]>,
    pub earlier_contents: Past,
}

/// The index also holds revisions from before and after a document, and those of suspended subscribers.
pub fn owed<'a>(results: &'a [RawResult], recipients: &'a [Recipient]) -> Vec<OwedResult<'a>> {
    let by_revision: HashMap<_, _> = recipients.iter().map(|recipient| (recipient.revision, recipient)).collect();
    let mut owed = Vec::with_capacity(results.len());
    for RawResult { document, revision, fragments } in results {
        if let Some(recipient) = by_revision.get(revision)
            && recipient.sees(document.logged.id)
        {
            let fragments = if document.has_known_items {
                document.meaning.without_known(fragments, *revision, recipient.routing.preferences.once_per_item)
            } else {
                Arc::clone(fragments)
            };
            let item = ItemId { document: document.logged.id, profile: recipient.profile };
            owed.push(OwedResult { item, document, recipient, fragments, earlier_contents: Past::new() });
        }
    }
    owed
}
