//! A request's body: decompressed, and bounded in size and in how long it may stall.

use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::dev::{Decompress, Payload};
use actix_web::error::PayloadError;
use actix_web::http::{StatusCode, header};
use actix_web::web::Bytes;
use futures_util::stream::{self, LocalBoxStream};
use futures_util::{Stream, StreamExt, TryStreamExt};

use crate::http::problem::Problem;
use crate::ingest::charset_of;

const LONGEST_SILENCE: Duration = Duration::from_secs(30);
/// How much is unpacked at a time. It may grow a thousandfold before anyone can count it.
const PACKED_STEP: usize = 4 << 10;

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

    pub fn refusal(self) -> Problem {
        let detail = format!("the {} is over the size limit of {} bytes", self.what, self.named_bytes);
        Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
    }
}

pub struct Body {
    chunks: LocalBoxStream<'static, Result<Bytes, PayloadError>>,
    limit: SizeLimit,
    bytes_read: usize,
}

impl Body {
    pub fn new(request: &HttpRequest, payload: Payload, limit: SizeLimit) -> Result<Self, Problem> {
        let encoding = request.headers().get(header::CONTENT_ENCODING);
        let encoding = encoding.map(|encoding| String::from_utf8_lossy(encoding.as_bytes()).to_ascii_lowercase());
        let chunks = match encoding.as_deref() {
            None | Some("identity") => payload.boxed_local(),
            Some("gzip" | "deflate") => {
                Decompress::from_headers(in_steps(payload), request.headers()).limit(limit.bytes).boxed_local()
            }
            Some(encoding) => {
                let detail = format!("the Content-Encoding {encoding:?} is not supported; gzip is");
                return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail));
            }
        };
        Ok(Self { chunks, limit, bytes_read: 0 })
    }

    pub async fn next_chunk(&mut self) -> Result<Option<Bytes>, Problem> {
        let next = tokio::time::timeout(LONGEST_SILENCE, self.chunks.next()).await;
        let next = next.map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body stopped arriving"))?;
        let Some(chunk) = next else { return Ok(None) };
        let chunk = chunk.map_err(|error| match error {
            PayloadError::Overflow => self.limit.refusal(),
            _ => Problem::bad_request(format!("the body is cut short, or its compression is broken: {error}")),
        })?;

        self.bytes_read += chunk.len();
        if self.bytes_read > self.limit.bytes {
            return Err(self.limit.refusal());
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

fn in_steps(payload: Payload) -> impl Stream<Item = Result<Bytes, PayloadError>> {
    let steps = |chunk: Bytes| chunk.chunks(PACKED_STEP).map(|step| Ok(chunk.slice_ref(step))).collect::<Vec<_>>();
    payload.map_ok(move |chunk| stream::iter(steps(chunk))).try_flatten()
}

pub fn charset(request: &HttpRequest) -> Option<String> {
    charset_of(request.headers().get(header::CONTENT_TYPE)?.to_str().ok()?)
}
