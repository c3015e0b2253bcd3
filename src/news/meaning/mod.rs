//! From a profile's fragments to what they are to its person: new, an update, an end, or nothing to be told.
//!
//! The verdicts on a document's records were made when it was logged. What is left to do for each profile is to trace
//! its fragments to those records, and to compare them with what its earlier inbox items told it.

mod ends;
mod excerpts;
mod feeds;
mod history;
mod notes;
mod reader;
mod trace;
mod versions;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

pub use excerpts::{ExcerptMatches, cut_out, excerpts_of};
pub use feeds::{Earlier, edited_since};
pub use history::{History, Past, Standing};
pub use notes::notes;
pub use reader::Reader;
pub use versions::Versions;

use crate::model::RevisionId;
use crate::store::verdicts::{Life, Verdicts};

/// All that a document's results are judged by. Without records, they are what they are.
#[derive(Default)]
pub struct Meaning {
    pub verdicts: Arc<Verdicts>,
    pub excerpts: ExcerptMatches,
    pub earlier: Earlier,
    pub history: History,
    /// Of every revision that has one, if they have been read.
    pub pasts: Option<HashMap<RevisionId, Past>>,
    /// The revisions whose queries test an element by which a record of this document is a test.
    pub askers: HashMap<String, HashSet<RevisionId>>,
}

/// The elements that call any of these records a test.
pub fn test_elements(verdicts: &Verdicts) -> HashSet<&str> {
    let parts = verdicts.records.iter().flat_map(|record| &record.parts);
    parts.filter_map(|part| if let Life::Test(element) = &part.life { Some(&**element) } else { None }).collect()
}
