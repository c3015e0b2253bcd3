//! Polls sources: each once for all its subscribers and all nodes, under a lease.

pub mod fetch;
mod follow;

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, Semaphore};

use super::ingest::{log, refusal};
use super::{Error, Result, Service, recover};
use crate::Document;
use crate::format::feed::entry_links;
use crate::model::{DocumentId, Time};
use crate::secret;
use crate::store::Transaction;
use crate::store::documents::DocumentKind;
use crate::store::sources::{PollState, Source};
use fetch::{Failure, Fetcher, Reply, Request};

const DEFAULT_SECONDS: u32 = 300;
const LEASE: Duration = Duration::from_millis(15_000);
const AT_ONCE: usize = 256;
const LONGEST_BACKOFF: Duration = Duration::from_millis(3_600_000);
const MOST_LINKS: usize = 5000;

pub async fn run(service: Arc<Service>) {
    let Ok(fetcher) = Fetcher::new(&service.settings)
        .map(Arc::new)
        .inspect_err(|error| tracing::error!(%error, "cannot set up polling"))
    else {
        return;
    };
    let slots = Arc::new(Semaphore::new(AT_ONCE));
    loop {
        for source in recover("polling", lease(&service, slots.available_permits()).await).await {
            let slot = Arc::clone(&slots).acquire_owned().await;
            let poll = Poll {
                service: Arc::clone(&service),
                fetcher: Arc::clone(&fetcher),
                lease: Mutex::new(source.poll_lease),
                source,
            };
            service.tasks.spawn(async move {
                let _slot = slot;
                tokio::select! {
                    outcome = poll.run() => recover("polling", outcome).await,
                    () = poll.keep_lease() => {}
                }
            });
        }
        service.signals.to_poll.wait_at_most(Duration::from_millis(250)).await;
    }
}

async fn lease(service: &Service, limit: usize) -> Result<Vec<Source>> {
    if !service.store.read().await?.has_due_sources(Time::now()).await? {
        return Ok(Vec::new());
    }
    let mut conn = service.store.write().await?;
    let sources = conn.lease_due_sources(Time::now(), Time::now() + LEASE, limit as i64).await?;
    conn.commit().await?;
    Ok(sources)
}

/// One turn of one source.
struct Poll {
    service: Arc<Service>,
    fetcher: Arc<Fetcher>,
    source: Source,
    /// The end of the lease. Whoever changes the source's rows holds this lock.
    lease: Mutex<Time>,
}

/// A document that differs from the last good one.
struct Change {
    document: Document,
    links: Vec<String>,
}

impl Poll {
    /// Ends when the lease is lost, as it is when the source is edited or deleted.
    async fn keep_lease(&self) {
        loop {
            tokio::time::sleep(LEASE / 3).await;
            if matches!(self.leased(false, async |_, _| Ok(())).await, Ok(false)) {
                return;
            }
        }
    }

    /// Runs a transaction if the lease still holds, and says whether it did. One that logs a document gets a tick.
    async fn leased(
        &self,
        logs: bool,
        work: impl AsyncFnOnce(&mut Transaction, DocumentId) -> Result<()>,
    ) -> Result<bool> {
        let mut lease = self.lease.lock().await;
        let mut conn = self.service.store.write().await?;
        // The clock is always locked before the source.
        let tick = if logs { conn.take_tick().await?.document() } else { DocumentId::default() };
        let until = (Time::now() + LEASE).max(lease.just_after());
        if !conn.move_poll_lease(self.source.id, *lease, until).await? {
            return Ok(false);
        }
        work(&mut conn, tick).await?;
        conn.commit().await?;
        *lease = until;
        if logs {
            self.service.document_logged();
        }
        Ok(true)
    }

