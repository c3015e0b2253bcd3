//! One poll of one source: fetch it, log it if it has changed, and set the time of the next.

use std::time::Duration;

use foldhash::HashSet;
use url::Url;

use super::fetch::{Failure, Fetcher, Target, Validators};
use super::lease::{Lease, Renewal, Stop};
use super::moves::{self, Whereabouts};
use crate::error::Error;
use crate::format::feed::{entry_links, time_to_live};
use crate::format::hubs::HubLinks;
use crate::ingest::archive::Archive;
use crate::ingest::intake::{Intake, Received, describe_refusal};
use crate::ingest::kind::{Polling, is_http};
use crate::ingest::log::{Appended, Checked, log};
use crate::metrics::Metrics;
use crate::model::{DocumentId, Time};
use crate::notation::is_zip;
use crate::store::Store;
use crate::store::documents::DocumentKind;
use crate::store::sources::{PollState, Source};
use crate::xml::Document;

const LONGEST_BACKOFF: Duration = Duration::from_hours(1);
/// Of one version of an index.
const MOST_LINKS: usize = 5000;

pub struct Poll<'a> {
    /// As it was when it was leased.
    pub source: &'a Source,
    pub polling: &'a Polling,
    pub lease: &'a Lease,
    pub store: &'a Store,
    pub intake: &'a Intake,
    pub fetcher: &'a Fetcher,
    pub metrics: &'a Metrics,
    /// Whether a hub has pushed it, and is still to.
    pub is_pushed: bool,
}

/// How the fetch of its own URL has left a source.
pub struct Polled {
    pub state: PollState,
    pub next_poll: Time,
    pub has_failed: bool,
}

/// How an answer differs from the last good one.
enum Change {
    Version(Box<Version>),
    Members(Archive),
}

struct Version {
    document: Checked,
    /// In the order in which to follow them.
    links: Vec<String>,
    time_to_live: Duration,
}

