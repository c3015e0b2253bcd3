//! One polite GET: conditional, bounded in time and size, with its redirects followed one by one.

use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;
use reqwest::header::{
    ACCEPT, ACCEPT_ENCODING, CONTENT_TYPE, ETAG, HeaderMap, HeaderName, IF_MODIFIED_SINCE, IF_NONE_MATCH,
    LAST_MODIFIED, LINK,
};
use reqwest::{Method, Response, StatusCode};
use tokio::sync::Semaphore;
use url::Url;

use super::response::{self, ACCEPTED_ENCODINGS, all_of, fresh_for, header, location};
use crate::format::hubs::HubLinks;
use crate::ingest::charset::charset_of;
use crate::ingest::intake::Received;
use crate::ingest::kind::{Polling, is_http};
use crate::model::Time;
use crate::outbound::{Outbound, SendError, host_of, retry_after};
use crate::secret;
use crate::store::last_body::LastBody;

const ACCEPTED_TYPES: &str = "application/xml, text/xml, application/atom+xml, application/rss+xml, */*;q=0.5";
const MOST_REDIRECTS: usize = 5;
const AT_ONCE_FOR_A_HOST: usize = 4;
/// After this, a slow reply no longer counts among its host's, so that it delays no other source there.
const SLOW: Duration = Duration::from_secs(1);

pub struct Fetcher {
    pub(super) outbound: Outbound,
    timeout: Duration,
    max_bytes: usize,
    hosts: Mutex<HashMap<String, Arc<Semaphore>>>,
}

/// What lets a server answer "not modified".
#[derive(Clone, Default)]
pub struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

impl From<&LastBody> for Validators {
    fn from(last: &LastBody) -> Self {
        Self { etag: last.etag.clone(), last_modified: last.last_modified.clone() }
    }
}

pub struct Target<'a> {
    pub url: &'a str,
    /// The URL that has moved to it, or else the same. Its user and password hold for all of its origin.
    pub declared: &'a str,
    pub validators: Validators,
}

impl<'a> Target<'a> {
    pub fn plain(url: &'a str) -> Self {
        Self { url, declared: url, validators: Validators::default() }
    }
}

pub struct Fetched {
    /// `None` if it is not modified, or the server has nothing to give.
    pub body: Option<Received>,
    pub validators: Validators,
    pub fresh_for: Duration,
    pub hub_links: HubLinks,
    /// Where it came from.
    pub url: Url,
    /// Whether redirects led there, all of them permanent.
    pub has_moved: bool,
}

impl Fetched {
    /// Gives the body unless it is the last one again. `last` must be kept only if that body proves good, so that
    /// validators never stand for one that was refused.
    pub fn take_new_body(&mut self, last: &mut LastBody) -> Option<Received> {
        let received = self.body.take()?;
        let hash = Some(secret::hash(&received.bytes));
        let is_new = hash != last.hash;
        let Validators { etag, last_modified } = self.validators.clone();
        *last = LastBody { etag, last_modified, hash };
        is_new.then_some(received)
    }
}

#[derive(Debug)]
pub struct Failure {
    pub cause: String,
    /// The server answered 410, and no temporary redirect led there.
    pub is_gone: bool,
    /// Its `Retry-After`.
    pub asked_wait: Option<Duration>,
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self { cause, is_gone: false, asked_wait: None }
    }
}

impl From<SendError> for Failure {
    fn from(error: SendError) -> Self {
        error.to_string().into()
    }
}

impl Fetcher {
    /// `timeout` is that of `outbound`.
    pub fn new(outbound: Outbound, timeout: Duration, max_bytes: usize) -> Self {
        Self { outbound, timeout, max_bytes, hosts: Mutex::default() }
    }

    /// The time limit covers all its redirects, and begins once the host is free.
    pub(super) async fn fetch(&self, target: &Target<'_>, source: &Polling) -> Result<Fetched, Failure> {
        let permit = self.host_of(target.url).acquire_owned().await;
        let time_limit = async move {
            tokio::time::sleep(SLOW).await;
            drop(permit);
            tokio::time::sleep(self.timeout.saturating_sub(SLOW)).await;
        };
        tokio::select! {
            fetched = self.follow_redirects(target, source) => fetched,
            () = time_limit => Err(format!("the request timed out after {} seconds", self.timeout.as_secs()).into()),
        }
    }

