//! What the poller keeps of each further URL that a source polls for events. It is stored in the source's own state.

use serde::{Deserialize, Serialize};

use super::last_body::LastBody;
use super::moves::Move;
use crate::model::Time;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct EventUrlState {
    #[serde(flatten)]
    pub last_body: LastBody,
    /// The fingerprints of the records that it has listed, the latest first.
    pub seen: Vec<u64>,
    #[serde(flatten)]
    pub moved: Move,

    /// Since the last success.
    pub failures: u32,
    /// Polls before this pass it over.
    pub not_before: Option<Time>,
    pub last_success: Option<Time>,
    pub last_error: Option<String>,
    pub last_error_at: Option<Time>,
}

impl EventUrlState {
    /// Whether the latest fetch succeeded, or none was made.
    pub fn is_healthy(&self) -> bool {
        self.failures == 0
    }
}
