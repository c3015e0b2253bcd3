//! Fetches the documents that an index feed's new entries link to, and logs each as an event.

use super::fetch::{Failure, Target};
use super::lease::Stop;
use super::source::{Poll, Polled};
use crate::ingest::intake::Received;
use crate::ingest::keys::origin_of;
use crate::ingest::log::Checked;
use crate::model::Time;
use crate::profile::address::without_secrets;
use crate::store::links::{Link, LinkState};

/// After one poll. Any others wait for the next.
const MOST_FETCHES: usize = 500;
/// A link gets one attempt a poll, and is given up after so many.
const MOST_ATTEMPTS: u32 = 6;

impl Poll<'_> {
    /// It stops when the index is due again, so that slow links do not keep new entries from being seen.
    pub async fn follow_links(&self, polled: &Polled) -> Result<(), Stop> {
        let links = self.store.read().await?.unfetched_links(self.source.id, Time::now(), MOST_FETCHES).await?;
        for link in links {
            // A full backlog is no fault of the link's, and costs it no attempt.
            self.intake.check_room().await?;
            match self.fetch_linked(&link).await {
                Ok(document) => self.save_linked(&link, &document, polled).await?,
                Err(failure) => {
                    self.save_failed_link(&link, &failure, polled).await?;
                    if failure.asked_wait.is_some() {
                        break;
                    }
                }
            }
            if Time::now() > polled.next_poll {
                break;
            }
        }
        Ok(())
    }

    async fn fetch_linked(&self, link: &Link) -> Result<Checked, Failure> {
        let fetched = self.fetcher.fetch(&Target::plain(&link.url), self.polling).await?;
        // A 204, or a 304 that nobody asked for, is an empty document.
        self.read(fetched.body.unwrap_or(Received { bytes: Vec::new(), charset: None }), None).await
    }

    async fn save_linked(&self, link: &Link, document: &Checked, polled: &Polled) -> Result<(), Stop> {
        let (mut renewal, appended) = self.log_event(document, polled).await?;
        renewal.transaction.note_link_attempt(self.source.id, link, LinkState::Done).await?;
        renewal.commit().await?;
        self.intake.logged(&appended, document);
        Ok(())
    }

    async fn save_failed_link(&self, link: &Link, failure: &Failure, polled: &Polled) -> Result<(), Stop> {
        let source = self.source.id;
        let mut renewal = self.lease.renew().await?;
        let transaction = &mut renewal.transaction;
        let error = format!("the linked document {} failed: {}", without_secrets(&link.url), failure.cause);
        transaction.note_error(source, &error, Time::now()).await?;

        // The wait binds all that we ask of that server, perhaps the index too.
        if let Some(wait) = failure.asked_wait {
            let until = Time::now() + wait;
            let server = server_of(&link.url);
            transaction.postpone_links(source, &server, until).await?;
            if server == server_of(self.current_url(&polled.state)) {
                transaction.save_poll(source, &polled.state, Some(polled.next_poll.max(until))).await?;
            }
        }

        let is_given_up = failure.is_gone || link.attempts + 1 >= MOST_ATTEMPTS;
        let state = if is_given_up { LinkState::Done } else { LinkState::Waiting };
        transaction.note_link_attempt(source, link, state).await?;
        renewal.commit().await
    }
}

/// What all URLs of this one's server start with.
fn server_of(url: &str) -> String {
    origin_of(url).unwrap_or_default() + "/"
}
