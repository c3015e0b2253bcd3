//! Destinations. Only their form is checked here; whether one exists is found out on delivery.
//!
//! Each kind has its own parsing function, and no match on [`Address`] has a wildcard, so that the compiler finds
//! every place that a new kind must reach.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use url::{Host, Url};

#[cfg(feature = "service")]
pub use super::host::is_public;
pub use super::host::names_private_host;
use crate::xml::text::shorten;

const FORMS: &str = "an address is one of: a@b.org or mailto:a@b.org; push: (all your devices) or push:DEVICE_ID; \
                     https://… (a webhook); ntfy:https://server/topic; sms:+15550100123";
const SHOWN_ADDRESS_CHARS: usize = 80;

// The messages that refuse a URL and a topic repeat these two.
const LONGEST_URL: usize = 2000;
const LONGEST_IDENTIFIER: usize = 64;

/// With the country code, as E.164 allows and the smallest countries have.
const PHONE_DIGITS: RangeInclusive<usize> = 7..=15;

const LONGEST_LOCAL_PART: usize = 64;
/// With the longest local part and the `@`, it makes the 254 bytes that SMTP allows.
const LONGEST_DOMAIN: usize = 189;
const LONGEST_DOMAIN_LABEL: usize = 63;
const ATOM_PUNCTUATION: &[u8] = b"!#$%&'*+-/=?^_`{|}~";

/// Stored as JSON with each profile revision.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Address {
    AllDevices,
    Device(String),
    Email(String),
    Webhook(String),
    Ntfy {
        url: String,
        token: Option<String>,
    },
    /// A `+` and digits.
    Sms(String),
}

/// Why a text is no address.
enum Refusal {
    /// The list of forms says all that there is to say.
    WrongForm,
    Because(&'static str),
}

impl Address {
    /// That of a webhook or an ntfy topic.
    #[cfg(feature = "service")]
    pub fn url(&self) -> Option<&str> {
        if let Self::Webhook(url) | Self::Ntfy { url, .. } = self { Some(url) } else { None }
    }

    /// The error is the whole message.
    pub fn parse(text: &str, token: Option<String>) -> Result<Self, String> {
        let (scheme, rest) = text.split_once(':').unwrap_or(("mailto", text));
        let scheme = scheme.to_ascii_lowercase();
        if let Some(token) = &token
            && (scheme != "ntfy" || !is_access_token(token))
        {
            return Err("`token` takes an access token, and goes only with an ntfy address".into());
        }

        let address = match scheme.as_str() {
            "mailto" => parse_mailto(rest),
            "push" => parse_push(rest),
            "https" | "http" => parse_webhook(text),
            "ntfy" => parse_ntfy(rest, token),
            "sms" => phone_number(rest).map(Self::Sms).map_err(Refusal::Because),
            _ => Err(Refusal::WrongForm),
        };
        address.map_err(|refusal| refusal.message(text))
    }
}

fn parse_mailto(mailbox: &str) -> Result<Address, Refusal> {
    email(mailbox).map(Address::Email).ok_or(Refusal::WrongForm)
}

fn parse_push(device: &str) -> Result<Address, Refusal> {
    if device.is_empty() {
        return Ok(Address::AllDevices);
    }
    if !is_identifier(device) {
        return Err(Refusal::WrongForm);
    }
    Ok(Address::Device(device.to_owned()))
}

fn parse_webhook(url: &str) -> Result<Address, Refusal> {
    let url = web_url(url).map_err(Refusal::Because)?;
    Ok(Address::Webhook(url.into()))
}

fn parse_ntfy(url: &str, token: Option<String>) -> Result<Address, Refusal> {
    let url = web_url(url).map_err(Refusal::Because)?;
    let topic = url.path().rsplit('/').next().unwrap_or_default();
    if !is_identifier(topic) {
        return Err(Refusal::Because("a topic is 1 to 64 letters, digits, - and _"));
    }
    Ok(Address::Ntfy { url: url.into(), token })
}

/// A device's id, or a topic.
fn is_identifier(text: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
    (1..=LONGEST_IDENTIFIER).contains(&text.len()) && text.bytes().all(is_allowed)
}

/// It must be safe in an HTTP header.
fn is_access_token(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic())
}

impl Refusal {
    fn message(self, text: &str) -> String {
        let text = shorten(text, SHOWN_ADDRESS_CHARS);
        match self {
            Self::WrongForm => format!("`{text}` is not an address; {FORMS}"),
            Self::Because(cause) => format!("`{text}` is not an address ({cause}); {FORMS}"),
        }
    }
}

/// Without tokens and passwords.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AllDevices => f.write_str("push:"),
            Self::Device(id) => write!(f, "push:{id}"),
            Self::Email(address) => write!(f, "mailto:{address}"),
            Self::Webhook(url) => f.write_str(&without_secrets(url)),
            Self::Ntfy { url, .. } => write!(f, "ntfy:{}", without_secrets(url)),
            Self::Sms(number) => write!(f, "sms:{number}"),
        }
    }
}

/// A URL without its user, password and query. What is no URL gives nothing.
pub fn without_secrets(url: &str) -> String {
    let Ok(url) = Url::parse(url) else { return String::new() };
    format!("{}{}", url.origin().ascii_serialization(), url.path())
}

/// An `https` URL, or an `http` one that stays on the local network. The error is the cause.
pub fn web_url(text: &str) -> Result<Url, &'static str> {
    let url = match Url::parse(text) {
        Ok(url) if url.has_host() && !text.contains(' ') => url,
        _ => return Err("not a URL"),
    };
    if text.len() > LONGEST_URL || url.as_str().len() > LONGEST_URL {
        return Err("longer than the limit of 2000 bytes");
    }

    match url.scheme() {
        "https" => Ok(url),
        "http" if is_local(&url) => Ok(url),
        _ => Err("it must use https"),
    }
}

fn is_local(url: &Url) -> bool {
    let is_bare_host_name = url.domain().is_some_and(|name| !name.contains('.'));
    is_bare_host_name || names_private_host(url)
}

/// A `+` and digits, without what people put between those. The error is the cause.
pub fn phone_number(text: &str) -> Result<String, &'static str> {
    let is_filler = |c: char| c.is_whitespace() || "-.()/".contains(c);
    // `+44 (0)20 …` shows a digit that is dialled only at home.
    let number = text.replace("(0)", "").replace(is_filler, "");
    let digits = number.strip_prefix('+').filter(|digits| !digits.starts_with('0'));
    let digits = digits.ok_or("a phone number starts with + and its country code")?;
    if !PHONE_DIGITS.contains(&digits.len()) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("a phone number has 7 to 15 digits");
    }
    Ok(number)
}

/// A plain `local@domain`, in lower case. Quoted local parts are refused: mail libraries disagree on them.
pub fn email(text: &str) -> Option<String> {
    let (local, domain) = text.split_once('@')?;
    let Ok(Host::Domain(domain)) = Host::parse(domain) else { return None };

    let is_good_local = local.len() <= LONGEST_LOCAL_PART && local.split('.').all(is_atom);
    let is_good_domain = domain.len() <= LONGEST_DOMAIN && domain.split('.').all(is_domain_label);
    (is_good_local && is_good_domain).then(|| format!("{}@{domain}", local.to_ascii_lowercase()))
}

fn is_atom(text: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || ATOM_PUNCTUATION.contains(&byte);
    !text.is_empty() && text.bytes().all(is_allowed)
}

fn is_domain_label(text: &str) -> bool {
    (1..=LONGEST_DOMAIN_LABEL).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        && !text.starts_with('-')
        && !text.ends_with('-')
}
