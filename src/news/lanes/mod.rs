//! Each source's documents are finished in order, and no source waits for another.
//!
//! A source has two lanes. The quick one gives every profile a small ration, and records nearly all results. Profiles
//! that need more go on to the slow one, where they have their owners' shares and hold up no later document.

mod behind;
mod offenders;
mod owners;
mod quick;
mod slow;

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;

pub use quick::QuickLanes;
pub use slow::SlowLanes;

use crate::model::{DocumentId, SourceId};

/// The documents that are in either lane. Clones share them.
#[derive(Clone, Default)]
pub struct Taken(Arc<Mutex<HashSet<DocumentId>>>);

impl Taken {
    pub(super) fn ids(&self) -> Vec<DocumentId> {
        self.0.lock().iter().copied().collect()
    }

    /// Whether it was not taken already.
    fn take(&self, document: DocumentId) -> bool {
        self.0.lock().insert(document)
    }

    fn release(&self, document: DocumentId) {
        self.0.lock().remove(&document);
    }
}

/// What waits in the lanes of one kind. A lane exists for as long as a task serves it.
struct Queues<T>(Mutex<HashMap<SourceId, VecDeque<T>>>);

impl<T> Default for Queues<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Queues<T> {
    /// Says whether the lane is new, and so needs a task.
    #[must_use]
    fn push(&self, source: SourceId, item: T) -> bool {
        let mut lanes = self.0.lock();
        let is_new = !lanes.contains_key(&source);
        lanes.entry(source).or_default().push_back(item);
        is_new
    }

    /// With `None` the lane is gone, and its task must end.
    fn next(&self, source: SourceId) -> Option<T> {
        self.next_few(source, 1)?.pop()
    }

    /// The same for at least one.
    fn next_few(&self, source: SourceId, most: usize) -> Option<Vec<T>> {
        let mut lanes = self.0.lock();
        let lane = lanes.get_mut(&source)?;
        if lane.is_empty() {
            lanes.remove(&source);
            return None;
        }
        Some(lane.drain(..most.min(lane.len())).collect())
    }

    fn len(&self) -> usize {
        self.0.lock().values().map(VecDeque::len).sum()
    }
}
