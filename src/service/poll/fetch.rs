//! One polite GET: conditional, bounded in time and size, with its redirects followed one by one.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;
use reqwest::header::{
    ACCEPT, CONTENT_TYPE, ETAG, HeaderName, IF_MODIFIED_SINCE, IF_NONE_MATCH, LAST_MODIFIED, LOCATION,
};
use reqwest::{Method, Response};
use tokio::sync::Semaphore;
use url::Url;

use crate::model::Time;
use crate::outbound::{Outbound, SendError, host_of, retry_after};
use crate::service::Settings;

const MOST_REDIRECTS: usize = 5;
const AT_ONCE_FOR_A_HOST: usize = 4;
/// A slow reply gives up its host's turn after this, so that it delays no other source there.
const LONGEST_TURN: Duration = Duration::from_secs(1);

pub struct Fetcher {
    outbound: Outbound,
    timeout: Duration,
    max_bytes: usize,
    hosts: Mutex<HashMap<String, Arc<Semaphore>>>,
}

pub struct Request<'a> {
    pub url: &'a str,
    /// They may hold a key, so they go only to the origin of `home`.
    pub headers: &'a BTreeMap<String, String>,
    pub home: &'a str,
    pub etag: Option<&'a str>,
    pub last_modified: Option<&'a str>,
}

pub struct Reply {
    /// `None` if it is not modified.
    pub body: Option<Vec<u8>>,
    pub charset: Option<String>,
    pub etag: Option<String>,
    pub last_modified: Option<String>,
    /// Where it came from, and whether every redirect on the way there was permanent.
    pub url: Url,
    pub has_moved: bool,
}

#[derive(Debug, Default)]
pub struct Failure {
    pub cause: String,
    pub is_gone: bool,
    pub wait: Option<Duration>,
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self { cause, ..Self::default() }
    }
}

impl From<SendError> for Failure {
    fn from(error: SendError) -> Self {
        error.to_string().into()
    }
}

/// The `charset` parameter of a Content-Type.
pub fn charset_of(content_type: &str) -> Option<String> {
    let parameters = content_type.split(';').skip(1).filter_map(|parameter| parameter.split_once('='));
    parameters
        .filter(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))
        .map(|(_, value)| value.trim().trim_matches(['"', '\'']).to_owned())
        .find(|value| !value.is_empty())
}

impl Fetcher {
    pub fn new(settings: &Settings) -> reqwest::Result<Self> {
        let outbound = Outbound::new(settings.reach, &settings.contact, settings.fetch_timeout)?;
        Ok(Self {
            outbound,
            timeout: settings.fetch_timeout,
            max_bytes: settings.reading.max_bytes,
            hosts: Mutex::default(),
        })
    }

    pub async fn fetch(&self, request: Request<'_>) -> Result<Reply, Failure> {
        let host = {
            let mut hosts = self.hosts.lock();
            hosts.retain(|_, host| Arc::strong_count(host) > 1);
            Arc::clone(
                hosts.entry(host_of(request.url)).or_insert_with(|| Arc::new(Semaphore::new(AT_ONCE_FOR_A_HOST))),
            )
        };
        let turn = host.acquire_owned().await;
        let hold_turn = async move {
            tokio::time::sleep(LONGEST_TURN).await;
            drop(turn);
            tokio::time::sleep(self.timeout.saturating_sub(LONGEST_TURN)).await;
        };
        tokio::select! {
            reply = self.follow(request) => reply,
            () = hold_turn => Err(format!("the request timed out after {} seconds", self.timeout.as_secs()).into()),
        }
    }

    async fn follow(&self, request: Request<'_>) -> Result<Reply, Failure> {
        let home = Url::parse(request.home).map(|home| home.origin()).ok();
        let (mut url, mut is_permanent) =
            (Url::parse(request.url).map_err(|error| format!("not a URL: {error}"))?, true);
        for hop in 0..=MOST_REDIRECTS {
            let mut headers = reqwest::header::HeaderMap::new();
            let standard = [
                (ACCEPT, Some("application/xml, text/xml, application/atom+xml, application/rss+xml, */*;q=0.5")),
                (IF_NONE_MATCH, request.etag),
                (IF_MODIFIED_SINCE, request.last_modified),
            ];
            let own = request
                .headers
                .iter()
                .filter(|_| home == Some(url.origin()))
                .filter_map(|(name, value)| Some((HeaderName::try_from(name).ok()?, Some(&**value))));
            for (name, value) in standard.into_iter().chain(own) {
                if let Some(Ok(value)) = value.map(str::parse) {
                    headers.insert(name, value);
                }
            }
            let response = self
                .outbound
                .request(Method::GET, url.as_str())?
                .headers(headers)
                .send()
                .await
                .map_err(SendError::from)?;
            let status = response.status().as_u16();
            if !matches!(status, 301 | 302 | 303 | 307 | 308) {
                return self.read(response, url, is_permanent && hop > 0).await;
            }
            let target = header(&response, LOCATION)
                .and_then(|location| url.join(&location).ok())
                .filter(|url| matches!(url.scheme(), "http" | "https"));
            url = target.ok_or_else(|| format!("HTTP {status} without an http or https Location"))?;
            is_permanent &= matches!(status, 301 | 308);
        }
        Err(format!("more redirects than the limit of {MOST_REDIRECTS}").into())
    }

    async fn read(&self, mut response: Response, url: Url, has_moved: bool) -> Result<Reply, Failure> {
        let status = response.status();
        if !status.is_success() && status != 304 {
            return Err(Failure {
                cause: format!("HTTP {status}"),
                is_gone: status == 410,
                wait: retry_after(response.headers(), Time::now()),
            });
        }
        let charset = header(&response, CONTENT_TYPE).as_deref().and_then(charset_of);
        let (etag, last_modified, mut body) = (header(&response, ETAG), header(&response, LAST_MODIFIED), Vec::new());
        // Chunks come decompressed, so the limit counts what they expand to.
        while let Some(chunk) = response.chunk().await.map_err(SendError::from)? {
            if body.len() + chunk.len() > self.max_bytes {
                return Err(format!("the reply is over the size limit of {} bytes", self.max_bytes).into());
            }
            body.extend_from_slice(&chunk);
        }
        Ok(Reply { body: (status != 304).then_some(body), charset, etag, last_modified, url, has_moved })
    }
}

fn header(response: &Response, name: HeaderName) -> Option<String> {
    response.headers().get(name)?.to_str().ok().map(str::to_owned)
}
