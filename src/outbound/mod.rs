//! HTTP requests to addresses that strangers chose. Private addresses are refused when connecting, so neither a
//! redirect nor a name that changes its answer gets around the rule.

mod connections;
mod proxy;

use std::error::Error as StdError;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use connections::Connections;
pub use connections::MOST_MULTIPLEXED;
pub use proxy::Proxy;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use reqwest::header::{HeaderMap, RETRY_AFTER};
use reqwest::{Certificate, Client, Method, RequestBuilder, Response};
use url::{Host, Position, Url};

use crate::error::Error;
use crate::model::{DAY, Time};
use crate::profile::address::{is_public, names_private_host, without_secrets};
use crate::profile::shape::Conversion;

const LONGEST_CONNECT: Duration = Duration::from_secs(10);
const LONGEST_RETRY_AFTER: Duration = DAY;
/// How the client puts it when the bridge to the proxy gives no connection. Its type is private.
const BRIDGE_FAILURE: &str = "error connecting to socks proxy";
/// And when the proxy itself is at fault.
const PROXY_FAILURE: &str = "general server failure";

/// What the operator's network asks of requests that leave it.
#[derive(Clone)]
pub struct Network {
    pub proxy: Option<Proxy>,
    /// They are trusted beside the system's.
    pub authorities: Vec<Certificate>,
}

/// Which addresses requests may go to.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    PublicOnly,
    Anywhere,
}

