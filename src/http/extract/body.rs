//! A request's body: decompressed, and bounded in size and in how long it may stall.

use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::dev::{Decompress, Payload};
use actix_web::http::{StatusCode, header};
use actix_web::web::Bytes;
use futures_util::StreamExt;

use crate::http::problem::Problem;
use crate::ingest::charset_of;

const LONGEST_SILENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
pub struct SizeLimit {
    /// After decompression.
    pub bytes: usize,
    /// What the refusal calls the body, and the limit that it names.
    pub what: &'static str,
    pub named_bytes: usize,
}

impl SizeLimit {
    pub const fn new(what: &'static str, bytes: usize) -> Self {
        Self { bytes, what, named_bytes: bytes }
    }
}

pub struct Body {
    chunks: Decompress<Payload>,
    limit: SizeLimit,
    bytes_read: usize,
}

impl Body {
    pub fn new(request: &HttpRequest, payload: Payload, limit: SizeLimit) -> Result<Self, Problem> {
        if let Some(encoding) = request.headers().get(header::CONTENT_ENCODING) {
            let encoding = String::from_utf8_lossy(encoding.as_bytes()).to_ascii_lowercase();
            if !matches!(&*encoding, "identity" | "gzip" | "deflate") {
                let detail = format!("the Content-Encoding {encoding:?} is not supported; gzip is");
                return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail));
            }
        }
        Ok(Self { chunks: Decompress::from_headers(payload, request.headers()), limit, bytes_read: 0 })
    }

    pub async fn next_chunk(&mut self) -> Result<Option<Bytes>, Problem> {
        let next = tokio::time::timeout(LONGEST_SILENCE, self.chunks.next()).await;
        let next = next.map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body stopped arriving"))?;
        let Some(chunk) = next else { return Ok(None) };
        let chunk = chunk.map_err(|error| {
            Problem::bad_request(format!("the body is cut short, or its compression is broken: {error}"))
        })?;

        self.bytes_read += chunk.len();
        if self.bytes_read > self.limit.bytes {
            let SizeLimit { what, named_bytes, .. } = self.limit;
            let detail = format!("the {what} is over the size limit of {named_bytes} bytes");
            return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail));
        }
        Ok(Some(chunk))
    }

    pub async fn whole(mut self) -> Result<Vec<u8>, Problem> {
        let mut bytes = Vec::new();
        while let Some(chunk) = self.next_chunk().await? {
            bytes.extend_from_slice(&chunk);
        }
        Ok(bytes)
    }
}

pub fn charset(request: &HttpRequest) -> Option<String> {
    charset_of(request.headers().get(header::CONTENT_TYPE)?.to_str().ok()?)
}
