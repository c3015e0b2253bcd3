//! Sources: their settings, their health, and their turns to be polled.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::event_urls::EventUrlState;
use super::last_body::LastBody;
use super::moves::Move;
use super::{Json, Reader, Result, Transaction, args, is_default, stored_as_json, to_json};
use crate::model::{DocumentId, Page, SourceId, Time, new_id};

/// What an operator says about a source.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SourceSettings {
    /// What subscribers see it called.
    pub title: Option<String>,
    /// Where to poll it. Without one, documents come only from publishers.
    pub url: Option<String>,
    /// Further URLs to poll with `url`. What is new at each is published as an event.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub event_urls: Vec<String>,
    /// A WebSub hub to subscribe at, in place of any that the feed names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hub: Option<String>,
    /// False subscribes at no hub.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub websub: Option<bool>,
    /// How often to poll it. The default is 300, or up to an hour if its `Cache-Control` or `ttl` asks for that. It is
    /// 1800 or more while a hub pushes it.
    pub poll_seconds: Option<u32>,
    /// Request headers, sent only to the origin of `url`.
    pub headers: BTreeMap<String, String>,
    /// Make no repairs to its documents.
    pub strict: bool,
    /// Fetch the document that each new entry links to, and publish it as an event.
    pub follow_links: bool,
    /// Never announce a keyed item twice. The default is true for polled RSS, Atom, JSON Feed and GeoJSON.
    pub remember: Option<bool>,
    /// Tell its followers once it has failed for this long or, if it is not polled, has sent nothing. 0 is never.
    /// The default is never, and for a polled source an hour or three polls.
    pub alarm_seconds: Option<u32>,
}

/// What the poller keeps from one fetch to the next.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PollState {
    #[serde(flatten)]
    pub last_body: LastBody,
    #[serde(flatten)]
    pub moved: Move,
    /// For how long the last good body asks to be left alone, by its `ttl`.
    pub ttl_seconds: u64,
    /// The same for the last good response, by its `Cache-Control`.
    pub fresh_seconds: u64,
    pub failures: u32,
    /// The marks of the last good body's members, if that was an archive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub members: Option<Vec<u64>>,
    /// The WebSub hub that the last good body named, and what it said its own URL is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hub: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub topic: Option<String>,
    /// Whether its hub had pushed, and its lease was running, at the last poll.
    #[serde(skip_serializing_if = "is_default")]
    pub is_pushed: bool,
    /// By each URL as the operator gave it.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub event_urls: BTreeMap<String, EventUrlState>,
}

impl PollState {
    pub fn event_url(&self, url: &str) -> Cow<'_, EventUrlState> {
        self.event_urls.get(url).map(Cow::Borrowed).unwrap_or_default()
    }
}

stored_as_json!(SourceSettings, PollState);

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Source {
    pub id: SourceId,
    pub name: String,
    pub created: Time,
    #[sqlx(try_from = "Json<SourceSettings>")]
    pub settings: SourceSettings,
    /// The current one.
    pub version: Option<DocumentId>,
    /// A version or an event.
    pub latest: Option<DocumentId>,
    pub last_success: Option<Time>,
    pub last_error: Option<String>,
    pub last_error_at: Option<Time>,
    /// Those made to the latest document.
    #[sqlx(try_from = "Json<Vec<String>>")]
    pub repairs: Vec<String>,
    pub next_poll: Option<Time>,
    /// The end of the lease, which also tells its holder from another.
    pub poll_lease: Time,
    #[sqlx(try_from = "Json<PollState>")]
    pub poll_state: PollState,
}

impl Source {
    /// What subscribers see it called.
    pub fn title(&self) -> &str {
        self.settings.title.as_ref().filter(|title| !title.is_empty()).unwrap_or(&self.name)
    }

    /// Whether the latest attempt to get a document succeeded, or none was made.
    pub fn is_healthy(&self) -> bool {
        self.last_error_at.is_none() || self.last_success > self.last_error_at
    }

    /// All that it polls, as they were declared and where they have moved.
    pub fn urls(&self) -> impl Iterator<Item = &String> {
        let moves = self.poll_state.event_urls.values().map(|state| &state.moved).chain([&self.poll_state.moved]);
        self.settings.url.iter().chain(&self.settings.event_urls).chain(moves.filter_map(|moved| moved.to.as_ref()))
    }

    /// In the order of its settings.
    pub fn event_url_states(&self) -> impl Iterator<Item = Cow<'_, EventUrlState>> {
        self.settings.event_urls.iter().map(|url| self.poll_state.event_url(url))
    }
}

/// At the time `$1`.
const IS_DUE: &str = "next_poll <= $1 AND poll_lease <= $1";

impl Reader {
    pub async fn source(&mut self, name: &str) -> Result<Option<Source>> {
        self.optional("SELECT * FROM sources WHERE name = $1", args![name]).await
    }

    pub async fn source_by_id(&mut self, id: SourceId) -> Result<Option<Source>> {
        self.optional("SELECT * FROM sources WHERE id = $1", args![id]).await
    }

