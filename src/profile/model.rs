//! A profile as the service uses it: what to look for, and when and where to send it.

use super::address::Address;
use super::preferences::Preferences;
use super::query::Query;
use super::schedule::Schedule;

/// A checked profile document.
#[derive(Clone, Debug)]
pub struct Profile {
    pub(super) name: Option<String>,
    pub(super) query: Query,
    pub(crate) schedule: Option<Schedule>,
    /// Never empty: without any address, results go to all devices.
    pub(crate) destinations: Vec<Address>,
    pub(crate) urgent: bool,
    pub(crate) preferences: Preferences,
}

impl Profile {
    /// The title of its notifications.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// What it asks for.
    pub fn query(&self) -> &Query {
        &self.query
    }

    pub(crate) fn into_query(self) -> Query {
        self.query
    }
}
