//! Keeps a polled source subscribed at its WebSub hub. It is a part of each poll, so one node does it, under the lease.
//!
//! A renewal brings the next poll forward. A subscription that is no longer wanted is only forgotten: its hub then gets
//! 410, and its lease runs out.

use std::time::Duration;

use reqwest::{Method, StatusCode};
use url::Url;

use super::lease::{Lease, Stop};
use super::response::location;
use super::source::{Poll, Polled};
use crate::ingest::kind::HubChoice;
use crate::model::{DAY, Time};
use crate::outbound::SendError;
use crate::profile::address::{names_private_host, web_url};
use crate::secret;
use crate::store::Store;
use crate::store::hubs::{HubState, HubSubscription};
use crate::store::sources::{PollState, Source};

const WANTED_LEASE: Duration = DAY.saturating_mul(7);
/// After a request that is not verified. It triples each time.
const FIRST_WAIT: Duration = Duration::from_secs(5);
const LONGEST_WAIT: Duration = Duration::from_hours(6);
const MOST_REDIRECTS: usize = 3;

/// For before a poll fetches. Says whether its hub has shown that it pushes, and is still to.
pub async fn begin_poll(store: &Store, lease: &Lease, source: &Source) -> Result<bool, Stop> {
    let Some(HubSubscription { state, .. }) = store.read().await?.hub_subscription(source.id).await? else {
        return Ok(false);
    };
    if state.wants_poll {
        change(lease, source, |state| state.wants_poll = false).await?;
    }
    Ok(state.last_push.is_some() && state.lease_at(Time::now()).is_some())
}

async fn change(lease: &Lease, source: &Source, change: impl FnOnce(&mut HubState)) -> Result<(), Stop> {
    let mut renewal = lease.renew().await?;
    if let Some(mut subscription) = renewal.transaction.hub_subscription(source.id).await? {
        change(&mut subscription.state);
        renewal.transaction.save_hub_subscription(&subscription).await?;
    }
    renewal.commit().await
}

impl Poll<'_> {
    /// For after all else, since only then does the time of the next poll stand.
    pub async fn keep_subscribed(&self, polled: &Polled, public_url: &str) -> Result<(), Stop> {
        let source = self.source.id;
        let wanted = self.wanted(&polled.state);
        if wanted.is_none() && self.store.read().await?.hub_subscription(source).await?.is_none() {
            return Ok(());
        }

        let mut renewal = self.lease.renew().await?;
        let Some(wanted) = wanted else {
            renewal.transaction.delete_hub_subscription(source).await?;
            return renewal.commit().await;
        };
        let is_wanted = |known: &HubSubscription| known.state.hub == wanted.hub && known.state.topic == wanted.topic;
        let known = renewal.transaction.hub_subscription(source).await?.filter(is_wanted);
        let mut subscription = known.unwrap_or_else(|| HubSubscription {
            source,
            callback: secret::new_token(),
            state: HubState { secret: secret::new_token(), ..wanted },
        });

        // A hub may verify before it answers, so the request is stored first.
        let now = Time::now();
        let is_due = take_turn(&mut subscription.state, public_url, now);
        renewal.transaction.save_hub_subscription(&subscription).await?;
        if let Some(latest) = next_concern(&subscription.state, now).filter(|_| !polled.has_failed) {
            renewal.transaction.hasten_poll(source, latest).await?;
        }
        renewal.commit().await?;

        if is_due && let Err(cause) = self.subscribe(&subscription, public_url).await {
            tracing::warn!(source = self.source.name, cause, "its hub took no subscription, so it is only polled");
            change(self.lease, self.source, |state| state.error = Some(cause)).await?;
        }
        Ok(())
    }

    fn wanted(&self, state: &PollState) -> Option<HubState> {
        // Until a fetch has succeeded, its topic is not known.
        state.last_body.hash.as_ref()?;
        let hub = match &self.polling.hub {
            HubChoice::Given(hub) => hub.clone(),
            HubChoice::Named => with_tls(state.hub.as_ref()?)?,
            HubChoice::None => return None,
        };
        let topic = without_login(state.topic.as_deref().unwrap_or_else(|| self.current_url(state)));
        Some(HubState { hub, topic, ..HubState::default() })
    }

    /// The error is the cause.
    async fn subscribe(&self, subscription: &HubSubscription, public_url: &str) -> Result<(), String> {
        let HubSubscription { callback, state, .. } = subscription;
        let form = [
            ("hub.mode", "subscribe"),
            ("hub.topic", &state.topic),
            ("hub.callback", &format!("{public_url}/websub/{callback}")),
            ("hub.secret", &state.secret),
            ("hub.lease_seconds", &WANTED_LEASE.as_secs().to_string()),
        ];

        let mut url = state.hub.clone();
        for _ in 0..=MOST_REDIRECTS {
            let post = async {
                self.fetcher.outbound.request(Method::POST, &url)?.form(&form).send().await.map_err(SendError::from)
            };
            let response = post.await.map_err(|error| error.to_string())?;
            let status = response.status();
            if status.is_success() {
                return Ok(());
            }
            let keeps_the_body = matches!(status, StatusCode::TEMPORARY_REDIRECT | StatusCode::PERMANENT_REDIRECT);
            let next = location(response.headers()).filter(|_| keeps_the_body);
            let next = next.and_then(|next| with_tls(response.url().join(&next).ok()?.as_str()));
            url = next.ok_or_else(|| format!("the hub answered HTTP {status}"))?;
        }
        Err(format!("the hub redirects more often than the limit of {MOST_REDIRECTS}"))
    }
}

