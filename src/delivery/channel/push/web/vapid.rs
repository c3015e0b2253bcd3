//! The installation's VAPID key, and the tokens that web-push signs with it.

use std::time::Duration;

use anyhow::Context;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use foldhash::HashMap;
use openssl::ec::{EcGroup, EcKey};
use openssl::nid::Nid;
use parking_lot::Mutex;
use reqwest::header::HeaderValue;
use url::Url;
use web_push::{PartialVapidSignatureBuilder, SubscriptionInfo, VapidSignatureBuilder};

use crate::model::Time;
use crate::outbound::host_and_port;

/// A token lasts 12 hours. Apple asks that it be renewed no more than hourly.
const TOKEN_REUSE: Duration = Duration::from_hours(6);
const MOST_TOKENS: usize = 10_000;
/// The last labels of names that nobody can be reached at.
const UNREACHABLE_DOMAINS: [&str; 5] = ["example", "invalid", "local", "localhost", "test"];

/// A new VAPID private key, as base64url.
pub fn new_key() -> anyhow::Result<String> {
    let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1)?;
    Ok(BASE64_URL_SAFE_NO_PAD.encode(EcKey::generate(&curve)?.private_key().to_vec_padded(32)?))
}

pub struct Signer {
    key: PartialVapidSignatureBuilder,
    pub public_key: String,
    contact: String,
    /// By origin.
    tokens: Mutex<HashMap<String, Token>>,
}

struct Token {
    authorization: HeaderValue,
    signed: Time,
}

/// The half that browsers get, as base64url.
pub fn public_key_of(private_key: &str) -> anyhow::Result<String> {
    Ok(BASE64_URL_SAFE_NO_PAD.encode(read(private_key)?.get_public_key()))
}

fn read(private_key: &str) -> anyhow::Result<PartialVapidSignatureBuilder> {
    VapidSignatureBuilder::from_base64_no_sub(private_key).context("the stored VAPID key is damaged")
}

impl Signer {
    pub fn new(private_key: &str, contact: &str) -> anyhow::Result<Self> {
        let key = read(private_key)?;
        let public_key = public_key_of(private_key)?;
        if !is_reachable(contact) {
            tracing::warn!(contact, "Apple is likely to refuse pushes with this contact; set --contact to a real one");
        }
        Ok(Self { key, public_key, contact: contact.to_owned(), tokens: Mutex::default() })
    }

    pub fn authorization(&self, endpoint: &Url, now: Time) -> anyhow::Result<HeaderValue> {
        let origin = [endpoint.scheme(), "://", host_and_port(endpoint)].concat();
        let mut tokens = self.tokens.lock();
        if let Some(token) = tokens.get(&origin)
            && (token.signed..token.signed + TOKEN_REUSE).contains(&now)
        {
            return Ok(token.authorization.clone());
        }

        let subscription = SubscriptionInfo::new(endpoint.as_str(), "", "");
        let mut builder = self.key.clone().add_sub_info(&subscription);
        // The crate's own `aud` leaves out the port.
        builder.add_claim("aud", &*origin);
        builder.add_claim("sub", &*self.contact);
        let authorization =
            HeaderValue::try_from(format!("vapid t={}, k={}", builder.build()?.auth_t, self.public_key))?;

        if tokens.len() == MOST_TOKENS {
            tokens.clear();
        }
        tokens.insert(origin, Token { authorization: authorization.clone(), signed: now });
        Ok(authorization)
    }
}

/// Whether its name can exist.
pub fn is_reachable(contact: &str) -> bool {
    let domain = match contact.strip_prefix("mailto:") {
        Some(address) => address.rsplit('@').next().map(str::to_ascii_lowercase),
        None => url::Url::parse(contact).ok().and_then(|url| url.domain().map(str::to_owned)),
    };
    let last_label = domain.as_deref().and_then(|domain| domain.trim_end_matches('.').rsplit_once('.'));
    last_label.is_some_and(|(_, label)| !UNREACHABLE_DOMAINS.contains(&label))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_contact_needs_a_name_that_can_exist() {
        assert_eq!(["mailto:me@example.org", "https://tidings.example.org:8443"].map(is_reachable), [true; 2]);
        let unreachable = ["mailto:me@tidings.example", "mailto:me@localhost", "https://pi.local", "https://127.0.0.1"];
        assert_eq!(unreachable.map(is_reachable), [false; 4]);
    }
}