impl Poll<'_> {
    /// `None` if its server is to be left alone for now.
    pub async fn run(&self) -> Result<Option<Polled>, Stop> {
        let known = &self.source.poll_state;
        let validators = Validators::from(&known.last_body);
        let whereabouts = Whereabouts { declared: &self.polling.url, moved: &known.moved, validators };
        let (state, change) = match whereabouts.ask(|target| self.look(target)).await {
            Ok(found) => found,
            Err(failure) => return self.save_failure(failure).await,
        };

        let interval = self.polling.interval(&state);
        let polled = Polled { state, next_poll: next_poll(interval, interval), has_failed: false };
        match change {
            Some(Change::Version(version)) => self.save_version(&version, &polled).await?,
            Some(Change::Members(archive)) => match self.save_members(archive, &polled).await {
                Err(Stop::Failed(error @ Error::Document(_))) => return self.save_failure(error.into()).await,
                outcome => outcome?,
            },
            None => self.save_unchanged(&polled).await?,
        }
        Ok(Some(polled))
    }

    /// Where the source is now, after any permanent redirects.
    pub fn current_url<'s>(&'s self, state: &'s PollState) -> &'s str {
        state.moved.to.as_ref().unwrap_or(&self.polling.url)
    }

    /// Only a success changes the state, so validators never stand for a body that was refused.
    async fn look(&self, target: Target<'_>) -> Result<(PollState, Option<Change>), Failure> {
        let mut fetched = self.fetcher.fetch(&target, self.polling).await?;
        let mut state = self.source.poll_state.clone();
        state.moved = moves::after(&state.moved, &target, &fetched);
        state.fresh_seconds = fetched.fresh_for.as_secs();
        state.failures = 0;
        state.is_pushed = self.is_pushed;

        let Some(received) = fetched.take_new_body(&mut state.last_body) else { return Ok((state, None)) };
        let known_members = state.members.take().unwrap_or_default();
        if is_zip(&received.bytes) {
            let archive = self.intake.read_archive(received, Some(self.source), known_members).await?;
            state.members = Some(archive.listed.clone());
            note_hub(&mut state, fetched.hub_links, &fetched.url);
            return Ok((state, Some(Change::Members(archive))));
        }
        let checked = self.read(received, self.last_version()).await?;
        if self.is_outdated(&checked.document).await? {
            return Ok((state, None));
        }
        let (version, in_the_feed) = self.examine(checked, fetched.url.clone()).await?;
        note_hub(&mut state, fetched.hub_links.or(in_the_feed), &fetched.url);
        state.ttl_seconds = version.time_to_live.as_secs();
        Ok((state, Some(Change::Version(Box::new(version)))))
    }

    /// What its first answer has is no news.
    pub fn is_first(&self) -> bool {
        self.source.poll_state.last_body.hash.is_none()
    }

    /// `replaced` is the version whose place it would take.
    pub async fn read(&self, received: Received, replaced: Option<DocumentId>) -> Result<Checked, Failure> {
        self.intake.check_room().await?;
        let checked = self.intake.read(received, Some(self.source)).await?;
        self.refuse_error_report(&checked.document, replaced).await?;
        Ok(checked)
    }

    async fn examine(&self, checked: Checked, base: Url) -> Result<(Version, HubLinks), Error> {
        let follows_links = self.polling.follows_links;
        let examine = move || {
            let document = &checked.document;
            let links = if follows_links { links_to_follow(document, &base) } else { Vec::new() };
            let time_to_live = time_to_live(document).unwrap_or_default();
            let hub_links = HubLinks::of(document);
            (Version { document: checked, links, time_to_live }, hub_links)
        };
        self.intake.processors.compute(examine).await
    }

    pub fn count(&self, outcome: &'static str) {
        self.metrics.polls.get_or_create(&[("outcome", outcome)]).inc();
    }

    /// Logs an event in a transaction that is left open for more.
    pub async fn log_event(&self, document: &Checked, polled: &Polled) -> Result<(Renewal<'_>, Appended), Stop> {
        self.log(&DocumentKind::EVENT, document, polled).await
    }

    pub async fn log(
        &self,
        kind: &DocumentKind,
        document: &Checked,
        polled: &Polled,
    ) -> Result<(Renewal<'_>, Appended), Stop> {
        let (mut renewal, id) = self.lease.renew_to_log().await?;
        // A publisher may have sent it a version meanwhile.
        let source = renewal.transaction.ensure_source(&self.source.name, Time::now()).await?;
        let appended = log(&mut renewal.transaction, &source, id, kind, document, &self.intake.documents).await?;
        // An event from elsewhere must not hide that the source's own URL fails.
        if polled.has_failed {
            renewal.transaction.restore_last_success(&source).await?;
        }
        Ok((renewal, appended))
    }

    async fn save_version(&self, version: &Version, polled: &Polled) -> Result<(), Stop> {
        self.count("changed");
        let kind = if self.is_first() { DocumentKind::Baseline } else { DocumentKind::Version };

        let (mut renewal, appended) = self.log(&kind, &version.document, polled).await?;
        renewal.transaction.list_links(self.source.id, appended.id, &kind, &version.links).await?;
        renewal.transaction.save_poll(self.source.id, &polled.state, Some(polled.next_poll)).await?;
        renewal.commit().await?;
        self.intake.logged(&appended, &version.document);
        Ok(())
    }

    async fn save_unchanged(&self, polled: &Polled) -> Result<(), Stop> {
        self.count("unchanged");
        let mut renewal = self.lease.renew().await?;
        renewal.transaction.note_success(self.source.id, Time::now()).await?;
        renewal.transaction.save_poll(self.source.id, &polled.state, Some(polled.next_poll)).await?;
        renewal.commit().await
    }

    async fn save_failure(&self, failure: Failure) -> Result<Option<Polled>, Stop> {
        self.count("failed");
        tracing::warn!(source = self.source.name, cause = failure.cause, "a poll failed");
        let mut state = self.source.poll_state.clone();
        state.failures = state.failures.saturating_add(1);
        state.is_pushed = self.is_pushed;

        let (error, next_poll) = if failure.is_gone {
            (format!("{}; polling has stopped until the source is saved again", failure.cause), None)
        } else {
            let interval = self.polling.interval(&state);
            let wait = backoff(interval, state.failures).max(failure.asked_wait.unwrap_or_default());
            (failure.cause, Some(next_poll(wait, interval)))
        };

        let mut renewal = self.lease.renew().await?;
        renewal.transaction.note_error(self.source.id, &error, Time::now()).await?;
        renewal.transaction.save_poll(self.source.id, &state, next_poll).await?;
        renewal.commit().await?;

        let may_go_on = failure.asked_wait.is_none();
        Ok(next_poll.filter(|_| may_go_on).map(|next_poll| Polled { state, next_poll, has_failed: true }))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Document(error) => describe_refusal(&error).into(),
            other => other.to_string().into(),
        }
    }
}

fn note_hub(state: &mut PollState, HubLinks { hub, topic }: HubLinks, base: &Url) {
    // A hub may know its topic only letter for letter.
    let absolute = |link: String| match Url::parse(&link) {
        Ok(url) => is_http(&url).then_some(link),
        Err(_) => base.join(&link).ok().map(String::from),
    };
    state.hub = hub.and_then(absolute);
    state.topic = topic.and_then(absolute);
}

/// Jitter keeps sources that were declared together from staying in step.
fn next_poll(wait: Duration, interval: Duration) -> Time {
    Time::now() + wait + interval.mul_f64(fastrand::f64() / 10.0)
}

pub fn links_to_follow(index: &Document, base: &Url) -> Vec<String> {
    let resolved = entry_links(index).into_iter().filter_map(|link| base.join(&link).ok()).filter(is_http);
    let mut seen = HashSet::default();
    let distinct = resolved.map(String::from).filter(|link| seen.insert(link.clone()));
    let mut links: Vec<_> = distinct.take(MOST_LINKS).collect();
    // Feeds list the newest first.
    links.reverse();
    links
}

/// A source that keeps failing is asked less often: from its third failure on, half as often each time, down to hourly.
pub fn backoff(interval: Duration, failures: u32) -> Duration {
    let doublings = failures.saturating_sub(2).min(12);
    (interval * (1 << doublings)).min(LONGEST_BACKOFF).max(interval)
}
