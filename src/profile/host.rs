//! Tells the public internet from the networks around the server, so that a subscriber cannot send requests there.
//!
//! Nothing is looked up: a name that seems public may still resolve to a private address, so whoever connects must
//! check that address too.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use url::{Host, Url};

const PRIVATE_TOP_LEVEL_DOMAINS: [&str; 4] = ["localhost", "local", "internal", "lan"];

/// Whether the URL is seen to be private without a look-up.
pub fn names_private_host(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(ip)) => !is_public(ip.into()),
        Some(Host::Ipv6(ip)) => !is_public(ip.into()),
        Some(Host::Domain(name)) => {
            let top_level = name.trim_end_matches('.').rsplit('.').next().unwrap_or_default();
            PRIVATE_TOP_LEVEL_DOMAINS.contains(&top_level)
        }
        None => true,
    }
}

/// Whether an address is on the public internet: not loopback, private, link-local or otherwise special.
pub fn is_public(ip: IpAddr) -> bool {
    match ip.to_canonical() {
        IpAddr::V4(ip) => is_public_v4(ip),
        IpAddr::V6(ip) => is_public_v6(ip),
    }
}

fn is_public_v4(ip: Ipv4Addr) -> bool {
    match ip.octets() {
        // "This network"; multicast, and all that is reserved above it.
        [0 | 224.., ..] => false,
        // Carrier-grade NAT.
        [100, 64..=127, ..] => false,
        // The IETF's protocol assignments.
        [192, 0, 0, _] => false,
        // Benchmarks.
        [198, 18 | 19, ..] => false,
        _ => !(ip.is_loopback() || ip.is_private() || ip.is_link_local() || ip.is_documentation()),
    }
}

fn is_public_v6(ip: Ipv6Addr) -> bool {
    match ip.segments() {
        // NAT64 and 6to4 carry an IPv4 address, which decides.
        [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
            is_public_v4(Ipv4Addr::from(u32::from(high) << 16 | u32::from(low)))
        }
        // Teredo and documentation.
        [0x2001, 0 | 0xdb8, ..] | [0x3fff, 0..=0x0fff, ..] => false,
        // Benchmarks.
        [0x2001, 2, 0, ..] => false,
        // Global unicast, 2000::/3.
        [0x2000..=0x3fff, ..] => true,
        _ => false,
    }
}
