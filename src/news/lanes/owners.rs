//! Whose costly profiles a document is matched for, with what shares, and in what order.

use std::collections::BTreeMap;

use crate::engine::Owner;
use crate::model::{DocumentId, RevisionId, Shares};
use crate::news::index::engine_id;
use crate::store::stops::Costly;
use crate::store::{self, Store};

/// How many revisions are looked up at a time.
const STEP: usize = 8192;

/// Those of these that are owed results from the document.
pub async fn costly(
    store: &Store,
    document: DocumentId,
    revisions: &[RevisionId],
    usual: Shares,
) -> store::Result<Vec<Costly>> {
    let mut all = Vec::new();
    for step in revisions.chunks(STEP) {
        all.extend(store.read().await?.costly(step, document, usual.stops_in_a_row).await?);
    }
    Ok(all)
}

/// Those who have lately been stopped least come first, and then those who ask for least.
pub async fn owners_of(store: &Store, all: &[Costly], usual: Shares) -> store::Result<Vec<Owner>> {
    let mut by_subscriber = BTreeMap::<_, Vec<&Costly>>::new();
    for costly in all {
        by_subscriber.entry(costly.subscriber).or_default().push(costly);
    }
    let with_several = by_subscriber.iter().filter(|(_, costly)| costly.len() > 1);
    let with_several: Vec<_> = with_several.map(|(&subscriber, _)| subscriber).collect();
    let profile_counts = store.read().await?.profile_counts(&with_several).await?;

    let mut in_order: Vec<_> = by_subscriber.into_values().collect();
    in_order.sort_by_cached_key(|costly| (costly.iter().map(|one| one.stops).sum::<usize>(), costly.len()));

    let mut owners = Vec::new();
    for mut costly in in_order {
        costly.sort_unstable_by_key(|one| (one.stops, one.revision));
        let shares = usual.times(costly[0].share);
        // Only an admin can have given them more than they may have, and imports are exempt.
        let is_exempt = profile_counts.get(&costly[0].subscriber).is_some_and(|&count| count > shares.profiles);
        owners.extend(costly.chunks(if is_exempt { 1 } else { costly.len() }).map(|together| Owner {
            profiles: together.iter().map(|one| engine_id(one.revision)).collect(),
            work_budgets: shares.work_budgets as u64,
            output_budgets: shares.output_budgets as u64,
        }));
    }
    Ok(owners)
}

/// `None` if they have just one profile.
pub fn halves(owners: &[Owner]) -> Option<[Vec<Owner>; 2]> {
    let [only] = owners else {
        let (first, second) = owners.split_at(owners.len() / 2);
        return Some([second.to_vec(), first.to_vec()]);
    };
    let (first, second) = only.profiles.split_at(only.profiles.len() / 2);
    let with = |profiles: &[u64]| vec![Owner { profiles: profiles.to_vec(), ..*only }];
    (!first.is_empty()).then(|| [with(second), with(first)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halving_ends_with_each_profile_alone_and_in_order() {
        let owner = |profiles| Owner { profiles, work_budgets: 1, output_budgets: 1 };
        let mut parts = vec![vec![owner(vec![1, 2, 3]), owner(vec![4]), owner(vec![5, 6])]];
        let mut alone = Vec::new();
        while let Some(part) = parts.pop() {
            match halves(&part) {
                Some(halves) => parts.extend(halves),
                None => alone.extend(part.into_iter().map(|owner| owner.profiles)),
            }
        }
        assert_eq!(alone, [[1], [2], [3], [4], [5], [6]]);
    }
}
