//! Bodies, ids and query strings, checked before a handler sees them.

mod body;
mod caller;
mod define;
mod draft;
mod import;
mod json;
mod paging;
mod params;

use std::str::FromStr;
use std::time::Duration;

use actix_web::http::{StatusCode, header};
use actix_web::{HttpRequest, web};
use futures_util::StreamExt;
use serde::Deserialize;
use serde::de::DeserializeOwned;

pub use body::charset;
pub use caller::{Admin, Known, Me, MeEvenIfSuspended, Newcomer, Publisher, identify};
pub(super) use define::extractor;
pub use import::ImportLineBody;
pub use json::{Check, Checked, JsonBody, Label, given};
pub use paging::{PageParams, Paged};
pub use params::{NamedId, PathId, params};

use super::State;
use super::problem::Problem;
use crate::model::Page;

const LARGEST_JSON: usize = 256 << 10;
const LONGEST_SILENCE: Duration = Duration::from_secs(30);
const DEFAULT_PAGE: i64 = 100;
const LARGEST_PAGE: i64 = 1000;

/// A request's body, chunk by chunk, decompressed.
pub struct Chunks(actix_web::dev::Decompress<web::Payload>);

impl Chunks {
    pub fn new(request: &HttpRequest, payload: web::Payload) -> Result<Self, Problem> {
        let encoding = request
            .headers()
            .get(header::CONTENT_ENCODING)
            .map(|value| String::from_utf8_lossy(value.as_bytes()).to_ascii_lowercase());
        match encoding.as_deref() {
            None | Some("identity" | "gzip" | "deflate") => {
                Ok(Self(actix_web::dev::Decompress::from_headers(payload, request.headers())))
            }
            Some(other) => Err(Problem::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                format!("the Content-Encoding {other:?} is not supported; gzip is"),
            )),
        }
    }

    pub async fn next(&mut self) -> Result<Option<web::Bytes>, Problem> {
        let chunk = tokio::time::timeout(LONGEST_SILENCE, self.0.next())
            .await
            .map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body stopped arriving"))?;
        chunk.transpose().map_err(|error| {
            Problem::bad_request(format!("the body is cut short, or its compression is broken: {error}"))
        })
    }
}

pub fn too_large(what: &str, limit: usize) -> Problem {
    Problem::new(StatusCode::PAYLOAD_TOO_LARGE, format!("the {what} is over the size limit of {limit} bytes"))
}

/// Reads a body of at most `limit` bytes. `admit` is told the size of each chunk.
async fn body(
    request: &HttpRequest,
    payload: web::Payload,
    limit: usize,
    refusal: Problem,
    mut admit: impl FnMut(usize) -> Result<(), Problem>,
) -> Result<Vec<u8>, Problem> {
    let (mut chunks, mut bytes) = (Chunks::new(request, payload)?, Vec::new());
    while let Some(chunk) = chunks.next().await? {
        if bytes.len() + chunk.len() > limit {
            return Err(refusal);
        }
        admit(chunk.len())?;
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

/// A document's bytes, with a claim on the memory that they take.
pub async fn document<'s>(
    state: &'s State,
    request: &HttpRequest,
    payload: web::Payload,
) -> Result<(Vec<u8>, Vec<tokio::sync::SemaphorePermit<'s>>), Problem> {
    let (limit, mut claims) = (state.service.settings.reading.max_bytes, Vec::new());
    let mut unclaimed = 0;
    let admit = |length: usize| {
        unclaimed += length;
        if unclaimed >= 64 << 10 {
            let busy = |_| {
                Problem::new(
                    StatusCode::SERVICE_UNAVAILABLE,
                    "more documents are arriving at once than memory is set aside for",
                )
                .retry_after(1)
            };
            claims.push(
                state.body_memory.try_acquire_many((std::mem::take(&mut unclaimed) / 1024) as u32).map_err(busy)?,
            );
        }
        Ok(())
    };
    let bytes = body(request, payload, limit, too_large("document", limit), admit).await?;
    Ok((bytes, claims))
}

/// JSON whatever the Content-Type says. An empty body is an empty object.
pub async fn json<T: DeserializeOwned>(request: &HttpRequest, payload: web::Payload) -> Result<T, Problem> {
    let bytes = body(request, payload, LARGEST_JSON, too_large("body", LARGEST_JSON), |_| Ok(())).await?;
    parse_json(if bytes.trim_ascii().is_empty() { b"{}" } else { &bytes })
}

pub fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Problem> {
    serde_json::from_slice(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)).map_err(|error| {
        let problem = if error.is_data() {
            Problem::invalid(error.to_string())
        } else {
            Problem::bad_request(format!("the body is not JSON: {error}"))
        };
        problem.at(error.line(), Some(error.column()))
    })
}

pub fn query<T: DeserializeOwned>(request: &HttpRequest) -> Result<T, Problem> {
    web::Query::from_query(request.query_string())
        .map(web::Query::into_inner)
        .map_err(|error| Problem::bad_request(error.to_string()))
}

/// An id that is not even one of ours names nothing, like any other.
pub fn id<T: FromStr>(text: &str, what: &'static str) -> Result<T, Problem> {
    text.parse().map_err(|_| Problem::not_found(what))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// The `next` of the page before.
    after: Option<String>,
    /// From 1 to 1000; the default is 100.
    limit: Option<u64>,
}

impl Paging {
    pub fn of(request: &HttpRequest) -> Result<Self, Problem> {
        let paging: Self = query(request)?;
        if paging.limit == Some(0) { Err(Problem::bad_request("limit must be at least 1")) } else { Ok(paging) }
    }

    pub fn after<T: FromStr>(&self) -> Result<Option<T>, Problem> {
        let after = self.after.as_deref().filter(|after| !after.is_empty());
        after
            .map(str::parse)
            .transpose()
            .map_err(|_| Problem::bad_request("after must be the `next` of an earlier page"))
    }

    /// One more than is shown, which tells whether there is a next page.
    pub fn fetch(&self) -> i64 {
        self.limit.map_or(DEFAULT_PAGE, |limit| limit.min(LARGEST_PAGE as u64) as i64) + 1
    }

    pub fn page<T: FromStr>(&self) -> Result<Page<T>, Problem> {
        Ok(Page { after: self.after()?, limit: self.fetch() as usize })
    }

    pub fn list<R, T>(
        &self,
        mut rows: Vec<R>,
        cursor: impl Fn(&R) -> String,
        view: impl FnMut(R) -> T,
    ) -> super::views::List<T> {
        let has_more = rows.len() as i64 >= self.fetch();
        rows.truncate(self.fetch() as usize - 1);
        super::views::List {
            next: rows.last().filter(|_| has_more).map(cursor),
            items: rows.into_iter().map(view).collect(),
        }
    }
}
