//! Sources: their settings, their health, and their turns to be polled.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::{DocumentId, SourceId, Time, new_id};

/// What an operator says about a source.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SourceSettings {
    /// What subscribers see it called.
    pub title: Option<String>,
    /// Where to poll it. Without one, documents come only from publishers.
    pub url: Option<String>,
    /// How often to poll it. The default is 300.
    pub poll_seconds: Option<u32>,
    /// Request headers, sent only to the origin of `url`.
    pub headers: BTreeMap<String, String>,
    /// Make no repairs to its documents.
    pub strict: bool,
    /// Fetch the document that each new entry links to, and publish it as an event.
    pub follow_links: bool,
    /// Never announce a keyed item twice. The default is true for polled RSS and Atom.
    pub remember: Option<bool>,
}

/// What the poller keeps from one fetch to the next.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PollState {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
    /// Of the last good body. Without one, the next fetch is the baseline.
    pub body_hash: Option<String>,
    /// Where permanent redirects led.
    pub moved_to: Option<String>,
    pub failures: u32,
}

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Source {
    pub id: SourceId,
    pub name: String,
    pub created: Time,
    #[sqlx(try_from = "String")]
    pub settings: Json<SourceSettings>,
    pub version: Option<DocumentId>,
    pub latest: Option<DocumentId>,
    pub last_success: Option<Time>,
    pub last_error: Option<String>,
    pub last_error_at: Option<Time>,
    #[sqlx(try_from = "String")]
    pub repairs: Json<Vec<String>>,
    pub next_poll: Option<Time>,
    /// The end of the lease, which also tells its holder from another.
    pub poll_lease: Time,
    #[sqlx(try_from = "String")]
    pub poll_state: Json<PollState>,
}

impl Source {
    /// Whether the latest attempt to get a document succeeded, or none was made.
    pub fn is_healthy(&self) -> bool {
        self.last_error_at.is_none() || self.last_success > self.last_error_at
    }
}

impl Reader {
    pub async fn source(&mut self, name: &str) -> Result<Option<Source>> {
        self.optional("SELECT * FROM sources WHERE name = $1", args![name]).await
    }

    pub async fn sources(&mut self, after: &str, limit: i64) -> Result<Vec<Source>> {
        self.all("SELECT * FROM sources WHERE name > $1 ORDER BY name LIMIT $2", args![after, limit]).await
    }

    /// Those with documents, the most recently active first.
    pub async fn active_sources(&mut self, limit: i64) -> Result<Vec<Source>> {
        self.all("SELECT * FROM sources WHERE latest IS NOT NULL ORDER BY latest DESC LIMIT $1", args![limit]).await
    }

    pub async fn has_due_sources(&mut self, now: Time) -> Result<bool> {
        Ok(!self
            .values::<i64>("SELECT id FROM sources WHERE next_poll <= $1 AND poll_lease <= $1 LIMIT 1", args![now])
            .await?
            .is_empty())
    }
}

impl Transaction {
    /// Makes the source if need be, and locks it.
    pub async fn ensure_source(&mut self, name: &str, now: Time) -> Result<Source> {
        let select = "SELECT * FROM sources WHERE name = $1 FOR UPDATE";
        if let Some(source) = self.optional(select, args![name]).await? {
            return Ok(source);
        }
        let sql = "INSERT INTO sources (id, name, created, settings, repairs, poll_lease, poll_state) VALUES ($1, $2, $3, '{}', '[]', 0, '{}') ON CONFLICT DO NOTHING";
        self.execute(sql, args![new_id::<SourceId>(), name, now]).await?;
        self.optional(select, args![name]).await?.ok_or(sqlx::Error::RowNotFound)
    }

    /// A fetch that is under way loses its lease, and so its effect.
    pub async fn configure_source(
        &mut self,
        id: SourceId,
        settings: &SourceSettings,
        state: &PollState,
        next_poll: Option<Time>,
    ) -> Result<()> {
        let sql = "UPDATE sources SET settings = $2, poll_state = $3, next_poll = $4, poll_lease = 0 WHERE id = $1";
        self.execute(sql, args![id, to_json(settings), to_json(state), next_poll]).await.map(drop)
    }

    /// Its documents stay until they are pruned, so that those accepted are still matched.
    pub async fn delete_source(&mut self, name: &str) -> Result<bool> {
        Ok(self.execute("DELETE FROM sources WHERE name = $1", args![name]).await? > 0)
    }

    pub async fn note_success(&mut self, id: SourceId, now: Time) -> Result<()> {
        let sql = "UPDATE sources SET last_success = CASE WHEN last_error_at >= $2 THEN last_error_at + 1 ELSE $2 END WHERE id = $1";
        self.execute(sql, args![id, now]).await.map(drop)
    }

    pub async fn note_error(&mut self, id: SourceId, error: &str, now: Time) -> Result<()> {
        let sql = "UPDATE sources SET last_error = $2, last_error_at = CASE WHEN last_success > $3 THEN last_success ELSE $3 END WHERE id = $1";
        self.execute(sql, args![id, error, now]).await.map(drop)
    }

    pub async fn lease_due_sources(&mut self, now: Time, until: Time, limit: i64) -> Result<Vec<Source>> {
        let sql = "UPDATE sources SET poll_lease = $2 WHERE id IN \
                   (SELECT id FROM sources WHERE next_poll <= $1 AND poll_lease <= $1 ORDER BY next_poll LIMIT $3 FOR UPDATE SKIP LOCKED) RETURNING *";
        self.all(sql, args![now, until, limit]).await
    }

    /// Moves the end of a lease, and says whether it was still held. That locks the source.
    pub async fn move_poll_lease(&mut self, id: SourceId, held: Time, until: Time) -> Result<bool> {
        Ok(self
            .execute("UPDATE sources SET poll_lease = $3 WHERE id = $1 AND poll_lease = $2", args![id, held, until])
            .await?
            > 0)
    }

    pub async fn save_poll(&mut self, id: SourceId, state: &PollState, next_poll: Option<Time>) -> Result<()> {
        self.execute(
            "UPDATE sources SET poll_state = $2, next_poll = $3 WHERE id = $1",
            args![id, to_json(state), next_poll],
        )
        .await
        .map(drop)
    }

    /// For a lone process at its start: whatever is leased was leased by its predecessor.
    pub async fn void_leases(&mut self) -> Result<()> {
        self.execute("UPDATE sources SET poll_lease = 0 WHERE poll_lease <> 0", args![]).await?;
        self.execute("UPDATE deliveries SET leased = FALSE, due = created WHERE state = 'pending' AND leased", args![])
            .await
            .map(drop)
    }
}
