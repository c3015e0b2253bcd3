//! What a profile stands warned of in a thread, as its earlier inbox items say.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::model::{ContentId, ThreadId};
use crate::store::inbox::ContentNotes;
use crate::store::notes::Note;
use crate::store::verdicts::ThreadVerdict;

/// The notes that earlier contents have on one document's threads, under those threads' present ids.
#[derive(Default)]
pub struct History(HashMap<ContentId, Vec<Note>>);

/// The contents of one profile's earlier items in those threads, the oldest first.
pub type Past = SmallVec<[ContentId; 2]>;

/// The warnings that no later item has ended or replaced.
#[derive(Default)]
pub struct Standing<'h>(Vec<&'h Note>);

impl History {
    pub fn new(contents: Vec<ContentNotes>, threads: &[ThreadVerdict]) -> Self {
        let mut present_ids = HashMap::default();
        for thread in threads {
            present_ids.extend(thread.former_ids.iter().chain([&thread.id]).map(|&id| (id, thread.id)));
        }

        let mut history = HashMap::default();
        for ContentNotes { id, mut notes } in contents {
            notes.retain_mut(|note| {
                note.thread = note.thread.and_then(|id| present_ids.get(&id).copied());
                note.thread.is_some() && (note.is_warning() || !note.closes.is_empty())
            });
            if !notes.is_empty() {
                history.insert(id, notes);
            }
        }
        Self(history)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, content: ContentId) -> bool {
        self.0.contains_key(&content)
    }

    pub fn contents(&self) -> Vec<ContentId> {
        self.0.keys().copied().collect()
    }

    /// Those that warn in any of these threads.
    pub fn contents_warning_in(&self, threads: &[ThreadId]) -> HashSet<ContentId> {
        let warns = |note: &Note| note.is_warning() && note.thread.is_some_and(|id| threads.contains(&id));
        self.0.iter().filter(|(_, notes)| notes.iter().any(warns)).map(|(&id, _)| id).collect()
    }

    /// For a profile whose items had these contents, the oldest first.
    pub fn standing(&self, contents: &[ContentId]) -> Standing<'_> {
        let mut standing: Vec<&Note> = Vec::new();
        for notes in contents.iter().filter_map(|id| self.0.get(id)) {
            standing.retain(|earlier| !notes.iter().any(|later| later.overtakes(earlier)));
            standing.extend(notes.iter().filter(|note| note.is_warning()));
        }
        Standing(standing)
    }
}

impl<'h> Standing<'h> {
    pub fn in_thread(&self, thread: ThreadId) -> impl Iterator<Item = &'h Note> {
        self.0.iter().copied().filter(move |note| note.thread == Some(thread))
    }
}
