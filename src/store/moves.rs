//! Where permanent redirects have led a URL that is polled. It is stored in the source's own state.

use serde::{Deserialize, Serialize};

use crate::model::Time;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Move {
    #[serde(rename = "moved_to")]
    pub to: Option<String>,
    /// A redirect may be a mistake, so from then on the declared URL is asked first.
    #[serde(rename = "move_trusted_until", skip_serializing_if = "Option::is_none")]
    pub trusted_until: Option<Time>,
}

impl Move {
    /// `None` if the declared URL is to be asked first.
    pub fn trusted_at(&self, now: Time) -> Option<&str> {
        self.to.as_deref().filter(|_| self.trusted_until.is_none_or(|until| now < until))
    }

    /// It is kept, in case the declared URL no longer answers.
    pub fn doubted(&self) -> Self {
        Self { to: self.to.clone(), trusted_until: self.to.as_ref().map(|_| Time::EPOCH) }
    }
}