impl Reach {
    /// Refuses at once what would be refused when connecting, as far as the URL shows it.
    pub fn check(self, url: &Url) -> Result<(), Error> {
        if self == Self::PublicOnly && names_private_host(url) {
            return Err(Error::Invalid(format!("{} is refused: {PrivateTarget}", without_secrets(url.as_str()))));
        }
        Ok(())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the address is loopback, private or link-local, which takes --allow-private-targets")]
struct PrivateTarget;

/// Why a request got no reply. It never holds the URL, which may be a secret.
#[derive(Debug, thiserror::Error)]
pub enum SendError {
    /// Our own rule stopped it, so trying again is no use.
    #[error("{0}")]
    Refused(String),
    /// It was not sent.
    #[error("{0}")]
    Failed(String),
    /// It may have arrived.
    #[error("{0}")]
    Unanswered(String),
    /// No request to anywhere would pass.
    #[error("{0}")]
    ProxyDown(String),
}

impl From<reqwest::Error> for SendError {
    fn from(error: reqwest::Error) -> Self {
        let causes: Vec<_> = std::iter::successors(error.source(), |&cause| cause.source()).collect();
        if causes.iter().any(|cause| cause.is::<PrivateTarget>()) {
            return PrivateTarget.into();
        }
        let cause = match causes.last() {
            _ if error.is_timeout() => "the request timed out".into(),
            _ if causes.iter().any(|cause| cause.to_string() == BRIDGE_FAILURE) => {
                "the outbound proxy made no connection".into()
            }
            Some(innermost) => innermost.to_string(),
            None => "the request failed".into(),
        };
        if causes.iter().any(|cause| cause.to_string().contains(PROXY_FAILURE)) {
            return Self::ProxyDown(cause);
        }
        if error.is_builder() {
            return Self::Refused(cause);
        }
        if error.is_connect() { Self::Failed(cause) } else { Self::Unanswered(cause) }
    }
}

impl From<PrivateTarget> for SendError {
    fn from(refusal: PrivateTarget) -> Self {
        Self::Refused(refusal.to_string())
    }
}

/// Gives only addresses within reach.
struct Resolver {
    reach: Reach,
    is_for_a_proxy: bool,
}

impl Resolve for Resolver {
    fn resolve(&self, name: Name) -> Resolving {
        let Self { reach, is_for_a_proxy } = *self;
        Box::pin(async move {
            // For a proxy, literal addresses come here too.
            let found = tokio::net::lookup_host((name.as_str().trim_matches(['[', ']']), 0)).await?;
            let mut allowed: Vec<_> = found.filter(|found| reach == Reach::Anywhere || is_public(found.ip())).collect();
            if allowed.is_empty() {
                return Err(PrivateTarget.into());
            }
            if is_for_a_proxy {
                // It gets only the first, and may have no IPv6.
                allowed.sort_by_key(SocketAddr::is_ipv6);
            }
            Ok(Box::new(allowed.into_iter()) as Addrs)
        })
    }
}

/// A URL that a request may be made to, as far as it shows.
pub struct Target(Url);

impl Target {
    pub fn url(&self) -> &Url {
        &self.0
    }
}

/// Clones share their connections.
#[derive(Clone)]
pub struct Outbound {
    connections: Arc<Connections>,
    reach: Reach,
}

impl Outbound {
    /// It follows no redirects, and takes no proxy from the environment. `timeout` covers a whole exchange.
    pub fn new(reach: Reach, network: &Network, contact: &str, timeout: Duration) -> anyhow::Result<Self> {
        let proxy = network.proxy.as_ref().map(|proxy| proxy.bridge(LONGEST_CONNECT)).transpose()?;
        let authorities = network.authorities.clone();
        let user_agent = format!("Tidings/{} (+{contact})", env!("CARGO_PKG_VERSION"));
        let configure = move || {
            let builder = Client::builder()
                .no_proxy()
                .dns_resolver(Arc::new(Resolver { reach, is_for_a_proxy: proxy.is_some() }))
                .tls_certs_merge(authorities.clone())
                .redirect(reqwest::redirect::Policy::none())
                .timeout(timeout)
                .connect_timeout(timeout.min(LONGEST_CONNECT))
                .user_agent(&user_agent);
            match &proxy {
                Some(proxy) => builder.proxy(proxy.clone()),
                None => builder,
            }
        };
        Ok(Self { connections: Arc::new(Connections::new(Box::new(configure))?), reach })
    }

    /// For a request that may be one of many to its host.
    pub async fn send(&self, request: RequestBuilder) -> Result<Response, SendError> {
        Ok(self.connections.send(request.build()?).await?)
    }

    /// Whether it is known to take [`MOST_MULTIPLEXED`] requests on a few connections.
    pub fn multiplexes(&self, host: &str) -> bool {
        self.connections.multiplexes(host)
    }

    /// [`Reach::check`], for a URL that was read before.
    pub fn check(&self, url: &str) -> Result<(), Error> {
        Url::parse(url).map_or(Ok(()), |url| self.reach.check(&url))
    }

    pub fn request(&self, method: Method, url: &str) -> Result<RequestBuilder, SendError> {
        Ok(self.request_to(method, self.target(url)?))
    }

    pub fn request_to(&self, method: Method, Target(url): Target) -> RequestBuilder {
        self.connections.usual.request(method, url)
    }

    pub fn target(&self, url: &str) -> Result<Target, SendError> {
        let url = Url::parse(url).map_err(|error| SendError::Refused(format!("not a URL: {error}")))?;
        // A literal address is not resolved, so the resolver would never see it.
        let is_literal = matches!(url.host(), Some(Host::Ipv4(_) | Host::Ipv6(_)));
        if self.reach == Reach::PublicOnly && is_literal && names_private_host(&url) {
            return Err(PrivateTarget.into());
        }
        Ok(Target(url))
    }
}

/// How long a reply asks us to wait, as seconds or as a date, up to a day.
pub fn retry_after(headers: &HeaderMap, now: Time) -> Option<Duration> {
    let value = headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    let wait = match value.parse() {
        Ok(seconds) => Duration::from_secs(seconds),
        Err(_) => {
            let seconds_since_1970 = Conversion::Date.to_number(value)?;
            Time::from_millis((seconds_since_1970 * 1000.0) as i64).since(now)
        }
    };
    Some(wait.min(LONGEST_RETRY_AFTER))
}

pub fn host_and_port(url: &Url) -> &str {
    &url[Position::BeforeHost..Position::AfterPort]
}

/// The same, for a URL that is still to be read.
pub fn host_of(url: &str) -> String {
    Url::parse(url).map(|url| host_and_port(&url).to_owned()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date_and_is_capped() {
        let now = Time::from_millis(784_111_770_000);
        let wait = |value: &str| retry_after(&HeaderMap::from_iter([(RETRY_AFTER, value.parse().unwrap())]), now);
        assert_eq!(wait("120"), Some(Duration::from_secs(120)));
        assert_eq!(wait("Sun, 06 Nov 1994 08:49:37 GMT"), Some(Duration::from_secs(7)));
        assert_eq!(wait("Sun, 06 Nov 1994 08:00:00 GMT"), Some(Duration::ZERO));
        assert_eq!(wait("99999999999999999"), Some(LONGEST_RETRY_AFTER));
        assert_eq!(wait("soon"), None);
    }

    #[test]
    fn a_host_has_its_port_and_no_credentials() {
        assert_eq!(host_of("https://user:pass@example.org:8443/a?b#c"), "example.org:8443");
        assert_eq!(host_of("https://example.org/a@b"), "example.org");
        assert_eq!(host_of("http://[::1]:80/"), "[::1]");
    }
}
