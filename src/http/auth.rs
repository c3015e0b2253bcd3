//! Who is asking, whether they may, and how often. Handlers receive only callers of the role that they name.

use std::net::{IpAddr, Ipv6Addr};
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, Ordering};

use actix_web::dev::Payload;
use actix_web::http::{StatusCode, header};
use actix_web::{FromRequest, HttpRequest};
use futures_util::future::LocalBoxFuture;
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};

use super::Shared;
use super::problem::Problem;
use crate::model::SubscriberId;
use crate::secret;
use crate::store::tokens::Grant;

/// The operator's rules on access.
pub struct Access {
    pub admin_token: Option<String>,
    pub is_signup_open: bool,
    /// 0 is no limit.
    pub signups_an_hour: u32,
    pub requests_a_minute: u32,
    /// Take the client's address from the last entry of X-Forwarded-For.
    pub is_behind_proxy: bool,
}

struct Limiter<K: std::hash::Hash + Eq + Clone> {
    limiter: Option<DefaultKeyedRateLimiter<K>>,
    described: String,
    calls: AtomicU32,
}

impl<K: std::hash::Hash + Eq + Clone> Limiter<K> {
    fn new(most: u32, quota: fn(NonZeroU32) -> Quota, what: &str) -> Self {
        let limiter = NonZeroU32::new(most.min(10_000_000)).map(|most| RateLimiter::keyed(quota(most)));
        Self { limiter, described: format!("over the rate limit of {most} {what}"), calls: AtomicU32::new(0) }
    }

    fn check(&self, key: &K) -> Result<(), Problem> {
        let Some(limiter) = &self.limiter else { return Ok(()) };
        if self.calls.fetch_add(1, Ordering::Relaxed).is_multiple_of(10_000) {
            limiter.retain_recent();
        }
        limiter.check_key(key).map_err(|refusal| {
            Problem::new(StatusCode::TOO_MANY_REQUESTS, &self.described)
                .retry_after(refusal.wait_time_from(limiter.clock().now()).as_secs() + 1)
        })
    }
}

pub struct Gate {
    admin_hash: Option<String>,
    pub is_signup_open: bool,
    is_behind_proxy: bool,
    signups: Limiter<IpAddr>,
    requests: Limiter<SubscriberId>,
}

impl Gate {
    pub fn new(access: Access) -> Self {
        Self {
            admin_hash: access.admin_token.map(secret::hash),
            is_signup_open: access.is_signup_open,
            is_behind_proxy: access.is_behind_proxy,
            signups: Limiter::new(access.signups_an_hour, Quota::per_hour, "sign-ups an hour from one address"),
            requests: Limiter::new(access.requests_a_minute, Quota::per_minute, "requests a minute"),
        }
    }

    pub fn admit_signup(&self, request: &HttpRequest) -> Result<(), Problem> {
        if !self.is_signup_open {
            return Err(Problem::new(StatusCode::FORBIDDEN, "sign-up is closed; ask the operator for a link"));
        }
        // Earlier entries are the client's own claims.
        let forwarded = || {
            request.headers().get_all("x-forwarded-for").last()?.to_str().ok()?.rsplit(',').next()?.trim().parse().ok()
        };
        let address = self.is_behind_proxy.then(forwarded).flatten().or(request.peer_addr().map(|peer| peer.ip()));
        self.signups.check(&match address.map(|address| address.to_canonical()) {
            // One household has a whole /64.
            Some(IpAddr::V6(address)) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            other => other.unwrap_or(Ipv6Addr::UNSPECIFIED.into()),
        })
    }
}

async fn grant(request: &HttpRequest) -> Result<Grant, Problem> {
    let unauthorized = |detail| Problem::new(StatusCode::UNAUTHORIZED, detail);
    let state = Shared::extract(request).await.map_err(|_| unauthorized("the service is not set up"))?;
    let credentials =
        request.headers().get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
    let (_, token) = credentials
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .ok_or_else(|| unauthorized("send a token as `Authorization: Bearer TOKEN`"))?;
    // Hashes are compared, so the time taken says nothing of the token.
    if state.access.admin_hash == Some(secret::hash(token.trim())) {
        return Ok(Grant::Admin);
    }
    let token = state
        .service
        .store
        .read()
        .await?
        .token(token.trim())
        .await?
        .ok_or_else(|| unauthorized("this token is unknown, or was revoked"))?;
    let is_erasing = request.method() == actix_web::http::Method::DELETE && request.path() == "/v1/me";
    if token.suspended == Some(true) && !is_erasing {
        return Err(Problem::new(StatusCode::FORBIDDEN, "this subscriber is suspended"));
    }
    token.subscriber.map_or(Ok(()), |subscriber| state.access.requests.check(&subscriber))?;
    Ok(token.grant())
}

type Extraction<T> = LocalBoxFuture<'static, Result<T, Problem>>;

/// Admits the caller whom `admit` accepts. `needed` says whose token that takes.
fn extract<T: 'static>(
    request: &HttpRequest,
    needed: &'static str,
    admit: fn(&Grant, &HttpRequest) -> Option<T>,
) -> Extraction<T> {
    let request = request.clone();
    Box::pin(async move {
        let grant = grant(&request).await?;
        admit(&grant, &request).ok_or_else(|| {
            Problem::new(
                StatusCode::FORBIDDEN,
                format!("this takes the token of {needed}, which this {} token is not", grant.role()),
            )
        })
    })
}

macro_rules! caller {
    ($name:ident, $needed:literal, $admit:expr) => {
        impl FromRequest for $name {
            type Error = Problem;
            type Future = Extraction<Self>;

            fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
                extract(request, $needed, $admit)
            }
        }
    };
}

/// A subscriber, by id.
pub struct Me(pub SubscriberId);
caller!(Me, "a subscriber", |grant, _| if let Grant::Subscriber(id) = grant { Some(Me(*id)) } else { None });

pub struct Admin;
caller!(Admin, "an admin", |grant, _| (*grant == Grant::Admin).then_some(Admin));

/// Anyone with a token.
pub struct Known;
caller!(Known, "anyone", |_, _| Some(Known));

/// Whoever may publish to the source that the path names, with that name.
pub struct Publisher(pub String);
caller!(Publisher, "an admin or a publisher of this source", |grant, request| {
    let name = actix_web::web::Path::<String>::extract(request).into_inner().ok()?.into_inner();
    (*grant == Grant::Admin || matches!(grant, Grant::Publisher(sources) if sources.contains(&name)))
        .then_some(Publisher(name))
});