/// Says whether to send a request now, and counts it.
fn take_turn(state: &mut HubState, public_url: &str, now: Time) -> bool {
    let is_private = |url: &str| Url::parse(url).is_ok_and(|url| names_private_host(&url));
    if is_private(public_url) && !is_private(&state.hub) {
        state.error = Some(format!("the hub cannot reach {public_url}; set --public-url"));
        return false;
    }
    if state.next_request > Some(now) {
        return false;
    }
    if state.unanswered > 0 && state.error.is_none() {
        state.error = Some(format!("the hub has not verified the subscription; can it reach {public_url}?"));
    }
    state.next_request = Some(now + FIRST_WAIT.saturating_mul(3u32.saturating_pow(state.unanswered)).min(LONGEST_WAIT));
    state.unanswered = state.unanswered.saturating_add(1);
    true
}

/// When the source must be polled again for its hub's sake.
fn next_concern(state: &HubState, now: Time) -> Option<Time> {
    if state.wants_poll {
        return Some(now);
    }
    let lease_end = state.lease_at(now)?;
    Some(state.next_request.filter(|&next| next > now).map_or(lease_end, |next| next.min(lease_end)))
}

/// Many feeds name their hubs by `http`. Whoever read the secret on its way could send anything in the feed's name.
fn with_tls(hub: &str) -> Option<String> {
    let url = web_url(hub).or_else(|_| web_url(&hub.replacen("http:", "https:", 1)));
    url.ok().map(String::from)
}

fn without_login(topic: &str) -> String {
    let Some(mut url) = Url::parse(topic).ok().filter(|url| url.authority().contains('@')) else {
        return topic.to_owned();
    };
    // These fail only for a URL without a host.
    _ = url.set_username("");
    _ = url.set_password(None);
    url.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hub_beyond_the_local_network_gets_the_secret_only_by_tls() {
        assert_eq!(with_tls("http://hub.example.org/a").unwrap(), "https://hub.example.org/a");
        assert_eq!(with_tls("http://127.0.0.1:81/").unwrap(), "http://127.0.0.1:81/");
    }

    #[test]
    fn a_public_hub_is_not_asked_to_call_a_private_address() {
        let mut state = HubState { hub: "https://hub.example.org/".into(), ..HubState::default() };
        assert!(!take_turn(&mut state, "http://127.0.0.1:8080", Time::EPOCH));
        assert!(state.error.take().unwrap().contains("--public-url"));

        let asks_at = |seconds: i64| take_turn(&mut state, "https://t.example.org", Time::from_millis(seconds * 1000));
        assert_eq!([0, 4, 5, 19, 20].map(asks_at), [true, false, true, false, true]);
    }
}
