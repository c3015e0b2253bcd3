//! For sources that remember: a keyed item that drops out and comes back is not announced again. Each key is a row.

use foldhash::HashSet;

use super::result::OwedResult;
use crate::engine::Fragment;
use crate::store::remembered::AnnouncedKey;
use crate::store::{self, Transaction};

/// Remembers the results' keys, and takes out the fragments whose keys were known.
pub async fn drop_announced(transaction: &mut Transaction, results: &mut [OwedResult<'_>]) -> store::Result<()> {
    for results in results.chunk_by_mut(|a, b| a.item.document == b.item.document) {
        let document = &results[0].document.logged;
        if !document.remember {
            continue;
        }
        let keys =
            results.iter().flat_map(|result| result.fragments.iter().filter_map(|fragment| key_of(result, fragment)));
        let keys: Vec<_> = keys.collect();
        let new_keys: HashSet<_> = transaction.remember(document, &keys).await?.into_iter().collect();
        if new_keys.len() == keys.len() {
            continue;
        }

        for result in results {
            let is_new = |fragment: &&Fragment| key_of(result, fragment).is_none_or(|key| new_keys.contains(&key));
            result.fragments = result.fragments.iter().filter(is_new).cloned().collect();
        }
    }
    Ok(())
}

fn key_of(result: &OwedResult, fragment: &Fragment) -> Option<AnnouncedKey> {
    let key = fragment.key().filter(|_| !result.recipient.routing.preferences.each_time);
    key.map(|key| AnnouncedKey { profile: result.item.profile, key })
}
