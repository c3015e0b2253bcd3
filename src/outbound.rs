//! HTTP requests to addresses that strangers chose. Private addresses are refused when connecting, so neither a
//! redirect nor a name that changes its answer gets around the rule.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use reqwest::header::{HeaderMap, RETRY_AFTER};
use reqwest::{Client, Method, RequestBuilder, Response};
use url::{Host, Url};

use crate::profile::address::is_public;
use crate::profile::shape::Conversion;
use crate::store::Millis;

const LONGEST_RETRY_AFTER: Millis = 24 * 3_600_000;

#[derive(Debug, thiserror::Error)]
#[error("the address is loopback, private or link-local, which takes --allow-private-targets")]
pub struct PrivateTarget;

#[derive(Debug)]
pub struct SendError {
    pub cause: String,
    /// Our own rule stopped it, so trying again is no use.
    pub is_refusal: bool,
}

impl From<reqwest::Error> for SendError {
    fn from(error: reqwest::Error) -> Self {
        let mut causes = std::iter::successors(Some(&error as &(dyn Error + 'static)), |&cause| cause.source());
        if causes.clone().any(<dyn Error>::is::<PrivateTarget>) {
            return PrivateTarget.into();
        }
        // The outermost message holds the URL, which may be a secret.
        let cause = causes.by_ref().skip(1).last().map_or_else(|| "the request failed".into(), ToString::to_string);
        Self {
            cause: if error.is_timeout() { "the request timed out".into() } else { cause },
            is_refusal: error.is_builder(),
        }
    }
}

impl From<PrivateTarget> for SendError {
    fn from(refusal: PrivateTarget) -> Self {
        Self { cause: refusal.to_string(), is_refusal: true }
    }
}

struct PublicOnly;

impl Resolve for PublicOnly {
    fn resolve(&self, name: Name) -> Resolving {
        Box::pin(async move {
            let public: Vec<_> =
                tokio::net::lookup_host((name.as_str(), 0)).await?.filter(|address| is_public(address.ip())).collect();
            if public.is_empty() { Err(PrivateTarget.into()) } else { Ok(Box::new(public.into_iter()) as Addrs) }
        })
    }
}

pub struct Outbound {
    client: Client,
    allow_private: bool,
}

impl Outbound {
    /// It follows no redirects and uses no proxy. `timeout` covers a whole exchange.
    pub fn new(allow_private: bool, contact: &str, timeout: Duration) -> reqwest::Result<Self> {
        let builder = Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .timeout(timeout)
            .connect_timeout(timeout.min(Duration::from_secs(10)))
            .user_agent(format!("Tidings/{} (+{contact})", env!("CARGO_PKG_VERSION")));
        let builder = if allow_private { builder } else { builder.dns_resolver(Arc::new(PublicOnly)) };
        Ok(Self { client: builder.build()?, allow_private })
    }

    pub fn request(&self, method: Method, url: &str) -> Result<RequestBuilder, SendError> {
        let url =
            Url::parse(url).map_err(|error| SendError { cause: format!("not a URL: {error}"), is_refusal: true })?;
        // A literal address is not resolved, so the resolver would never see it.
        let is_private = match url.host() {
            Some(Host::Ipv4(ip)) => !is_public(ip.into()),
            Some(Host::Ipv6(ip)) => !is_public(ip.into()),
            _ => false,
        };
        if is_private && !self.allow_private { Err(PrivateTarget.into()) } else { Ok(self.client.request(method, url)) }
    }

    pub async fn post(
        &self,
        url: &str,
        prepare: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Response, SendError> {
        Ok(prepare(self.request(Method::POST, url)?).send().await?)
    }
}

/// How long a reply asks us to wait, as seconds or as a date, up to a day.
pub fn retry_after(headers: &HeaderMap, now: Millis) -> Option<Millis> {
    let value = headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    let wait = value
        .parse::<u64>()
        .map(|seconds| seconds as f64 * 1000.0)
        .ok()
        .or_else(|| Some(Conversion::Date.to_number(value)? * 1000.0 - now as f64))?;
    Some((wait as Millis).clamp(0, LONGEST_RETRY_AFTER))
}

/// A URL's host and port.
pub fn host_of(url: &str) -> &str {
    let authority =
        url.split_once("://").map_or(url, |(_, rest)| rest).split(['/', '?', '#']).next().unwrap_or_default();
    authority.rsplit('@').next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date_and_is_capped() {
        let wait =
            |value: &str| retry_after(&HeaderMap::from_iter([(RETRY_AFTER, value.parse().unwrap())]), 784_111_770_000);
        assert_eq!(wait("120"), Some(120_000));
        assert_eq!(wait("Sun, 06 Nov 1994 08:49:37 GMT"), Some(7000));
        assert_eq!(wait("Sun, 06 Nov 1994 08:00:00 GMT"), Some(0));
        assert_eq!(wait("99999999999999999"), Some(LONGEST_RETRY_AFTER));
        assert_eq!(wait("soon"), None);
    }
}
