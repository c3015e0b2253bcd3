//! Destinations.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};

use serde::{Deserialize, Serialize};
use url::{Host, Url};

use crate::xml::text::shorten;

const FORMS: &str = "an address is one of: a@b.org or mailto:a@b.org; push: (all your devices) or push:DEVICE_ID; \
                     https://… (a webhook); ntfy:https://server/topic";
const LONGEST_URL: usize = 2000;

/// Stored as JSON with each profile revision.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Address {
    AllDevices,
    Device(String),
    Email(String),
    Webhook(String),
    Ntfy { url: String, token: Option<String> },
}

impl Address {
    pub fn parse(text: &str, token: Option<String>) -> Result<Self, String> {
        let refuse = |why: &str| format!("`{}` is not an address{why}; {FORMS}", shorten(text, 80));
        let (scheme, rest) = text.split_once(':').unwrap_or(("mailto", text));
        let scheme = scheme.to_ascii_lowercase();
        if token.as_ref().is_some_and(|token| {
            scheme != "ntfy" || token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic())
        }) {
            return Err("`token` takes an access token, and goes only with an ntfy address".into());
        }
        match &*scheme {
            "mailto" => email(rest).map(Self::Email).ok_or_else(|| refuse("")),
            "push" if rest.is_empty() => Ok(Self::AllDevices),
            "push"
                if rest.len() <= 64
                    && rest.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte)) =>
            {
                Ok(Self::Device(rest.to_owned()))
            }
            "https" | "http" => Ok(Self::Webhook(web_url(text).map_err(|why| refuse(&format!(" ({why})")))?.into())),
            "ntfy" => {
                let url = web_url(rest).map_err(|why| refuse(&format!(" ({why})")))?;
                let topic = url.path().rsplit('/').next().unwrap_or_default();
                if !(1..=64).contains(&topic.len())
                    || !topic.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
                {
                    return Err(refuse(" (a topic is 1 to 64 letters, digits, - and _)"));
                }
                Ok(Self::Ntfy { url: url.into(), token })
            }
            _ => Err(refuse("")),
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
        }
    }
}

/// A URL without its user, password and query.
pub fn without_secrets(url: &str) -> String {
    Url::parse(url).map(|url| format!("{}{}", url.origin().ascii_serialization(), url.path())).unwrap_or_default()
}

/// A plain `local@domain`, in lower case. Quoted local parts are refused: mail libraries disagree on them.
pub fn email(text: &str) -> Option<String> {
    let (local, domain) = text.split_once('@')?;
    let is_atom = |atom: &str| {
        !atom.is_empty()
            && atom.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"!#$%&'*+-/=?^_`{|}~".contains(&byte))
    };
    let Ok(Host::Domain(domain)) = Host::parse(domain) else { return None };
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            && !label.starts_with('-')
            && !label.ends_with('-')
    };
    let is_good =
        local.len() <= 64 && domain.len() <= 189 && local.split('.').all(is_atom) && domain.split('.').all(is_label);
    is_good.then(|| format!("{}@{domain}", local.to_ascii_lowercase()))
}

/// An `https` URL, or an `http` one that stays on the local network.
pub fn web_url(text: &str) -> Result<Url, &'static str> {
    let url = Url::parse(text).ok().filter(|url| url.has_host() && !text.contains(' ')).ok_or("not a URL")?;
    match url.scheme() {
        _ if url.as_str().len().max(text.len()) > LONGEST_URL => Err("longer than the limit of 2000 bytes"),
        "https" => Ok(url),
        "http" if names_private_host(&url) || url.domain().is_some_and(|name| !name.contains('.')) => Ok(url),
        _ => Err("it must use https"),
    }
}

/// Whether the URL is seen to be private without a look-up.
pub fn names_private_host(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(ip)) => !is_public(ip.into()),
        Some(Host::Ipv6(ip)) => !is_public(ip.into()),
        Some(Host::Domain(name)) => {
            matches!(name.trim_end_matches('.').rsplit('.').next(), Some("localhost" | "local" | "internal" | "lan"))
        }
        None => true,
    }
}

/// Whether an address is on the public internet: not loopback, private, link-local or otherwise special.
pub fn is_public(ip: IpAddr) -> bool {
    match ip.to_canonical() {
        IpAddr::V4(ip) => {
            let special =
                matches!(ip.octets(), [0 | 224.., ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18 | 19, ..]);
            !(special || ip.is_loopback() || ip.is_private() || ip.is_link_local() || ip.is_documentation())
        }
        IpAddr::V6(ip) => match ip.segments() {
            // NAT64 and 6to4 carry an IPv4 address, which decides.
            [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
                is_public(Ipv4Addr::from(u32::from(high) << 16 | u32::from(low)).into())
            }
            [0x2001, 0 | 0xdb8, ..] => false,
            [first, ..] => first & 0xe000 == 0x2000,
        },
    }
}
