//! For sources that remember: a keyed item that drops out and comes back is not announced again. Each key is a row.

use foldhash::HashSet;

use super::result::OwedResult;
use crate::engine::Fragment;
use crate::model::ItemId;
use crate::store::inbox::AnnouncedKey;
use crate::store::{self, Transaction};

/// Remembers the results' keys, and takes out the fragments whose keys were known.
pub async fn drop_announced(transaction: &mut Transaction, results: &mut Vec<OwedResult<'_>>) -> store::Result<()> {
    let mut keys = Vec::new();
    for result in results.iter().filter(|result| result.document.remember) {
        keys.extend(result.fragments.iter().filter_map(|fragment| key_of(result.item, fragment)));
    }
    let new_keys: HashSet<_> = transaction.remember(&keys).await?.into_iter().collect();
    if new_keys.len() == keys.len() {
        return Ok(());
    }

    for result in results.iter_mut().filter(|result| result.document.remember) {
        let is_new = |fragment: &&Fragment| key_of(result.item, fragment).is_none_or(|key| new_keys.contains(&key));
        let new: Vec<_> = result.fragments.iter().filter(is_new).cloned().collect();
        // An unchanged list stays shared, and so is stored once.
        if new.len() < result.fragments.len() {
            result.fragments = new.into();
        }
    }
    results.retain(|result| !result.fragments.is_empty());
    Ok(())
}

fn key_of(item: ItemId, fragment: &Fragment) -> Option<AnnouncedKey> {
    fragment.key().map(|key| AnnouncedKey::new(item, key))
}