    /// By name.
    pub async fn sources(&mut self, page: Page<String>) -> Result<Vec<Source>> {
        let sql = "SELECT * FROM sources WHERE name > $1 ORDER BY name LIMIT $2";
        self.all(sql, args![page.after.unwrap_or_default(), page.limit]).await
    }

    /// Those with documents, the most recently active first.
    pub async fn active_sources(&mut self, limit: usize) -> Result<Vec<Source>> {
        self.all("SELECT * FROM sources WHERE latest IS NOT NULL ORDER BY latest DESC LIMIT $1", args![limit]).await
    }

    pub async fn has_due_sources(&mut self, now: Time) -> Result<bool> {
        self.exists(&format!("SELECT id FROM sources WHERE {IS_DUE} LIMIT 1"), args![now]).await
    }
}

impl Transaction {
    /// Makes the source if need be, and locks it.
    pub async fn ensure_source(&mut self, name: &str, now: Time) -> Result<Source> {
        let select = format!("SELECT * FROM sources WHERE name = $1 {}", self.dialect().row_lock("FOR UPDATE"));
        if let Some(source) = self.optional(&select, args![name]).await? {
            return Ok(source);
        }
        let insert = "INSERT INTO sources (id, name, created, settings, repairs, poll_lease, poll_state) \
                      VALUES ($1, $2, $3, '{}', '[]', 0, '{}') ON CONFLICT DO NOTHING";
        self.run(insert, args![new_id::<SourceId>(), name, now]).await?;
        self.one(&select, args![name]).await
    }

    pub async fn lock_source(&mut self, id: SourceId) -> Result<Option<Source>> {
        let select = format!("SELECT * FROM sources WHERE id = $1 {}", self.dialect().row_lock("FOR UPDATE"));
        self.optional(&select, args![id]).await
    }

    /// Makes its next poll no later than this, unless it has stopped.
    pub async fn hasten_poll(&mut self, id: SourceId, latest: Time) -> Result<()> {
        self.run("UPDATE sources SET next_poll = $2 WHERE id = $1 AND next_poll > $2", args![id, latest]).await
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
        self.run(sql, args![id, to_json(settings), to_json(state), next_poll]).await
    }

    /// Its documents stay until they are pruned, so that those accepted are still matched.
    pub async fn delete_source(&mut self, name: &str) -> Result<bool> {
        self.changes("DELETE FROM sources WHERE name = $1", args![name]).await
    }

    /// Of this and [`Transaction::note_error`], the later decides the health, whatever the nodes' clocks say.
    pub async fn note_success(&mut self, id: SourceId, now: Time) -> Result<()> {
        let sql = "UPDATE sources \
                   SET last_success = CASE WHEN last_error_at >= $2 THEN last_error_at + 1 ELSE $2 END WHERE id = $1";
        self.run(sql, args![id, now]).await
    }

    pub async fn note_error(&mut self, id: SourceId, error: &str, now: Time) -> Result<()> {
        let sql = "UPDATE sources SET last_error = $2, \
                   last_error_at = CASE WHEN last_success > $3 THEN last_success ELSE $3 END WHERE id = $1";
        self.run(sql, args![id, error, now]).await
    }

    pub async fn lease_due_sources(&mut self, now: Time, until: Time, limit: usize) -> Result<Vec<Source>> {
        let lock = self.dialect().row_lock("FOR UPDATE SKIP LOCKED");
        let sql = format!(
            "UPDATE sources SET poll_lease = $2 \
             WHERE id IN (SELECT id FROM sources WHERE {IS_DUE} ORDER BY next_poll LIMIT $3 {lock}) RETURNING *"
        );
        self.all(&sql, args![now, until, limit]).await
    }

    /// Moves the end of a lease, and says whether it was still held. That locks the source.
    pub async fn move_poll_lease(&mut self, id: SourceId, held: Time, until: Time) -> Result<bool> {
        let sql = "UPDATE sources SET poll_lease = $3 WHERE id = $1 AND poll_lease = $2";
        self.changes(sql, args![id, held, until]).await
    }

    pub async fn save_poll(&mut self, id: SourceId, state: &PollState, next_poll: Option<Time>) -> Result<()> {
        let sql = "UPDATE sources SET poll_state = $2, next_poll = $3 WHERE id = $1";
        self.run(sql, args![id, to_json(state), next_poll]).await
    }

    /// Leaves the time of the next poll as it is.
    pub async fn save_poll_state(&mut self, id: SourceId, state: &PollState) -> Result<()> {
        self.run("UPDATE sources SET poll_state = $2 WHERE id = $1", args![id, to_json(state)]).await
    }

    /// Takes back the success that logging a document has noted.
    pub async fn restore_last_success(&mut self, before: &Source) -> Result<()> {
        self.run("UPDATE sources SET last_success = $2 WHERE id = $1", args![before.id, before.last_success]).await
    }

    /// Frees sources and deliveries alike, for when nobody who leased them can still be running.
    pub async fn void_leases(&mut self) -> Result<()> {
        self.run("UPDATE sources SET poll_lease = 0 WHERE poll_lease <> 0", args![]).await?;
        self.run("UPDATE deliveries SET leased = FALSE, due = created WHERE state = 'pending' AND leased", args![])
            .await
    }
}
