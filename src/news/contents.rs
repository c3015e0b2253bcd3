//! Stores each list of fragments with its notes once, however many profiles get it and in however many batches.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::Xxh3Default;

use super::limits::{ItemLimits, Limited};
use super::meaning::{Past, Reader, notes};
use super::result::OwedResult;
use crate::delivery::{Gist, News};
use crate::engine::Fragment;
use crate::model::{ContentId, DocumentId, Time, new_id};
use crate::profile::preferences::Language;
use crate::store::inbox::Content;
use crate::store::payload::ItemRef;
use crate::store::{self, Transaction};

pub struct Contents {
    limits: ItemLimits,
    /// `None` for results that come to nothing.
    known: HashMap<Circumstances, Option<Known>>,
    /// The engine gives many profiles one and the same list, which is then hashed once in a batch. By its address.
    hashes: HashMap<usize, (Arc<[Fragment]>, u128)>,
    unwritten: Vec<Content>,
}

/// All that decides a content.
#[derive(PartialEq, Eq, Hash)]
struct Circumstances {
    document: DocumentId,
    list: u128,
    language: Option<Language>,
    earlier_contents: Past,
    /// Which of the document's excerpts and tests concern the profile.
    concerns: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Known {
    id: ContentId,
    gist: Gist,
}

impl Contents {
    pub fn new(limits: ItemLimits) -> Self {
        Self { limits, known: HashMap::default(), hashes: HashMap::default(), unwritten: Vec::new() }
    }

    /// Gives the result its content, unless it has neither a fragment nor an end.
    pub fn assign<'a>(&mut self, result: &OwedResult<'a>, now: Time) -> Option<News<'a>> {
        let circumstances = self.circumstances(result);
        let known = self.known.entry(circumstances).or_insert_with(|| {
            let content = content(result, self.limits, now)?;
            let known = Known { id: content.id, gist: Gist::of(&content) };
            self.unwritten.push(content);
            Some(known)
        });
        let Known { id, gist } = (*known)?;
        Some(News { item: ItemRef { id: result.item, content: id }, gist, recipient: result.recipient })
    }

    fn circumstances(&mut self, result: &OwedResult) -> Circumstances {
        let meaning = &result.document.meaning;
        let revision = result.recipient.revision;
        let fragments = &result.fragments;
        let hashed = self.hashes.entry(fragments.as_ptr().addr());
        let &mut (_, list) = hashed.or_insert_with(|| (Arc::clone(fragments), hash_of(fragments)));
        let concerned = meaning.excerpts.0.values().chain(meaning.askers.values());
        Circumstances {
            document: result.item.document,
            list,
            language: result.recipient.language().filter(|_| !meaning.verdicts.records.is_empty()).cloned(),
            earlier_contents: result.earlier_contents.clone(),
            concerns: concerned.map(|revisions| revisions.contains(&revision)).collect(),
        }
    }

    /// Writes the new contents that these items refer to. In a replay, the others were stored the first time.
    pub async fn write(&mut self, transaction: &mut Transaction, added: &[News<'_>]) -> store::Result<()> {
        self.hashes.clear();
        let used: HashSet<_> = added.iter().map(|news| news.item.content).collect();
        let mut contents = std::mem::take(&mut self.unwritten);
        let unused: HashSet<_> =
            contents.extract_if(.., |content| !used.contains(&content.id)).map(|content| content.id).collect();
        if !unused.is_empty() {
            self.known.retain(|_, known| known.is_none_or(|known| !unused.contains(&known.id)));
        }
        transaction.add_contents(&contents).await
    }

    pub fn forget(&mut self, finished: &[DocumentId]) {
        self.known.retain(|circumstances, _| !finished.contains(&circumstances.document));
    }
}

fn hash_of(fragments: &[Fragment]) -> u128 {
    let mut hasher = Xxh3Default::new();
    for fragment in fragments {
        hasher.update(&fragment.as_str().len().to_le_bytes());
        hasher.update(fragment.as_str().as_bytes());
        hasher.update(&fragment.origins().len().to_le_bytes());
        hasher.update(bytemuck::cast_slice(fragment.origins()));
    }
    hasher.digest128()
}

fn content(result: &OwedResult, limits: ItemLimits, now: Time) -> Option<Content> {
    let (logged, meaning) = (&result.document.logged, &result.document.meaning);
    let revision = result.recipient.revision;
    let Limited { fragments, omitted } = limits.apply(&result.fragments);

    let reader = Reader {
        standing: meaning.history.standing(&result.earlier_contents),
        language: result.recipient.language(),
        asks_for: &|element| meaning.askers.get(element).is_some_and(|askers| askers.contains(&revision)),
        is_concerned_by: &|excerpt| meaning.excerpts.concerns(excerpt, revision),
    };
    let notes = notes(&fragments, &meaning.verdicts, &reader, logged.created);
    if notes.is_empty() && omitted == 0 {
        return None;
    }
    let content = Content::unstored(&logged.source_name, fragments.iter().map(Fragment::to_string).collect(), omitted);
    Some(content.with_notes(notes).stored_as(new_id(), logged.id, now))
}
