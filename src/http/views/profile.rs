//! Profiles.

use serde::Serialize;
use utoipa::ToSchema;

use super::common::Moment;
use crate::accounts::ProfileReport;
use crate::model::Time;

#[derive(Serialize, ToSchema)]
pub struct ProfileView {
    id: String,
    subscriber: String,
    name: Option<String>,
    /// The profile document, as it was sent.
    profile: String,
    paused: bool,
    /// In words, or null for "at once".
    schedule: Option<String>,
    /// When the current period ends. An empty period sends nothing.
    next_digest: Option<Moment>,
    /// Until then its news waits, and then comes as one digest.
    snoozed_until: Option<Moment>,
    destinations: Vec<String>,
    urgent: bool,
    /// Why it was last stopped on a document. Saving it clears this.
    problem: Option<String>,
    created: Moment,
    updated: Moment,
}

impl From<ProfileReport> for ProfileView {
    fn from(ProfileReport { stored, next_digest }: ProfileReport) -> Self {
        Self {
            id: stored.id.to_string(),
            subscriber: stored.subscriber.to_string(),
            name: stored.name,
            profile: stored.xml,
            paused: stored.paused,
            snoozed_until: stored.routing.snooze_at(Time::now()).map(Moment::from),
            schedule: stored.routing.every.map(|periods| periods.schedule.to_string()),
            next_digest: next_digest.map(Moment::from),
            destinations: stored.routing.to.iter().map(ToString::to_string).collect(),
            urgent: stored.routing.urgent,
            problem: stored.problem,
            created: stored.created.into(),
            updated: stored.updated.into(),
        }
    }
}
