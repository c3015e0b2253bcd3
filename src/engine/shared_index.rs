//! The index behind its lock, which threads share.
//!
//! A document is matched against one state of the index from start to end. The price is that a change waits for the
//! documents being matched. Queries are parsed and encoded before the lock is taken, so a change holds it briefly.

use foldhash::HashMap;
use parking_lot::{RwLock, RwLockReadGuard};

use super::index::{EncodedQuery, Index};
use crate::profile::Query;

/// How many profiles [`Engine::add_all`] adds each time that it takes the lock.
const ADDED_AT_ONCE: usize = 128;

/// The index of all profiles' queries. Share it between threads: each matches with its own
/// [`Matcher`](crate::Matcher), while any may add and remove.
#[derive(Default)]
pub struct Engine {
    index: RwLock<Index>,
}

/// A profile that is ready to be added.
struct Addition {
    id: u64,
    encoded: EncodedQuery,
    query: Query,
}

impl Engine {
    /// An engine without profiles.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a profile under an id of the caller's choosing, in place of any that has this id.
    pub fn add(&self, id: u64, query: &Query) {
        let encoded = EncodedQuery::new(query);
        self.index.write().add(id, query, &encoded);
    }

    /// Adds many, and takes the lock once for each few, so that threads which load side by side seldom wait.
    pub(crate) fn add_all(&self, profiles: impl IntoIterator<Item = (u64, Query)>) {
        let prepare = |(id, query)| Addition { id, encoded: EncodedQuery::new(&query), query };
        let mut additions = profiles.into_iter().map(prepare).peekable();

        while additions.peek().is_some() {
            let batch: Vec<_> = additions.by_ref().take(ADDED_AT_ONCE).collect();

            let mut index = self.index.write();
            index.prefetch(batch.iter().map(|addition| addition.id));
            for addition in &batch {
                index.add(addition.id, &addition.query, &addition.encoded);
            }
        }
    }

    /// An engine with those of these profiles that this one has. Slow matching there keeps no change here waiting.
    pub(crate) fn copy_of(&self, profiles: &[u64]) -> Self {
        let mut copy = Index::default();
        for batch in profiles.chunks(ADDED_AT_ONCE) {
            let index = self.read();
            let mut by_row = HashMap::default();
            for &profile in batch {
                let Some(row) = index.row_of(profile) else { continue };
                by_row.entry(row).or_insert_with(|| (index.query_of(row), Vec::new())).1.push(profile);
            }
            drop(index);

            for (query, profiles) in by_row.into_values() {
                let encoded = EncodedQuery::new(&query);
                for profile in profiles {
                    copy.add(profile, &query, &encoded);
                }
            }
        }
        Self { index: RwLock::new(copy) }
    }

    pub(crate) fn profiles(&self) -> Vec<u64> {
        self.read().profiles().collect()
    }

    /// Removes a profile, and says whether there was one.
    pub fn remove(&self, id: u64) -> bool {
        self.index.write().remove(id)
    }

    /// The number of profiles.
    pub fn len(&self) -> usize {
        self.read().len()
    }

    /// Whether there are no profiles.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of distinct shapes among the queries.
    pub(crate) fn group_count(&self) -> usize {
        self.read().groups.len()
    }

    /// The other sources whose current versions a document of this one may be joined with.
    /// Give each to [`Arrival::with`](crate::Arrival::with).
    pub fn partners(&self, source: &str) -> Vec<String> {
        self.read().partners(source)
    }

    pub(super) fn read(&self) -> RwLockReadGuard<'_, Index> {
        self.index.read()
    }
}
