//! One polite GET: conditional, bounded in time and size, with its redirects followed one by one.

use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;
use reqwest::header::{
    ACCEPT, CONTENT_TYPE, ETAG, HeaderMap, HeaderName, IF_MODIFIED_SINCE, IF_NONE_MATCH, LAST_MODIFIED, LOCATION,
};
use reqwest::{Method, Response, StatusCode};
use tokio::sync::Semaphore;
use url::Url;

use crate::ingest::charset::charset_of;
use crate::ingest::intake::Received;
use crate::ingest::kind::{Polling, is_http};
use crate::model::Time;
use crate::outbound::{Outbound, Reach, SendError, host_of, retry_after};

const ACCEPTED_TYPES: &str = "application/xml, text/xml, application/atom+xml, application/rss+xml, */*;q=0.5";
const MOST_REDIRECTS: usize = 5;
const AT_ONCE_FOR_A_HOST: usize = 4;
/// After this, a slow reply no longer counts among its host's, so that it delays no other source there.
const SLOW: Duration = Duration::from_secs(1);

pub struct Fetcher {
    outbound: Outbound,
    timeout: Duration,
    max_bytes: usize,
    hosts: Mutex<HashMap<String, Arc<Semaphore>>>,
}

/// What lets a server answer "not modified".
#[derive(Default)]
pub struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

pub struct Fetched {
    /// `None` if it is not modified.
    pub body: Option<Received>,
    pub validators: Validators,
    /// Where it came from.
    pub url: Url,
    /// Whether redirects led there, all of them permanent.
    pub has_moved: bool,
}

#[derive(Debug)]
pub struct Failure {
    pub cause: String,
    /// The server answered 410.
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
    pub fn new(reach: Reach, contact: &str, timeout: Duration, max_bytes: usize) -> reqwest::Result<Self> {
        Ok(Self { outbound: Outbound::new(reach, contact, timeout)?, timeout, max_bytes, hosts: Mutex::default() })
    }

    /// The time limit covers all its redirects, and begins once the host is free.
    pub(super) async fn fetch(&self, url: &str, source: &Polling, known: &Validators) -> Result<Fetched, Failure> {
        let permit = self.host_of(url).acquire_owned().await;
        let time_limit = async move {
            tokio::time::sleep(SLOW).await;
            drop(permit);
            tokio::time::sleep(self.timeout.saturating_sub(SLOW)).await;
        };
        tokio::select! {
            fetched = self.follow_redirects(url, source, known) => fetched,
            () = time_limit => Err(format!("the request timed out after {} seconds", self.timeout.as_secs()).into()),
        }
    }

    fn host_of(&self, url: &str) -> Arc<Semaphore> {
        let mut hosts = self.hosts.lock();
        hosts.retain(|_, host| Arc::strong_count(host) > 1);
        Arc::clone(hosts.entry(host_of(url)).or_insert_with(|| Arc::new(Semaphore::new(AT_ONCE_FOR_A_HOST))))
    }

    async fn follow_redirects(&self, url: &str, source: &Polling, known: &Validators) -> Result<Fetched, Failure> {
        let mut url = Url::parse(url).map_err(|error| format!("not a URL: {error}"))?;
        let mut are_all_permanent = true;
        for redirects in 0..=MOST_REDIRECTS {
            let request = self.outbound.request(Method::GET, url.as_str())?.headers(headers(&url, source, known));
            let response = request.send().await.map_err(SendError::from)?;
            let status = response.status().as_u16();
            if !matches!(status, 301 | 302 | 303 | 307 | 308) {
                let validators =
                    Validators { etag: header(&response, ETAG), last_modified: header(&response, LAST_MODIFIED) };
                let body = self.body(response).await?;
                return Ok(Fetched { body, validators, url, has_moved: redirects > 0 && are_all_permanent });
            }

            let target = header(&response, LOCATION).and_then(|location| url.join(&location).ok()).filter(is_http);
            url = target.ok_or_else(|| format!("HTTP {status} without an http or https Location"))?;
            are_all_permanent &= matches!(status, 301 | 308);
        }
        Err(format!("more redirects than the limit of {MOST_REDIRECTS}").into())
    }

    async fn body(&self, mut response: Response) -> Result<Option<Received>, Failure> {
        let status = response.status();
        if status == StatusCode::NOT_MODIFIED {
            return Ok(None);
        }
        if !status.is_success() {
            return Err(Failure {
                cause: format!("HTTP {status}"),
                is_gone: status == StatusCode::GONE,
                asked_wait: retry_after(response.headers(), Time::now()),
            });
        }

        let charset = header(&response, CONTENT_TYPE).as_deref().and_then(charset_of);
        let mut bytes = Vec::new();
        // Chunks come decompressed, so the limit counts what they expand to.
        while let Some(chunk) = response.chunk().await.map_err(SendError::from)? {
            if bytes.len() + chunk.len() > self.max_bytes {
                return Err(format!("the reply is over the size limit of {} bytes", self.max_bytes).into());
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(Some(Received { bytes, charset }))
    }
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

fn header(response: &Response, name: HeaderName) -> Option<String> {
    response.headers().get(name)?.to_str().ok().map(str::to_owned)
}
