//! The filter engine. It does no I/O, has no async and reads no clock. `docs/architecture.md` explains it.

mod evaluate;
mod explain;
pub(crate) mod fragment;
mod index;
mod inspect;
mod matcher;
mod round;
mod run;
#[cfg(test)]
mod tests;
mod twig;

use parking_lot::RwLock;

pub use evaluate::Budget;
pub(crate) use explain::explain;
pub use fragment::Fragment;
pub use inspect::{GroupState, QueryGroup};
pub use matcher::{Matcher, Matches};

use crate::profile::Query;
use crate::xml::Document;
use index::{Index, Packed};

/// The index of all profiles' queries. Share it between threads: each matches with its own [`Matcher`], while
/// any may add and remove.
#[derive(Default)]
pub struct Engine {
    index: RwLock<Index>,
}

impl Engine {
    /// An engine without profiles.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a profile under an id of the caller's choosing, in place of any that has this id.
    pub fn add(&self, id: u64, query: &Query) {
        let packed = Packed::new(query);
        self.index.write().add(id, query, &packed);
    }

    /// Adds many, and takes the lock once for each few, so that threads which load side by side seldom wait.
    pub(crate) fn add_all(&self, profiles: impl IntoIterator<Item = (u64, Query)>) {
        const AT_ONCE: usize = 128;
        let mut packed = profiles.into_iter().map(|(id, query)| (id, Packed::new(&query), query)).peekable();
        while packed.peek().is_some() {
            let batch: Vec<_> = packed.by_ref().take(AT_ONCE).collect();
            let mut index = self.index.write();
            index.fetch_for(batch.iter().map(|(id, ..)| *id));
            batch.iter().for_each(|(id, packed, query)| index.add(*id, query, packed));
        }
    }

    /// Removes a profile, and says whether there was one.
    pub fn remove(&self, id: u64) -> bool {
        self.index.write().remove(id)
    }

    /// The number of profiles.
    pub fn len(&self) -> usize {
        self.index.read().len()
    }

    /// Whether there are no profiles.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of distinct shapes among the queries.
    pub(crate) fn group_count(&self) -> usize {
        self.index.read().groups.len()
    }

    /// The other sources whose current versions a document of this one may be joined with.
    /// Give each to [`Arrival::with`].
    pub fn partners(&self, source: &str) -> Vec<String> {
        self.index.read().partners(source)
    }
}

/// A document to match, with the documents of other sources that queries may join it with.
#[derive(Clone, Debug)]
pub struct Arrival<'d> {
    document: &'d Document,
    source: Option<&'d str>,
    others: Vec<(&'d str, &'d Document)>,
}

impl<'d> Arrival<'d> {
    /// The document stands for every source that [`Arrival::with`] does not name.
    pub fn new(document: &'d Document) -> Self {
        Self { document, source: None, others: Vec::new() }
    }

    /// The document belongs to this source alone.
    #[must_use]
    pub fn from_source(self, source: &'d str) -> Self {
        Self { source: Some(source), ..self }
    }

    /// Gives another source's current version.
    #[must_use]
    pub fn with(mut self, source: &'d str, document: &'d Document) -> Self {
        self.others.push((source, document));
        self
    }

    fn other(&self, source: &str) -> Option<(&'d str, &'d Document)> {
        self.others.iter().rev().copied().find(|&(name, _)| name == source && self.source != Some(source))
    }
}
