//! Errors as RFC 9457 problem details.

use actix_web::http::{StatusCode, header};
use actix_web::{HttpResponse, ResponseError};
use serde::Serialize;

use crate::error::Error;
use crate::format::recipes::{BadRecipe, BadValue};

/// What a handler gives.
pub type Reply = Result<HttpResponse, Problem>;

/// What went wrong, as RFC 9457 describes it.
#[derive(Debug, Serialize, utoipa::ToSchema, thiserror::Error)]
#[error("{detail}")]
pub struct Problem {
    /// Always `about:blank`: the status says what kind it is.
    #[serde(rename = "type")]
    kind: &'static str,
    title: &'static str,
    status: u16,
    pub detail: String,
    /// The place in the request's body, from 1.
    #[serde(flatten)]
    place: Option<Box<Place>>,
    /// The blank or the field of the request that is at fault, where a form can show the error beside it.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<Box<str>>,
    #[serde(skip)]
    retry_after: Option<u64>,
}

#[derive(Debug, Serialize, utoipa::ToSchema)]
pub struct Place {
    line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
    /// The text around the place, and under it a line that points there.
    #[serde(skip_serializing_if = "Option::is_none")]
    excerpt: Option<String>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        let title = status.canonical_reason().unwrap_or("Error");
        Self {
            kind: "about:blank",
            title,
            status: status.as_u16(),
            detail: detail.into(),
            place: None,
            field: None,
            retry_after: None,
        }
    }

    pub fn bad_request(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    pub fn invalid(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, detail)
    }

    pub fn not_found(what: &'static str) -> Self {
        Error::NotFound(what).into()
    }

    pub fn at(self, line: usize, column: Option<usize>) -> Self {
        Self { place: Some(Box::new(Place { line, column, excerpt: None })), ..self }
    }

    pub fn in_field(self, field: &str) -> Self {
        Self { field: Some(field.into()), ..self }
    }

    pub fn retry_after(self, seconds: u64) -> Self {
        Self { retry_after: Some(seconds), ..self }
    }

    /// Says which line of a body of JSON lines it is about.
    pub fn on_line(self, line: usize) -> Self {
        let within = match &self.place {
            Some(place) => format!(", in the profile at {}:{}", place.line, place.column.unwrap_or(1)),
            None => String::new(),
        };
        let detail = format!("line {line}{within}: {}; nothing was imported", self.detail);
        Self { detail, ..self }.at(line, None)
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let status =
            |too_large| if too_large { StatusCode::PAYLOAD_TOO_LARGE } else { StatusCode::UNPROCESSABLE_ENTITY };
        match error {
            Error::Profile(error) => {
                let place = Place {
                    line: error.line,
                    column: Some(error.column),
                    excerpt: Some(error.excerpt).filter(|excerpt| !excerpt.is_empty()),
                };
                Self { place: Some(Box::new(place)), ..Self::new(status(error.too_large), error.message) }
            }
            Error::Document(error) => {
                Self::new(status(error.too_large), error.message).at(error.line, Some(error.column))
            }
            Error::Invalid(detail) => Self::invalid(detail),
            Error::InvalidField { field, problem } => Self::invalid(problem).in_field(field),
            Error::NotFound(_) => Self::new(StatusCode::NOT_FOUND, error.to_string()),
            Error::Conflict(detail) => Self::new(StatusCode::CONFLICT, detail),
            Error::Busy(detail) => Self::new(StatusCode::SERVICE_UNAVAILABLE, detail).retry_after(2),
            Error::Store(error) => {
                tracing::warn!(%error, "a request failed in the database");
                Self::new(StatusCode::SERVICE_UNAVAILABLE, "the database cannot be used just now; try again")
                    .retry_after(2)
            }
            Error::Panic(error) => {
                tracing::error!(%error, "a request failed");
                Self::new(StatusCode::INTERNAL_SERVER_ERROR, "an internal error; the service's log has more")
            }
        }
    }
}

impl From<BadValue> for Problem {
    fn from(bad: BadValue) -> Self {
        Self::invalid(bad.to_string()).in_field(&bad.blank)
    }
}

impl From<BadRecipe> for Problem {
    fn from(bad: BadRecipe) -> Self {
        Self::invalid(bad.to_string()).in_field(bad.field)
    }
}

impl ResponseError for Problem {
    fn status_code(&self) -> StatusCode {
        StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    fn error_response(&self) -> HttpResponse {
        let mut response = HttpResponse::build(self.status_code());
        if let Some(seconds) = self.retry_after {
            response.insert_header((header::RETRY_AFTER, seconds));
        }
        if self.status_code() == StatusCode::UNAUTHORIZED {
            response.insert_header((header::WWW_AUTHENTICATE, "Bearer"));
        }
        response.content_type("application/problem+json").json(self)
    }
}
