//! Which warnings their sources have since replaced. The later message may not have matched the same profiles.

use foldhash::HashSet;

use super::thread::Thread;
use crate::format::records::Span;
use crate::model::{DocumentId, ThreadId};
use crate::store::notes::Note;
use crate::store::{Reader, Result};

pub struct Replaced(HashSet<(DocumentId, Span)>);

impl Replaced {
    pub async fn within(reader: &mut Reader, threads: &[ThreadId]) -> Result<Self> {
        let mut warnings = HashSet::default();
        for stored in reader.threads(threads).await? {
            if let Ok(thread) = serde_json::from_str::<Thread>(&stored.state) {
                warnings.extend(thread.replaced_warnings());
            }
        }
        Ok(Self(warnings))
    }

    pub fn has(&self, document: DocumentId, note: &Note) -> bool {
        note.part.clone().is_some_and(|part| self.0.contains(&(document, part)))
    }
}
