//! What a server's response says: where to go, how long it stays fresh, and its body, bounded as it is unpacked.

use std::io::Read;
use std::time::Duration;

use flate2::read::{DeflateDecoder, ZlibDecoder};
use percent_encoding::{CONTROLS, percent_encode};
use reqwest::Response;
use reqwest::header::{AGE, CACHE_CONTROL, CONTENT_ENCODING, HeaderMap, HeaderName, LOCATION};

use crate::outbound::SendError;

pub const ACCEPTED_ENCODINGS: &str = "gzip, deflate";

pub fn header(headers: &HeaderMap, name: HeaderName) -> Option<String> {
    headers.get(name)?.to_str().ok().map(str::to_owned)
}

/// Its lines as one list.
pub fn all_of(headers: &HeaderMap, name: HeaderName) -> String {
    headers.get_all(name).iter().filter_map(|line| line.to_str().ok()).collect::<Vec<_>>().join(",")
}

/// It should be ASCII, but servers send UTF-8, or the bytes of some other encoding, which they get back.
pub fn location(headers: &HeaderMap) -> Option<String> {
    let bytes = headers.get(LOCATION)?.as_bytes();
    Some(str::from_utf8(bytes).map_or_else(|_| percent_encode(bytes, CONTROLS).to_string(), str::to_owned))
}

/// What is left of its `max-age`.
pub fn fresh_for(headers: &HeaderMap) -> Duration {
    let directives: Vec<_> = all_of(headers, CACHE_CONTROL).split(',').map(|one| one.trim().to_lowercase()).collect();
    if directives.iter().any(|directive| matches!(&**directive, "no-cache" | "no-store")) {
        return Duration::ZERO;
    }

    let seconds = |text: &str| text.trim_matches('"').parse().ok().map(Duration::from_secs);
    let max_age = directives.iter().find_map(|directive| seconds(directive.strip_prefix("max-age=")?));
    let age = header(headers, AGE).and_then(|age| seconds(&age));
    max_age.unwrap_or_default().saturating_sub(age.unwrap_or_default())
}

/// The error is the cause.
pub async fn body(mut response: Response, max_bytes: usize) -> Result<Vec<u8>, String> {
    let encoding = header(response.headers(), CONTENT_ENCODING).unwrap_or_default();
    let mut bytes = Vec::new();
    // The client undoes gzip in small chunks, so the limit counts what it expands to.
    while let Some(chunk) = response.chunk().await.map_err(|error| SendError::from(error).to_string())? {
        if bytes.len() + chunk.len() > max_bytes {
            return Err(too_large(max_bytes));
        }
        bytes.extend_from_slice(&chunk);
    }

    if !encoding.eq_ignore_ascii_case("deflate") {
        return Ok(bytes);
    }
    tokio::task::spawn_blocking(move || inflate(&bytes, max_bytes)).await.map_err(|panic| panic.to_string())?
}

/// HTTP's deflate has zlib's wrapping, but some servers leave that out.
fn inflate(packed: &[u8], max_bytes: usize) -> Result<Vec<u8>, String> {
    let unpack = |decoder: &mut dyn Read| {
        let mut plain = Vec::new();
        decoder.take(max_bytes as u64 + 1).read_to_end(&mut plain).map(|_| plain)
    };
    let plain = unpack(&mut ZlibDecoder::new(packed))
        .or_else(|_| unpack(&mut DeflateDecoder::new(packed)))
        .map_err(|error| format!("the deflate data is broken or cut short: {error}"))?;
    if plain.len() > max_bytes { Err(too_large(max_bytes)) } else { Ok(plain) }
}

fn too_large(max_bytes: usize) -> String {
    format!("the reply is over the size limit of {max_bytes} bytes")
}
