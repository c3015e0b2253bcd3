//! Undoes gzip. It stops one byte past the size limit, so a small input cannot fill the memory.

use std::io::Read;

use flate2::read::MultiGzDecoder;

use super::error::{Fault, Measured};

const MAGIC_NUMBER: [u8; 2] = [0x1f, 0x8b];

/// Bytes that are not gzip are given back as they are. Either way, there are at most `limit` of them.
pub fn decompress(bytes: Vec<u8>, limit: usize) -> Result<Vec<u8>, Fault> {
    if bytes.len() > limit {
        return Err(Fault::too_large(0, Measured::AsSent, limit));
    }
    if !bytes.starts_with(&MAGIC_NUMBER) {
        return Ok(bytes);
    }

    let mut plain = Vec::new();
    MultiGzDecoder::new(&bytes[..])
        .take(limit as u64 + 1)
        .read_to_end(&mut plain)
        .map_err(|error| Fault::new(0, format!("the gzip data is broken or cut short: {error}")))?;
    if plain.len() > limit {
        return Err(Fault::too_large(0, Measured::AfterDecompression, limit));
    }
    Ok(plain)
}
