//! A body that is a profile.

use actix_web::HttpRequest;

use super::body::{Body, SizeLimit, charset};
use super::define::{body_extractor, part};
use crate::accounts::{Draft, Drafts};
use crate::http::problem::Problem;

body_extractor!(Draft, async |request: &HttpRequest, payload| {
    let drafts = part::<Drafts>(request);
    let named_bytes = drafts.limits.bytes;
    // UTF-32 takes four bytes where UTF-8 takes one, and four for its byte-order mark.
    let limit = SizeLimit { what: "profile", bytes: 4 * named_bytes + 4, named_bytes };
    let bytes = Body::new(request, payload, limit)?.whole().await?;
    Ok(drafts.read(bytes, charset(request)).await?)
});
