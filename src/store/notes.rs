//! What an inbox item's fragments are to its person, one note for each record. They are stored with the contents.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{is_default, stored_as_json};
use crate::model::{Kind, ThreadId, Time};
use crate::profile::preferences::{Language, Severity};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Note {
    /// Their places in the item. An end may have none.
    pub fragments: Vec<usize>,
    /// Whether they are of no one record.
    #[serde(skip_serializing_if = "is_default")]
    pub is_untraced: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub kind: Kind,
    #[serde(skip_serializing_if = "is_default")]
    pub telling: Telling,
    #[serde(skip_serializing_if = "is_default")]
    pub thread: Option<ThreadId>,
    /// Those that it warns of.
    #[serde(skip_serializing_if = "is_default")]
    pub hazards: Vec<u64>,
    /// Those whose earlier warnings it ends, or takes the place of.
    #[serde(skip_serializing_if = "is_default")]
    pub closes: Vec<u64>,
    /// Whether it lets the earlier warnings of its hazards expire.
    #[serde(skip_serializing_if = "is_default")]
    pub withdraws: bool,
    /// The mark of its areas.
    #[serde(skip_serializing_if = "is_default")]
    pub place: u64,
    /// For a warning in a thread: where it stands in its document, if it is of one part.
    #[serde(skip_serializing_if = "is_default")]
    pub part: Option<Range<u32>>,
    /// For a warning in a thread: its card's first line, and the mark of all its lines. For an end: all that it says.
    #[serde(skip_serializing_if = "is_default")]
    pub heading: String,
    #[serde(skip_serializing_if = "is_default")]
    pub reading: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub severity: Option<Severity>,
    /// That of an earlier warning which it follows, if that was worse.
    #[serde(skip_serializing_if = "is_default")]
    pub peak: Option<Severity>,
    #[serde(skip_serializing_if = "is_default")]
    pub expires: Option<Time>,
    #[serde(skip_serializing_if = "is_default")]
    pub embargo: Option<Time>,
    #[serde(skip_serializing_if = "is_default")]
    pub language: Option<Language>,
    #[serde(skip_serializing_if = "is_default")]
    pub link: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub plain_texts: Vec<u64>,
}

stored_as_json!(Vec<Note>);

/// Whether a person is told. Programs always are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Telling {
    #[default]
    Loud,
    Silent,
    Not(Reason),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Test,
    Expired,
    Suspended,
    AlreadyEnded,
    Replaced,
    Unchanged,
    OtherLanguage,
    NotWarned,
    StillLive,
}

impl Reason {
    /// It completes "not sent, since …".
    pub fn explain(self) -> &'static str {
        match self {
            Self::Test => "it is a test, an exercise or a draft, and the query does not ask for those",
            Self::Expired => "it had expired when it came",
            Self::Suspended => "it is suspended",
            Self::AlreadyEnded => "its end came before it",
            Self::Replaced => "a later message about it came first",
            Self::Unchanged => "it reads as the last message about it did, and is no worse",
            Self::OtherLanguage => "it is sent in another language",
            Self::NotWarned => "it ends nothing that this profile is warned of",
            Self::StillLive => "the hazard goes on in another area that this profile follows",
        }
    }
}

/// How a warning has come to its end.
#[derive(Clone, Copy, PartialEq)]
pub enum Closure {
    Ended,
    Cancelled,
}

impl Closure {
    /// What an end's stored heading starts with, before that of its warning.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Ended => "Ended: ",
            Self::Cancelled => "Cancelled: ",
        }
    }
}

impl Note {
    /// For the end of a warning that its person was shown, with that warning's heading.
    pub fn closure(&self) -> Option<(Closure, &str)> {
        let read = |closure: Closure| Some((closure, self.heading.strip_prefix(closure.prefix())?));
        [Closure::Ended, Closure::Cancelled].into_iter().filter(|_| self.kind == Kind::End).find_map(read)
    }

    /// For a fragment of no one record.
    pub fn untraced(fragment: usize) -> Self {
        Self { fragments: vec![fragment], is_untraced: true, ..Self::default() }
    }

    pub fn is_told(&self) -> bool {
        self.reason().is_none()
    }

    /// Why no person is told.
    pub fn reason(&self) -> Option<Reason> {
        match self.telling {
            Telling::Loud | Telling::Silent => None,
            Telling::Not(reason) => Some(reason),
        }
    }

    /// Whether its person knows what it warns of, from it or from an earlier one that read the same.
    pub fn is_warning(&self) -> bool {
        matches!(self.kind, Kind::New | Kind::Update) && matches!(self.reason(), None | Some(Reason::Unchanged))
    }

    /// Whether it ends that earlier warning, or takes its place.
    pub fn overtakes(&self, earlier: &Self) -> bool {
        self.thread == earlier.thread && self.overtaken().any(|hazard| earlier.subjects().contains(hazard))
    }

    /// The hazards of which it is the latest word.
    pub fn subjects(&self) -> &[u64] {
        match self.kind {
            Kind::New | Kind::Update => &self.hazards,
            Kind::End => &self.closes,
            Kind::Test | Kind::Expired => &[],
        }
    }

    /// The hazards of which earlier notes are no longer the latest word.
    pub fn overtaken(&self) -> impl Iterator<Item = &u64> {
        self.closes.iter().chain(if self.is_warning() { &self.hazards[..] } else { &[] })
    }

    /// Whether that earlier one, if it is still waiting, is no longer to be sent, though this is not sent either.
    pub fn silences(&self, earlier: &Self) -> bool {
        let withdraws = self.withdraws
            && self.thread == earlier.thread
            && earlier.is_warning()
            && earlier.hazards.iter().all(|hazard| self.hazards.contains(hazard));
        withdraws || (self.kind == Kind::End && !self.is_told() && self.overtakes(earlier))
    }

    /// The worst that its warning has been. Whoever was woken by that should hear at once what follows.
    pub fn worst(&self) -> Option<Severity> {
        self.severity.max(self.peak)
    }

    /// Among an item's notes, the greatest speaks for it.
    pub fn importance(&self) -> impl Ord + use<> {
        let loudness = match self.telling {
            Telling::Loud => 3,
            Telling::Silent => 2,
            Telling::Not(Reason::OtherLanguage) => 0,
            Telling::Not(_) => 1,
        };
        (loudness, self.kind, self.severity)
    }
}
