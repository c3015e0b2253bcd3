//! Secrets, and the hashes under which they are stored.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;

pub fn random_bytes() -> [u8; 32] {
    let mut bytes = [0; 32];
    openssl::rand::rand_bytes(&mut bytes).expect("the system gives random bytes");
    bytes
}

/// 256 random bits, safe in a URL and on a command line.
pub fn new_token() -> String {
    format!("t{}", BASE64_URL_SAFE_NO_PAD.encode(random_bytes()))
}

/// Stored rows depend on it.
pub fn hash(text: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(openssl::sha::sha256(text.as_ref()))
}
