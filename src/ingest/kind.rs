//! How a source gets its documents. Its stored settings are one flat list; this says which of them go together.

use std::collections::BTreeMap;
use std::time::Duration;

use reqwest::header::{HeaderName, HeaderValue};
use url::Url;

use crate::error::{Error, Result};
use crate::outbound::Reach;
use crate::profile::address::web_url;
use crate::store::sources::{PollState, SourceSettings};

const DEFAULT_POLL_SECONDS: u32 = 300;
/// Servers ask for days and years, often by accident.
const LONGEST_ASKED_INTERVAL: Duration = Duration::from_hours(1);
const SAFETY_NET_INTERVAL: Duration = Duration::from_mins(30);
pub(super) const LONGEST_TITLE: usize = 200;
const MOST_EVENT_URLS: usize = 8;

/// Publishers may send to a source of any kind.
pub enum SourceKind {
    /// Nothing comes but what they send.
    Published,
    Polled(Polling),
}

pub struct Polling {
    /// As the operator gave it.
    pub url: String,
    pub event_urls: Vec<String>,
    /// The operator's own, which nothing lengthens.
    given_interval: Option<Duration>,
    /// They may hold a key, so they go only to the origin of `url`.
    pub headers: BTreeMap<String, String>,
    /// Whether it is an index, each of whose new entries links to an event.
    pub follows_links: bool,
    pub hub: HubChoice,
}

#[derive(PartialEq)]
pub enum HubChoice {
    /// Whichever the feed names, if any.
    Named,
    Given(String),
    None,
}

impl HubChoice {
    fn of(settings: &SourceSettings) -> Self {
        match &settings.hub {
            _ if settings.websub == Some(false) => Self::None,
            Some(hub) => Self::Given(hub.clone()),
            None => Self::Named,
        }
    }
}

impl Polling {
    /// Its server may ask for more than the default, and a working hub allows more, unless that would delay its `event_urls` too.
    pub fn interval(&self, state: &PollState) -> Duration {
        let default = Duration::from_secs(DEFAULT_POLL_SECONDS.into());
        let asked = Duration::from_secs(state.ttl_seconds.max(state.fresh_seconds));
        match self.given_interval {
            Some(given) => given,
            None if !self.event_urls.is_empty() => default,
            None if state.is_pushed && state.failures == 0 => asked.clamp(SAFETY_NET_INTERVAL, LONGEST_ASKED_INTERVAL),
            None => asked.clamp(default, LONGEST_ASKED_INTERVAL),
        }
    }
}

impl SourceKind {
    pub fn of(settings: &SourceSettings) -> Self {
        let Some(url) = &settings.url else { return Self::Published };
        Self::Polled(Polling {
            url: url.clone(),
            event_urls: settings.event_urls.clone(),
            given_interval: settings.poll_seconds.map(|seconds| Duration::from_secs(seconds.into())),
            headers: settings.headers.clone(),
            follows_links: settings.follow_links,
            hub: HubChoice::of(settings),
        })
    }

    /// The kind of settings that an operator gives, if they make sense together.
    pub(super) fn checked(settings: &SourceSettings, reach: Reach) -> Result<Self> {
        check_values(settings)?;
        let kind = Self::of(settings);
        match &kind {
            Self::Published => {
                if settings.poll_seconds.is_some() || settings.follow_links || !settings.headers.is_empty() {
                    return Err(Error::in_field("url", "poll_seconds, headers and follow_links need a url"));
                }
                if !settings.event_urls.is_empty() {
                    return Err(Error::in_field("url", "event_urls need a url"));
                }
                if settings.hub.is_some() {
                    return Err(Error::in_field("url", "a hub needs a url"));
                }
            }
            Self::Polled(polling) => {
                check_url(polling, reach).map_err(|error| Error::in_field("url", error))?;
                check_event_urls(polling, reach).map_err(|error| Error::in_field("event_urls", error))?;
                if let Some(hub) = &settings.hub {
                    check_hub(hub, reach).map_err(|error| Error::in_field("hub", error))?;
                }
            }
        }
        Ok(kind)
    }

    /// `None` if the poller leaves it alone.
    pub fn polling(self) -> Option<Polling> {
        match self {
            Self::Published => None,
            Self::Polled(polling) => Some(polling),
        }
    }
}

pub(super) fn is_http(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

fn check_url(polling: &Polling, reach: Reach) -> Result<()> {
    let url = Url::parse(&polling.url).ok().filter(is_http);
    reach.check(&url.ok_or_else(|| Error::invalid("url must be an http or https URL"))?)
}

fn check_hub(hub: &str, reach: Reach) -> Result<()> {
    reach.check(&web_url(hub).map_err(|cause| Error::Invalid(format!("the hub is refused: {cause}")))?)
}

fn check_event_urls(Polling { url, event_urls, .. }: &Polling, reach: Reach) -> Result<()> {
    if event_urls.len() > MOST_EVENT_URLS {
        return Err(Error::Invalid(format!("there are more event_urls than the limit of {MOST_EVENT_URLS}")));
    }
    for (index, event_url) in event_urls.iter().enumerate() {
        if event_url == url || event_urls[..index].contains(event_url) {
            return Err(Error::invalid("a URL is given twice among url and event_urls"));
        }
        let parsed = Url::parse(event_url).ok().filter(is_http);
        reach.check(&parsed.ok_or_else(|| Error::invalid("each of event_urls must be an http or https URL"))?)?;
    }
    Ok(())
}

fn check_values(settings: &SourceSettings) -> Result<()> {
    if settings.title.as_ref().is_some_and(|title| title.chars().count() > LONGEST_TITLE) {
        return Err(Error::in_field(
            "title",
            format!("the title is longer than the limit of {LONGEST_TITLE} characters"),
        ));
    }
    for (name, value) in &settings.headers {
        if HeaderName::try_from(name).is_err() || HeaderValue::try_from(value).is_err() {
            return Err(Error::in_field(
                "headers",
                format!("the header {name:?} has a name or a value that HTTP does not allow"),
            ));
        }
    }
    if settings.poll_seconds == Some(0) {
        return Err(Error::in_field("poll_seconds", "poll_seconds must be at least 1"));
    }
    Ok(())
}
