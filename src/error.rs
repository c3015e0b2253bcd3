//! Why a part of the service did not do what it was asked. `http::problem` gives each case its status.

use crate::profile::ProfileError;
use crate::xml::DocumentError;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Profile(#[from] ProfileError),
    #[error(transparent)]
    Document(#[from] DocumentError),
    #[error("{0}")]
    Invalid(String),
    /// The same, where one field of the request is at fault.
    #[error("{problem}")]
    InvalidField { field: &'static str, problem: String },
    #[error("there is no such {0}")]
    NotFound(&'static str),
    /// It does not go with how things stand, as when a share is used up.
    #[error("{0}")]
    Conflict(String),
    /// It may work a little later.
    #[error("{0}")]
    Busy(String),
    #[error(transparent)]
    Store(#[from] sqlx::Error),
    #[error(transparent)]
    Panic(#[from] tokio::task::JoinError),
}

impl Error {
    pub fn invalid(reason: impl Into<String>) -> Self {
        Self::Invalid(reason.into())
    }

    pub fn in_field(field: &'static str, problem: impl ToString) -> Self {
        Self::InvalidField { field, problem: problem.to_string() }
    }
}
