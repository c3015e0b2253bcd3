//! What a publisher sends: a document, and how it is to be treated.

use std::sync::Arc;

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use actix_web::http::StatusCode;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::body::{Body, SizeLimit, charset};
use super::define::{body_extractor, extractor, part};
use crate::http::problem::Problem;
use crate::ingest::Received;

/// How many bytes of documents may be arriving, counted in those of the largest size, which counts as at least this.
const DOCUMENTS_AT_ONCE: usize = 16;
const LEAST_COUNTED_SIZE: usize = 8 << 20;
/// Memory is claimed in steps of this size, so a small document never waits for any.
const CLAIM_STEP: usize = 64 << 10;
const KIBIBYTE: usize = 1024;
const LONGEST_KEY: usize = 255;

/// The bounds on the documents that are arriving.
pub struct DocumentMemory {
    max_bytes: usize,
    kibibytes: Arc<Semaphore>,
}

impl DocumentMemory {
    pub fn new(max_bytes: usize) -> Self {
        let kibibytes = DOCUMENTS_AT_ONCE * max_bytes.max(LEAST_COUNTED_SIZE).div_ceil(KIBIBYTE);
        Self { max_bytes, kibibytes: Arc::new(Semaphore::new(kibibytes)) }
    }

    fn claim(&self, bytes: usize) -> Result<OwnedSemaphorePermit, Problem> {
        Arc::clone(&self.kibibytes).try_acquire_many_owned((bytes / KIBIBYTE) as u32).map_err(|_| {
            let detail = "more documents are arriving at once than memory is set aside for";
            Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail).retry_after(1)
        })
    }
}

pub struct DocumentBody {
    pub received: Received,
    /// On the memory that it takes. Drop them once it is logged.
    pub claims: Vec<OwnedSemaphorePermit>,
}
body_extractor!(DocumentBody, DocumentBody::read);

impl DocumentBody {
    pub async fn read(request: &HttpRequest, payload: Payload) -> Result<Self, Problem> {
        let memory = part::<DocumentMemory>(request);
        let mut body = Body::new(request, payload, SizeLimit::new("document", memory.max_bytes))?;
        let mut bytes = Vec::new();
        let mut claims = Vec::new();
        let mut unclaimed = 0;
        while let Some(chunk) = body.next_chunk().await? {
            unclaimed += chunk.len();
            if unclaimed >= CLAIM_STEP {
                claims.push(memory.claim(unclaimed)?);
                unclaimed = 0;
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(Self { received: Received { bytes, charset: charset(request) }, claims })
    }
}

pub struct IdempotencyKey(pub Option<String>);
extractor!(IdempotencyKey, |request| {
    let Some(value) = request.headers().get("idempotency-key") else { return Ok(IdempotencyKey(None)) };
    match value.to_str() {
        Ok(key) if (1..=LONGEST_KEY).contains(&key.len()) => Ok(IdempotencyKey(Some(key.to_owned()))),
        _ => Err(Problem::bad_request(format!("an Idempotency-Key is 1 to {LONGEST_KEY} ASCII characters"))),
    }
});
