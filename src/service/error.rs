//! Why the service did not do what it was asked.

use crate::{DocumentError, ProfileError};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Profile(#[from] ProfileError),
    #[error(transparent)]
    Document(#[from] DocumentError),
    #[error("{0}")]
    Invalid(String),
    #[error("there is no such {0}")]
    NotFound(&'static str),
    /// A limit on how many of something there may be.
    #[error("{0}")]
    Limit(String),
    /// It may work a little later.
    #[error("{0}")]
    Busy(String),
    #[error(transparent)]
    Store(#[from] sqlx::Error),
    #[error(transparent)]
    Panic(#[from] tokio::task::JoinError),
}
