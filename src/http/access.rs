//! The operator's rules on who may ask, and how often. Rates are counted in this node's memory.

use std::hash::Hash;
use std::net::{IpAddr, Ipv6Addr};
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, Ordering};

use actix_web::HttpRequest;
use actix_web::http::StatusCode;
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};

use super::problem::Problem;
use crate::model::SubscriberId;
use crate::secret;

/// A higher rate would round its interval to nothing.
const HIGHEST_RATE: u32 = 10_000_000;
/// Once in so many checks, the callers who have gone quiet are forgotten.
const SWEEP_EVERY: u32 = 10_000;

#[derive(Clone)]
pub struct AccessSettings {
    pub admin_token: Option<String>,
    pub is_signup_open: bool,
    /// 0 is no limit.
    pub signups_an_hour: u32,
    pub requests_a_minute: u32,
    /// Take the client's address from the last entry of X-Forwarded-For.
    pub is_behind_proxy: bool,
}

pub struct Access {
    admin_hash: Option<String>,
    pub is_signup_open: bool,
    is_behind_proxy: bool,
    signups: Rate<IpAddr>,
    sign_ins: Rate<IpAddr>,
    requests: Rate<SubscriberId>,
}

impl Access {
    pub fn new(settings: AccessSettings) -> Self {
        Self {
            admin_hash: settings.admin_token.map(secret::hash),
            is_signup_open: settings.is_signup_open,
            is_behind_proxy: settings.is_behind_proxy,
            signups: Rate::new(settings.signups_an_hour, Quota::per_hour, "sign-ups an hour from one address"),
            // Each takes two requests.
            sign_ins: Rate::new(
                settings.signups_an_hour.saturating_mul(2),
                Quota::per_hour,
                "sign-in requests an hour from one address",
            ),
            requests: Rate::new(settings.requests_a_minute, Quota::per_minute, "requests a minute"),
        }
    }

    /// Hashes are compared, so the time taken says nothing of the token.
    pub fn is_admin_token(&self, token: &str) -> bool {
        self.admin_hash == Some(secret::hash(token))
    }

    pub fn admit_request(&self, subscriber: SubscriberId) -> Result<(), Problem> {
        self.requests.check(&subscriber)
    }

    pub fn admit_signup(&self, request: &HttpRequest) -> Result<(), Problem> {
        if !self.is_signup_open {
            return Err(Problem::new(StatusCode::FORBIDDEN, "sign-up is closed; ask the operator for a link"));
        }
        self.signups.check(&self.client(request))
    }

    pub fn admit_sign_in(&self, request: &HttpRequest) -> Result<(), Problem> {
        self.sign_ins.check(&self.client(request))
    }

    fn client(&self, request: &HttpRequest) -> IpAddr {
        let forwarded = if self.is_behind_proxy { forwarded_for(request) } else { None };
        let address = forwarded.or(request.peer_addr().map(|peer| peer.ip()));
        household(address.unwrap_or(Ipv6Addr::UNSPECIFIED.into()))
    }
}

/// The last entry is our proxy's word. Earlier ones are the client's own claims.
fn forwarded_for(request: &HttpRequest) -> Option<IpAddr> {
    let entries = request.headers().get_all("x-forwarded-for").last()?.to_str().ok()?;
    entries.rsplit(',').next()?.trim().parse().ok()
}

/// One household has a whole /64.
fn household(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V4(address) => address.into(),
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
    }
}

struct Rate<K: Hash + Eq + Clone> {
    /// `None` is no limit.
    limiter: Option<DefaultKeyedRateLimiter<K>>,
    refusal: String,
    checks: AtomicU32,
}

impl<K: Hash + Eq + Clone> Rate<K> {
    fn new(most: u32, quota: fn(NonZeroU32) -> Quota, what: &str) -> Self {
        Self {
            limiter: NonZeroU32::new(most.min(HIGHEST_RATE)).map(|most| RateLimiter::keyed(quota(most))),
            refusal: format!("over the rate limit of {most} {what}"),
            checks: AtomicU32::new(0),
        }
    }

    fn check(&self, key: &K) -> Result<(), Problem> {
        let Some(limiter) = &self.limiter else { return Ok(()) };
        if self.checks.fetch_add(1, Ordering::Relaxed).is_multiple_of(SWEEP_EVERY) {
            limiter.retain_recent();
        }
        limiter.check_key(key).map_err(|not_yet| {
            let wait = not_yet.wait_time_from(limiter.clock().now());
            Problem::new(StatusCode::TOO_MANY_REQUESTS, &self.refusal).retry_after(wait.as_secs() + 1)
        })
    }
}
