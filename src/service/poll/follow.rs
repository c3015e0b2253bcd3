//! Fetches the documents that an index feed's new entries link to, and publishes each as an event.

use super::Poll;
use crate::model::{DocumentId, Time};
use crate::profile::address::without_secrets;
use crate::service::Result;
use crate::service::ingest::log;
use crate::store::Transaction;
use crate::store::documents::DocumentKind;
use crate::store::sources::PollState;

/// In one turn. Any others wait for the next.
const MOST_FETCHES: i64 = 500;
/// A link gets one attempt a turn, and is given up after so many.
const MOST_ATTEMPTS: i64 = 6;

impl Poll {
    /// It stops when the index is due again, so that slow links do not keep new entries from being seen.
    pub(super) async fn follow_links(&self, state: &PollState, next_poll: Time) -> Result<()> {
        let (id, name) = (self.source.id, &self.source.name);
        let links = self.service.store.read().await?.unfetched_links(id, Time::now(), MOST_FETCHES).await?;
        for link in links {
            // A full backlog is no fault of the link's, and costs it no attempt.
            self.service.check_room().await?;
            let outcome = match self.fetcher.fetch(self.request(&link.url)).await {
                Ok(reply) => self.accept(reply.body.unwrap_or_default(), reply.charset).await,
                Err(failure) => Err(failure),
            };
            let wait = outcome.as_ref().err().and_then(|failure| failure.wait);
            let save = async |conn: &mut Transaction, tick: DocumentId| {
                match &outcome {
                    Ok(document) => _ = log(conn, tick, name, &DocumentKind::EVENT, document).await?,
                    Err(failure) => {
                        conn.note_error(
                            id,
                            &format!("the linked document {} failed: {}", without_secrets(&link.url), failure.cause),
                            Time::now(),
                        )
                        .await?
                    }
                }
                if let Some(wait) = wait {
                    let server = server_of(&link.url);
                    conn.postpone_links(id, &server, Time::now() + wait).await?;
                    if server == server_of(self.url(state)) {
                        conn.save_poll(id, state, Some(next_poll.max(Time::now() + wait))).await?;
                    }
                }
                let is_done =
                    outcome.as_ref().err().is_none_or(|failure| failure.is_gone || link.attempts + 1 >= MOST_ATTEMPTS);
                Ok(conn.note_link_attempt(id, &link.hash, is_done).await?)
            };
            if !self.leased(outcome.is_ok(), save).await? || wait.is_some() || Time::now() > next_poll {
                break;
            }
        }
        Ok(())
    }
}

/// What all URLs of this one's server start with.
fn server_of(url: &str) -> String {
    url::Url::parse(url).map(|url| url.origin().ascii_serialization()).unwrap_or_default() + "/"
}