    fn host_of(&self, url: &str) -> Arc<Semaphore> {
        let mut hosts = self.hosts.lock();
        hosts.retain(|_, host| Arc::strong_count(host) > 1);
        Arc::clone(hosts.entry(host_of(url)).or_insert_with(|| Arc::new(Semaphore::new(AT_ONCE_FOR_A_HOST))))
    }

    async fn follow_redirects(&self, target: &Target<'_>, source: &Polling) -> Result<Fetched, Failure> {
        let mut url = Url::parse(target.url).map_err(|error| format!("not a URL: {error}"))?;
        let mut are_all_permanent = true;
        for redirects in 0..=MOST_REDIRECTS {
            let request =
                self.outbound.request(Method::GET, with_login(&url, [target.declared, &source.url]).as_str())?;
            let request = request.headers(headers(&url, source, &target.validators));
            let response = request.send().await.map_err(SendError::from)?;
            let status = response.status();
            if status.is_success() || status == StatusCode::NOT_MODIFIED {
                return self.read(response, url, redirects > 0 && are_all_permanent).await;
            }
            if !matches!(status.as_u16(), 301 | 302 | 303 | 307 | 308) {
                return Err(Failure {
                    cause: format!("HTTP {status}"),
                    is_gone: status == StatusCode::GONE && are_all_permanent,
                    asked_wait: retry_after(response.headers(), Time::now()),
                });
            }

            let next = location(response.headers()).and_then(|location| url.join(&location).ok()).filter(is_http);
            url = next.ok_or_else(|| format!("HTTP {} without an http or https Location", status.as_u16()))?;
            are_all_permanent &= matches!(status.as_u16(), 301 | 308);
        }
        Err(format!("more redirects than the limit of {MOST_REDIRECTS}").into())
    }

    async fn read(&self, response: Response, url: Url, has_moved: bool) -> Result<Fetched, Failure> {
        let headers = response.headers();
        let validators = Validators { etag: header(headers, ETAG), last_modified: header(headers, LAST_MODIFIED) };
        let fresh_for = fresh_for(headers);
        let hub_links = HubLinks::in_header(&all_of(headers, LINK));
        let charset = header(headers, CONTENT_TYPE).as_deref().and_then(charset_of);
        let body = match response.status() {
            StatusCode::NOT_MODIFIED | StatusCode::NO_CONTENT => None,
            _ => Some(Received { bytes: response::body(response, self.max_bytes).await?, charset }),
        };
        Ok(Fetched { body, validators, fresh_for, hub_links, url, has_moved })
    }
}

/// If it has no user and password, it gets those of the first declared URL of its origin that has some.
fn with_login(url: &Url, declared: [&str; 2]) -> Url {
    let has_login = |url: &Url| !url.username().is_empty() || url.password().is_some();
    let mut declared = declared.into_iter().filter_map(|declared| Url::parse(declared).ok());
    let mut url = url.clone();
    if !has_login(&url)
        && let Some(login) = declared.find(|declared| has_login(declared) && declared.origin() == url.origin())
    {
        // These fail only for a URL without a host.
        _ = url.set_username(login.username());
        _ = url.set_password(login.password());
    }
    url
}

/// The source's own headers take the place of ours.
fn headers(url: &Url, source: &Polling, known: &Validators) -> HeaderMap {
    let mut headers = HeaderMap::new();
    let mut set = |name: HeaderName, value: Option<&str>| {
        if let Some(Ok(value)) = value.map(str::parse) {
            headers.insert(name, value);
        }
    };
    set(ACCEPT, Some(ACCEPTED_TYPES));
    set(ACCEPT_ENCODING, Some(ACCEPTED_ENCODINGS));
    set(IF_NONE_MATCH, known.etag.as_deref());
    set(IF_MODIFIED_SINCE, known.last_modified.as_deref());

    if Url::parse(&source.url).is_ok_and(|declared| declared.origin() == url.origin()) {
        for (name, value) in &source.headers {
            if let Ok(name) = HeaderName::try_from(name) {
                set(name, Some(value));
            }
        }
    }
    headers
}
