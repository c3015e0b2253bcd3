//! The id of an inbox item, which is the same on whichever node, and however often, its document is matched.

use std::fmt;
use std::num::ParseIntError;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::ids::{DocumentId, ProfileId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, sqlx::FromRow)]
pub struct ItemId {
    pub document: DocumentId,
    pub profile: ProfileId,
}

impl fmt::Display for ItemId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.document, self.profile)
    }
}

impl FromStr for ItemId {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, ParseIntError> {
        let (document, profile) = text.split_once('-').unwrap_or((text, ""));
        Ok(Self { document: document.parse()?, profile: profile.parse()? })
    }
}
