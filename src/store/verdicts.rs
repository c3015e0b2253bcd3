//! What each record of a document meant when the document was logged.
//!
//! It is decided once, under the source's lock, so every shard and every replay finds the same.

use std::ops::Range;

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::notes::Reason;
use super::{Json, Reader, Result, Transaction, args, is_default, to_json};
use crate::model::{DocumentId, Serial, ThreadId, Time};
use crate::profile::preferences::{Language, Severity};

/// Stored as JSON.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Verdicts {
    /// In document order.
    pub records: Vec<RecordVerdict>,
    pub threads: Vec<ThreadVerdict>,
    /// Whether a known item is no news to anyone, and not only to the profiles that want each once.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_remembered: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RecordVerdict {
    pub span: Range<u32>,
    pub fingerprint: u64,
    /// Whether the version before had it, letter for letter.
    #[serde(skip_serializing_if = "is_default")]
    pub is_unchanged: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub link: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub plain_texts: Vec<u64>,
    /// Its parts may have their own.
    #[serde(skip_serializing_if = "is_default")]
    pub language: Option<Language>,
    /// For a feed's entry. The rules of updates are not for those.
    #[serde(skip_serializing_if = "is_default")]
    pub entry: Option<EntryVerdict>,
    #[serde(skip_serializing_if = "is_default")]
    pub thread: Option<ThreadId>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<PartVerdict>,
    /// If some of it is live and some is not: the record with only what is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub live_share: Option<Excerpt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct EntryVerdict {
    /// `None` until it is identified.
    pub item: Option<Serial>,
    pub novelty: Novelty,
    pub date: Option<Time>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Novelty {
    New,
    /// It came back, changed its id, or is an old one that has slid into view.
    Known,
    /// It says something else than it did in that document.
    EditedSince(DocumentId),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PartVerdict {
    pub span: Range<u32>,
    pub life: Life,
    pub hazard: u64,
    /// The mark of its areas.
    pub place: u64,
    /// Whether it has expired on arrival, and is its thread's last word all the same.
    #[serde(default, skip_serializing_if = "is_default")]
    pub withdraws: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub translates: Option<usize>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub severity: Option<Severity>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub expires: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub embargo: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub language: Option<Language>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub link: Option<String>,
}

/// From the least alive to the most.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Life {
    /// With the name of the element that says so.
    Test(String),
    Expired,
    Suspended,
    /// Its end came before it.
    AlreadyEnded,
    End,
    /// A later message came before it.
    Replaced,
    Live,
}

impl Life {
    /// Why it reaches nobody, whatever they were told before.
    pub fn reason(&self) -> Option<Reason> {
        match self {
            Self::Test(_) => Some(Reason::Test),
            Self::Expired => Some(Reason::Expired),
            Self::Suspended => Some(Reason::Suspended),
            Self::AlreadyEnded => Some(Reason::AlreadyEnded),
            Self::End | Self::Replaced | Self::Live => None,
        }
    }

    pub fn warns(&self) -> bool {
        matches!(self, Self::Replaced | Self::Live)
    }
}

/// A thread that the document speaks in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ThreadVerdict {
    pub id: ThreadId,
    /// Those of the threads that have turned out to be this one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub former_ids: Vec<ThreadId>,
    /// Its earlier documents. Their inbox items say who was told.
    #[serde(default, skip_serializing_if = "is_default")]
    pub earlier: Vec<DocumentId>,
    /// What it warns of after this document.
    pub live_hazards: Vec<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub endings: Vec<Ending>,
}

/// The end of one hazard, in some or all of its areas.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ending {
    pub hazard: u64,
    pub is_cancelled: bool,
    /// The warnings for the areas that it ends in. `None` if those are all that there ever were.
    pub ended: Option<Vec<Excerpt>>,
    /// The warnings for the areas where the hazard goes on.
    pub live: Vec<Excerpt>,
}

/// A logged document with only one of its records, and that without some of its elements.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Excerpt {
    pub document: DocumentId,
    pub record: Range<u32>,
    /// The parts to keep.
    pub parts: Vec<Range<u32>>,
    /// What to leave out of those.
    pub cuts: Vec<Range<u32>>,
}

impl Verdicts {
    pub fn fingerprints(&self) -> HashSet<u64> {
        self.records.iter().map(|record| record.fingerprint).collect()
    }

    pub fn has_entries(&self) -> bool {
        self.records.iter().any(|record| record.entry.is_some())
    }

    /// The documents whose inbox items must be there before this one's can be made.
    pub fn earlier_documents(&self) -> Vec<DocumentId> {
        let mut earlier: Vec<_> = self.threads.iter().flat_map(|thread| thread.earlier.iter().copied()).collect();
        earlier.sort_unstable();
        earlier.dedup();
        earlier
    }
}

impl Reader {
    /// They are empty for a document of no known format.
    pub async fn verdicts(&mut self, document: DocumentId) -> Result<Verdicts> {
        Ok(self.stored_verdicts(document).await?.unwrap_or_default())
    }

    pub async fn stored_verdicts(&mut self, document: DocumentId) -> Result<Option<Verdicts>> {
        let stored = self.optional_value("SELECT records FROM verdicts WHERE document = $1", args![document]).await?;
        Ok(stored.map(|Json(verdicts)| verdicts))
    }
}

impl Transaction {
    pub async fn add_verdicts(&mut self, document: DocumentId, verdicts: &Verdicts) -> Result<()> {
        self.run("INSERT INTO verdicts VALUES ($1, $2)", args![document, to_json(verdicts)]).await
    }
}
