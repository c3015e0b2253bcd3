//! Polls a source's further URLs, and logs what is new there as events. None becomes the source's version.
//!
//! Each has its own validators, health and back-off. They are saved with the event, so nothing is logged twice.

use futures_util::future::join_all;
use url::Url;

use super::fetch::{Failure, Target, Validators};
use super::lease::Stop;
use super::moves::{self, Whereabouts};
use super::source::{Poll, Polled, backoff};
use super::unseen::Unseen;
use crate::ingest::intake::Received;
use crate::ingest::keys::origin_of;
use crate::ingest::log::Checked;
use crate::model::Time;
use crate::store::documents::DocumentKind;
use crate::store::event_urls::EventUrlState;

/// What one answer adds to its source.
#[derive(Default)]
struct News {
    event: Option<Checked>,
    links: Vec<String>,
}

impl Poll<'_> {
    /// Says whether they have listed links to follow.
    pub async fn poll_event_urls(&self, polled: &mut Polled) -> Result<bool, Stop> {
        let now = Time::now();
        let states = self.polling.event_urls.iter().map(|url| (url, polled.state.event_url(url).into_owned()));
        let due: Vec<_> = states.filter(|(_, state)| state.not_before <= Some(now)).collect();
        // Together, so that slow ones delay the source only once.
        let answers = join_all(due.iter().map(|(url, state)| self.ask_for_events(url, state))).await;

        let mut has_links = false;
        for ((url, mut state), answer) in due.into_iter().zip(answers) {
            let news = match answer {
                Ok((new_state, news)) => {
                    state = new_state;
                    news
                }
                Err(failure) => {
                    self.note_failure(url, failure, &mut state);
                    News::default()
                }
            };
            has_links |= !news.links.is_empty();
            polled.state.event_urls.insert(url.clone(), state);
            self.save_news(&news, polled).await?;
        }
        Ok(has_links)
    }

    async fn ask_for_events(&self, url: &str, known: &EventUrlState) -> Result<(EventUrlState, News), Failure> {
        let validators = Validators::from(&known.last_body);
        let whereabouts = Whereabouts { declared: url, moved: &known.moved, validators };
        whereabouts.ask(|target| self.look_for_events(target, known.clone())).await
    }

    /// Only a success changes the state.
    async fn look_for_events(
        &self,
        target: Target<'_>,
        mut state: EventUrlState,
    ) -> Result<(EventUrlState, News), Failure> {
        let mut fetched = self.fetcher.fetch(&target, self.polling).await?;
        state.moved = moves::after(&state.moved, &target, &fetched);

        // Once a source has had a document, even the first answer may end something that people were told of.
        let is_baseline = state.last_body.hash.is_none() && self.source.latest.is_none();
        let mut news = None;
        if let Some(received) = fetched.take_new_body(&mut state.last_body) {
            news = Some(self.news_in(received, &fetched.url, &mut state.seen, is_baseline).await?);
        }
        state.failures = 0;
        state.not_before = None;
        state.last_success = Some(Time::now());
        self.count(if news.is_some() { "changed" } else { "unchanged" });
        Ok((state, news.unwrap_or_default()))
    }

    async fn news_in(
        &self,
        received: Received,
        url: &Url,
        seen: &mut Vec<u64>,
        is_baseline: bool,
    ) -> Result<News, Failure> {
        let base = self.polling.follows_links.then(|| url.clone());
        let seen_before = seen.clone();
        let checker = self.intake.checker();
        let sift = move |document| {
            let Unseen { event, links, seen } = Unseen::of(document, &seen_before, base.as_ref())?;
            if is_baseline {
                return Ok((News::default(), seen));
            }
            Ok((News { event: event.map(|event| checker.check(event)).transpose()?, links }, seen))
        };

        self.intake.check_room().await?;
        let (news, seen_now) = self.intake.read_then(received, Some(self.source), sift).await?;
        *seen = seen_now;
        Ok(news)
    }

    fn note_failure(&self, url: &str, failure: Failure, state: &mut EventUrlState) {
        self.count("failed");
        let server = origin_of(url);
        tracing::warn!(source = self.source.name, server, cause = failure.cause, "a poll for events failed");
        let now = Time::now();
        state.failures = state.failures.saturating_add(1);
        state.last_error = Some(failure.cause);
        state.last_error_at = Some(now);

        // The source's next poll is an interval away as it is.
        let interval = self.polling.interval(&self.source.poll_state);
        let wait = backoff(interval, state.failures).saturating_sub(interval);
        state.not_before = Some(now + wait.max(failure.asked_wait.unwrap_or_default()));
    }

    async fn save_news(&self, News { event, links }: &News, polled: &Polled) -> Result<(), Stop> {
        let (mut renewal, listed, appended) = match event {
            Some(event) => {
                let (renewal, appended) = self.log_event(event, polled).await?;
                (renewal, Some(appended.id), Some(appended))
            }
            // Links are pruned by the age of a tick.
            None if !links.is_empty() => {
                self.lease.renew_to_log().await.map(|(renewal, id)| (renewal, Some(id), None))?
            }
            None => (self.lease.renew().await?, None, None),
        };
        if let Some(listed) = listed {
            renewal.transaction.list_links(self.source.id, listed, &DocumentKind::EVENT, links).await?;
        }
        renewal.transaction.save_poll_state(self.source.id, &polled.state).await?;
        renewal.commit().await?;
        if let Some((appended, event)) = appended.zip(event.as_ref()) {
            self.intake.logged(&appended, event);
        }
        Ok(())
    }
}
