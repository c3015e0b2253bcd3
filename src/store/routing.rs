//! What delivery needs of a profile. It is stored as JSON with each revision, so that no result waits for a parse.

use serde::{Deserialize, Serialize};
use serde_tuple::{Deserialize_tuple, Serialize_tuple};

use super::{is_default, stored_as_json};
use crate::model::Time;
use crate::profile::Profile;
use crate::profile::address::Address;
use crate::profile::preferences::Preferences;
use crate::profile::schedule::Schedule;

/// As SQL. `urgent_from` is left out unless it is set.
pub(super) const MAY_BE_URGENT: &str = r#"(routing LIKE '%"urgent":true%' OR routing LIKE '%"urgent_from":%')"#;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Routing {
    pub to: Vec<Address>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub every: Option<Periods>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub urgent: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub preferences: Preferences,
    /// Its news waits until then, as for a digest. It is no part of the profile's text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub snoozed_until: Option<Time>,
}

stored_as_json!(Routing);

/// It is written as a JSON list.
#[derive(Clone, Debug, PartialEq, Serialize_tuple, Deserialize_tuple)]
pub struct Periods {
    pub schedule: Schedule,
    /// The profile's creation.
    pub counted_from: Time,
}

impl Routing {
    /// `None` once it is over.
    pub fn snooze_at(&self, now: Time) -> Option<Time> {
        self.snoozed_until.filter(|&until| until > now)
    }

    pub fn has_url(&self, url: &str) -> bool {
        self.to.iter().any(|address| address.url() == Some(url))
    }

    pub fn of(profile: &Profile, created: Time) -> Self {
        Self {
            to: profile.destinations.clone(),
            every: profile.schedule.clone().map(|schedule| Periods { schedule, counted_from: created }),
            urgent: profile.urgent,
            preferences: profile.preferences.clone(),
            snoozed_until: None,
        }
    }
}
