//! Reads from the store who was told what in a document's threads, and who asks for its tests.

use foldhash::HashMap;

use super::meaning::{History, Meaning, Past, test_elements};
use super::result::OwedResult;
use crate::error::Result;
use crate::model::{DocumentId, Partitions, RevisionId};
use crate::profile::{Limits, Profile};
use crate::store::{self, Reader, Store};

/// How many profiles' texts are read at a time.
const PAGE: usize = 4096;

/// The earlier documents of its threads must be finished for this shard.
pub async fn load_history(store: &Store, meaning: &mut Meaning) -> store::Result<()> {
    let earlier = meaning.verdicts.earlier_documents();
    if !earlier.is_empty() {
        let contents = store.read().await?.notes_of(&earlier).await?;
        meaning.history = History::new(contents, &meaning.verdicts.threads);
    }
    Ok(())
}

/// The revisions, as they are for this document, of the profiles that were warned in a thread where something ends.
/// On the way it learns every profile's past, which then need not be read for each batch.
pub async fn load_warned(
    store: &Store,
    document: DocumentId,
    meaning: &mut Meaning,
    partitions: Partitions,
) -> store::Result<Vec<RevisionId>> {
    let ending = meaning.verdicts.threads.iter().filter(|thread| !thread.endings.is_empty());
    let warnings = meaning.history.contents_warning_in(&ending.map(|thread| thread.id).collect::<Vec<_>>());
    if warnings.is_empty() {
        return Ok(Vec::new());
    }
    let earlier = meaning.verdicts.earlier_documents();
    let contents = meaning.history.contents();
    let items = store.read().await?.earlier_items(&earlier, &contents, document, partitions).await?;

    let warned = items.iter().filter(|item| warnings.contains(&item.content)).map(|item| item.revision).collect();
    let mut pasts = HashMap::<_, Past>::default();
    for item in items {
        pasts.entry(item.revision).or_default().push(item.content);
    }
    meaning.pasts = Some(pasts);
    Ok(warned)
}

/// Tests are rare, so the queries are read again for them and nothing is kept.
pub async fn load_askers(store: &Store, meaning: &mut Meaning, matched: Vec<RevisionId>) -> Result<()> {
    let elements: Vec<_> = test_elements(&meaning.verdicts).into_iter().map(str::to_owned).collect();
    for element in elements {
        let mut askers = foldhash::HashSet::default();
        for page in matched.chunks(PAGE) {
            let texts = store.read().await?.revisions_naming(page, &element).await?;
            let element = element.clone();
            let read = move || {
                let asks = |xml: &str| {
                    Profile::parse_within(xml, Limits::WIDEST)
                        .is_ok_and(|profile| profile.query().tests_element(&element))
                };
                texts.iter().filter(|revision| asks(&revision.xml)).map(|revision| revision.id).collect::<Vec<_>>()
            };
            askers.extend(tokio::task::spawn_blocking(read).await?);
        }
        meaning.askers.insert(element, askers);
    }
    Ok(())
}

pub async fn add_earlier_contents(reader: &mut Reader, results: &mut [OwedResult<'_>]) -> store::Result<()> {
    for results in results.chunk_by_mut(|a, b| a.item.document == b.item.document) {
        let document = results[0].document;
        let meaning = &document.meaning;
        if meaning.history.is_empty() {
            continue;
        }
        if let Some(pasts) = &meaning.pasts {
            for result in results {
                result.earlier_contents = pasts.get(&result.recipient.revision).cloned().unwrap_or_default();
            }
            continue;
        }

        let profiles: Vec<_> = results.iter().map(|result| result.item.profile).collect();
        let mut items = reader.items_among(&meaning.verdicts.earlier_documents(), &profiles).await?;
        items.sort_unstable_by_key(|item| item.id.document);
        let mut by_profile = HashMap::<_, Past>::default();
        for item in items.into_iter().filter(|item| meaning.history.has(item.content)) {
            by_profile.entry(item.id.profile).or_default().push(item.content);
        }
        for result in results {
            result.earlier_contents = by_profile.remove(&result.item.profile).unwrap_or_default();
        }
    }
    Ok(())
}
