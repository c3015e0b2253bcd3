//! What is known of each source's troubles, and how far its followers have been told of them.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::notices::{Outage, Trouble};
use super::profiles::StoredProfile;
use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::{DocumentId, ProfileId, SubscriberId, Time};
use crate::profile::{Limits, Profile};

/// Stored as JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Watch {
    pub title: String,
    pub outage: Option<Outage>,
    pub format: Format,
    /// `None` once all its followers know how things stand.
    pub round: Option<Round>,
    /// When each of the last day's rounds was due.
    pub rounds: Vec<Time>,
}

/// What a source's versions look like. Names are local ones.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Format {
    /// The last that was looked at.
    pub version: Option<DocumentId>,
    pub root: String,
    /// The elements that have been seen under that root.
    pub names: BTreeSet<String>,
    /// Those that were seen only under earlier roots.
    pub lost: BTreeSet<String>,
}

/// One pass over a source's followers, in small steps that any node may take.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Round {
    pub due: Time,
    /// Later profiles were made when it was so already.
    pub last_profile: ProfileId,
    pub step: Step,
}

/// Each has where its last page ended.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    ClearOutage(Option<SubscriberId>),
    ClearFormat(Option<SubscriberId>),
    Tell(Option<ProfileId>),
}

impl Watch {
    /// Those of the source of this name that keep results from a profile.
    pub fn troubles_of(&self, source: &str, stored: &StoredProfile) -> Vec<Trouble> {
        let Ok(profile) = Profile::parse_within(&stored.xml, Limits::WIDEST) else { return Vec::new() };
        let query = profile.query();
        if stored.paused || !query.sources().contains(&source) {
            return Vec::new();
        }

        let mut troubles = Vec::new();
        if let Some(outage) = self.outage {
            troubles.push(Trouble::Source { source: source.to_owned(), title: self.title.clone(), outage });
        }
        if query.needs_any(source, &self.format.lost) {
            let profile_name = stored.name.clone();
            troubles.push(Trouble::Format { source: source.to_owned(), title: self.title.clone(), profile_name });
        }
        troubles
    }
}

#[derive(sqlx::FromRow)]
pub struct StoredWatch {
    pub source: String,
    /// By it, a node knows that no other has changed it meanwhile.
    state: String,
}

impl StoredWatch {
    /// A damaged one begins anew.
    pub fn read(&self) -> Watch {
        serde_json::from_str(&self.state).unwrap_or_default()
    }
}

impl Reader {
    pub async fn watches(&mut self) -> Result<Vec<StoredWatch>> {
        self.all("SELECT * FROM watches", args![]).await
    }

    pub async fn watch(&mut self, source: &str) -> Result<Watch> {
        let stored = self.optional_value("SELECT state FROM watches WHERE source = $1", args![source]).await?;
        Ok(stored.map(|Json(watch)| watch).unwrap_or_default())
    }
}

impl Transaction {
    /// Says whether it was still as `before`.
    pub async fn save_watch(&mut self, source: &str, before: Option<&StoredWatch>, watch: &Watch) -> Result<bool> {
        let sql = "INSERT INTO watches VALUES ($1, $2) \
                   ON CONFLICT (source) DO UPDATE SET state = excluded.state WHERE watches.state = $3";
        self.changes(sql, args![source, to_json(watch), before.map(|before| &*before.state)]).await
    }
}