    async fn run(&self) -> Result<()> {
        let (mut state, interval) = (
            self.source.poll_state.0.clone(),
            Duration::from_secs(self.source.settings.poll_seconds.unwrap_or(DEFAULT_SECONDS).into()),
        );
        let kind = if state.body_hash.is_some() { DocumentKind::Version } else { DocumentKind::Baseline };
        let outcome = self.look(&mut state).await;
        let (label, wait) = match &outcome {
            Ok(change) => (if change.is_some() { "changed" } else { "unchanged" }, Some(interval)),
            Err(failure) => {
                tracing::warn!(source = self.source.name, cause = failure.cause, "a poll failed");
                state.failures = state.failures.saturating_add(1);
                (
                    "failed",
                    (!failure.is_gone).then(|| backoff(interval, state.failures).max(failure.wait.unwrap_or_default())),
                )
            }
        };
        self.service.metrics.polls.get_or_create(&[("outcome", label)]).inc();
        // Jitter keeps sources that were declared together from staying in step.
        let next_poll = wait.map(|wait| Time::now() + wait + interval.mul_f64(fastrand::f64() / 10.0));
        let (id, name) = (self.source.id, &self.source.name);
        let save = async |conn: &mut Transaction, tick: DocumentId| {
            match &outcome {
                Ok(Some(Change { document, links })) => {
                    log(conn, tick, name, &kind, document).await?;
                    conn.list_links(id, tick, links, kind == DocumentKind::Baseline).await?;
                }
                Ok(None) => conn.note_success(id, Time::now()).await?,
                Err(Failure { cause, is_gone: true, .. }) => {
                    conn.note_error(
                        id,
                        &format!("{cause}; polling has stopped until the source is saved again"),
                        Time::now(),
                    )
                    .await?
                }
                Err(failure) => conn.note_error(id, &failure.cause, Time::now()).await?,
            }
            Ok(conn.save_poll(id, &state, next_poll).await?)
        };
        if self.leased(matches!(outcome, Ok(Some(_))), save).await?
            && outcome.is_ok()
            && self.source.settings.follow_links
        {
            self.follow_links(&state, next_poll.unwrap_or(Time::NEVER)).await?;
        }
        let lease = self.lease.lock().await;
        let mut conn = self.service.store.write().await?;
        conn.move_poll_lease(id, *lease, Time::EPOCH).await?;
        Ok(conn.commit().await?)
    }

    /// Where the source is now, after any permanent redirects.
    fn url<'a>(&'a self, state: &'a PollState) -> &'a str {
        state.moved_to.as_ref().or(self.source.settings.url.as_ref()).map_or("", String::as_str)
    }

    fn request<'a>(&'a self, url: &'a str) -> Request<'a> {
        let settings = &self.source.settings;
        Request {
            url,
            headers: &settings.headers,
            home: settings.url.as_deref().unwrap_or_default(),
            etag: None,
            last_modified: None,
        }
    }

    /// Fetches and checks the source. `state` changes only on success, so validators never stand for a body that was refused.
    async fn look(&self, state: &mut PollState) -> std::result::Result<Option<Change>, Failure> {
        let url = self.url(state);
        let request =
            Request { etag: state.etag.as_deref(), last_modified: state.last_modified.as_deref(), ..self.request(url) };
        let Reply { body, charset, etag, last_modified, url, has_moved } = self.fetcher.fetch(request).await?;
        let mut change = None;
        if let Some(body) = body {
            let hash = Some(secret::hash(&body));
            if hash != state.body_hash {
                let document = self.accept(body, charset).await?;
                change = Some(self.with_links(document, url.clone()).await.map_err(|error| error.to_string())?);
            }
            (state.etag, state.last_modified, state.body_hash) = (etag, last_modified, hash);
        }
        if has_moved {
            state.moved_to = Some(url.into());
        }
        state.failures = 0;
        Ok(change)
    }

    async fn accept(&self, body: Vec<u8>, charset: Option<String>) -> std::result::Result<Document, Failure> {
        let read = async {
            self.service
                .check_room()
                .await
                .map(|()| self.service.read_document(body, charset, self.source.settings.strict))?
                .await
        };
        read.await.map_err(|error| match error {
            Error::Document(error) => refusal(&error).into(),
            other => other.to_string().into(),
        })
    }

    async fn with_links(&self, document: Document, base: url::Url) -> Result<Change> {
        if !self.source.settings.follow_links {
            return Ok(Change { document, links: Vec::new() });
        }
        self.service
            .processors
            .compute(move || {
                let mut seen = foldhash::HashSet::default();
                let resolved = entry_links(&document)
                    .into_iter()
                    .filter_map(|link| base.join(&link).ok())
                    .filter(|url| matches!(url.scheme(), "http" | "https"));
                let mut links: Vec<_> =
                    resolved.map(String::from).filter(|link| seen.insert(link.clone())).take(MOST_LINKS).collect();
                // Feeds list the newest first.
                links.reverse();
                Change { document, links }
            })
            .await
    }
}

/// A source that keeps failing is asked less often: from its third failure on, half as often each time, down to hourly.
fn backoff(interval: Duration, failures: u32) -> Duration {
    (interval * (1 << failures.saturating_sub(2).min(12))).min(LONGEST_BACKOFF).max(interval)
}
