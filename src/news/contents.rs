//! Stores each list of fragments once, however many profiles get it and in however many batches.
//!
//! The engine gives profiles with equal results one and the same list, so a list is known by its address.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::limits::{ItemLimits, Limited};
use super::result::OwedResult;
use crate::delivery::News;
use crate::engine::Fragment;
use crate::model::{ContentId, DocumentId, Time, new_id};
use crate::store::inbox::Content;
use crate::store::payload::ItemRef;
use crate::store::{self, Transaction};

pub struct Contents {
    limits: ItemLimits,
    known: HashMap<ListKey, Known>,
    unwritten: Vec<Content>,
}

#[derive(PartialEq, Eq, Hash)]
struct ListKey {
    document: DocumentId,
    address: usize,
}

struct Known {
    id: ContentId,
    fragment_count: usize,
    /// Keeps the address from being used again.
    _list: Arc<[Fragment]>,
}

impl Contents {
    pub fn new(limits: ItemLimits) -> Self {
        Self { limits, known: HashMap::default(), unwritten: Vec::new() }
    }

    /// Gives the result its content, which is new if its list is.
    pub fn assign<'a>(&mut self, result: &OwedResult<'a>, now: Time) -> News<'a> {
        let document = result.document.id;
        let key = ListKey { document, address: result.fragments.as_ptr().addr() };
        let known = self.known.entry(key).or_insert_with(|| {
            let id = new_id();
            let Limited { fragments, omitted } = self.limits.apply(&result.fragments);
            let fragment_count = fragments.len();
            let source = result.document.source_name.clone();
            self.unwritten.push(Content { id, document, source, created: now, omitted, fragments });
            Known { id, fragment_count, _list: Arc::clone(&result.fragments) }
        });
        let item = ItemRef { id: result.item, content: known.id };
        News { item, fragment_count: known.fragment_count, recipient: result.recipient }
    }

    /// Writes the new contents that these items refer to. In a replay, the others were stored the first time.
    pub async fn write(&mut self, transaction: &mut Transaction, added: &[News<'_>]) -> store::Result<()> {
        let used: HashSet<_> = added.iter().map(|news| news.item.content).collect();
        let mut contents = std::mem::take(&mut self.unwritten);
        let unused: HashSet<_> =
            contents.extract_if(.., |content| !used.contains(&content.id)).map(|content| content.id).collect();
        if !unused.is_empty() {
            self.known.retain(|_, known| !unused.contains(&known.id));
        }
        transaction.add_contents(&contents).await
    }

    pub fn forget(&mut self, finished: &[DocumentId]) {
        self.known.retain(|key, _| !finished.contains(&key.document));
    }

    pub fn forget_all(&mut self) {
        *self = Self::new(self.limits);
    }
}
