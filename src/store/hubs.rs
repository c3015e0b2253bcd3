//! Sources' subscriptions at WebSub hubs. The source must be locked to change its own.

use serde::{Deserialize, Serialize};

use super::{Json, Reader, Result, Transaction, args, stored_as_json, to_json};
use crate::model::{SourceId, Time};

#[derive(Clone, sqlx::FromRow)]
pub struct HubSubscription {
    pub source: SourceId,
    /// The last part of the URL that the hub calls.
    pub callback: String,
    #[sqlx(try_from = "Json<HubState>")]
    pub state: HubState,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HubState {
    pub hub: String,
    pub topic: String,
    pub secret: String,
    /// The requests to subscribe since the hub last verified one.
    pub unanswered: u32,
    /// No request is made before then.
    pub next_request: Option<Time>,
    pub lease_until: Option<Time>,
    pub last_push: Option<Time>,
    /// Whether a push has asked for a poll that has not yet begun.
    pub wants_poll: bool,
    pub error: Option<String>,
}

stored_as_json!(HubState);

impl HubState {
    /// `None` once it is over.
    pub fn lease_at(&self, now: Time) -> Option<Time> {
        self.lease_until.filter(|&until| now < until)
    }
}

impl Reader {
    pub async fn hub_subscription(&mut self, source: SourceId) -> Result<Option<HubSubscription>> {
        self.optional("SELECT * FROM hubs WHERE source = $1", args![source]).await
    }

    pub async fn hub_subscription_at(&mut self, callback: &str) -> Result<Option<HubSubscription>> {
        self.optional("SELECT * FROM hubs WHERE callback = $1", args![callback]).await
    }
}

impl Transaction {
    pub async fn save_hub_subscription(&mut self, subscription: &HubSubscription) -> Result<()> {
        let HubSubscription { source, callback, state } = subscription;
        let sql = "INSERT INTO hubs (source, callback, state) VALUES ($1, $2, $3) \
                   ON CONFLICT (source) DO UPDATE SET callback = $2, state = $3";
        self.run(sql, args![*source, callback, to_json(state)]).await
    }

    pub async fn delete_hub_subscription(&mut self, source: SourceId) -> Result<()> {
        self.run("DELETE FROM hubs WHERE source = $1", args![source]).await
    }
}
