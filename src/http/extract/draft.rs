//! A body that is a profile.

use actix_web::HttpRequest;
use actix_web::dev::Payload;

use super::body::{Body, SizeLimit, charset};
use super::define::{body_extractor, part};
use crate::accounts::{Draft, Drafts};
use crate::http::problem::Problem;

body_extractor!(Draft, read);

/// For a handler that has something to refuse before it waits for the body.
pub struct UnreadDraft {
    request: HttpRequest,
    payload: Payload,
}

body_extractor!(UnreadDraft, async |request: &HttpRequest, payload| Ok(UnreadDraft {
    request: request.clone(),
    payload
}));

impl UnreadDraft {
    pub async fn read(self) -> Result<Draft, Problem> {
        read(&self.request, self.payload).await
    }
}

async fn read(request: &HttpRequest, payload: Payload) -> Result<Draft, Problem> {
    let drafts = part::<Drafts>(request);
    let named_bytes = drafts.limits.bytes;
    // UTF-32 takes four bytes where UTF-8 takes one, and four for its byte-order mark.
    let limit = SizeLimit { what: "profile", bytes: 4 * named_bytes + 4, named_bytes };
    let bytes = Body::new(request, payload, limit)?.whole().await?;
    Ok(drafts.read(bytes, charset(request)).await?)
}
