//! What a profile says about which of its results reach a person, and how loudly.

use std::fmt;

use serde::{Deserialize, Serialize};

/// CAP's scale, which the other formats' scales are mapped to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Severity {
    Minor,
    Moderate,
    Severe,
    Extreme,
}

impl Severity {
    pub const ALL: [Self; 4] = [Self::Minor, Self::Moderate, Self::Severe, Self::Extreme];

    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|severity| severity.name().eq_ignore_ascii_case(text))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Minor => "Minor",
            Self::Moderate => "Moderate",
            Self::Severe => "Severe",
            Self::Extreme => "Extreme",
        }
    }
}

/// The form of a BCP 47 tag, such as `fr` or `fr-CA`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Language(String);

/// The length that BCP 47 asks every reader to accept.
const LONGEST_TAG: usize = 35;

impl Language {
    pub const EXPECTED: &str = "a language is a tag such as fr or fr-CA";

    /// Publishers also write `fr_CA`.
    pub fn parse(text: &str) -> Option<Self> {
        let tag = text.replace('_', "-");
        let mut subtags = tag.split('-');
        let primary = subtags.next()?;
        let is_primary = (2..=3).contains(&primary.len()) && primary.bytes().all(|byte| byte.is_ascii_alphabetic());
        let is_subtag = |subtag: &str| !subtag.is_empty() && subtag.bytes().all(|byte| byte.is_ascii_alphanumeric());
        (is_primary && subtags.all(is_subtag) && tag.len() <= LONGEST_TAG).then_some(Self(tag))
    }

    #[cfg(feature = "service")]
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// How well it suits someone who wants that language: the greater, the better. English is the last resort.
    #[cfg(feature = "service")]
    pub fn fit(&self, wanted: Option<&Self>) -> u8 {
        let primary = |language: &Self| language.0.split('-').next().unwrap_or_default().to_ascii_lowercase();
        match wanted {
            Some(wanted) if wanted.0.eq_ignore_ascii_case(&self.0) => 3,
            Some(wanted) if primary(wanted) == primary(self) => 2,
            _ => u8::from(primary(self) == "en"),
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Stored as JSON with each profile revision.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Preferences {
    /// Results of at least this severity are urgent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub urgent_from: Option<Severity>,
    /// Of an alert's translations, the one to send.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub language: Option<Language>,
    /// An edit of a feed's item is no news if the item matched before it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub once_per_item: bool,
    /// A KEY that has stopped matching is news when it matches again, even on a source that remembers.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub each_time: bool,
}
