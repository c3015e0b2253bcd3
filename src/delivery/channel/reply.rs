//! For the channels that send by HTTP: from a request to its outcome.

use std::time::Duration;

use reqwest::{RequestBuilder, StatusCode};

use crate::delivery::outcome::Outcome;
use crate::model::Time;
use crate::outbound::{SendError, retry_after};
use crate::xml::text::{normalize, shorten};

/// How much of a refusal's body is read, in bytes, and kept, in characters.
const LONGEST_READ: usize = 1000;
const LONGEST_QUOTE: usize = 200;

/// What a status other than 2xx means in some channel.
pub enum Refusal {
    /// The destination no longer exists.
    Gone,
    /// There is no point in repeating the request.
    Final,
    Passing,
    /// It is for the service as a whole, and will pass.
    OfSender,
}

impl Refusal {
    /// As HTTP itself has it.
    pub fn usual(status: StatusCode) -> Self {
        match status {
            StatusCode::TOO_MANY_REQUESTS | StatusCode::REQUEST_TIMEOUT => Self::Passing,
            _ if status.as_u16() >= 500 => Self::Passing,
            _ => Self::Final,
        }
    }
}

pub struct Reply {
    pub status: StatusCode,
    asked_wait: Option<Duration>,
    start_of_body: Vec<u8>,
}

impl Reply {
    pub async fn to(request: RequestBuilder) -> Result<Self, SendError> {
        let mut response = request.send().await?;
        let asked_wait = retry_after(response.headers(), Time::now());
        // Reading the body lets the connection be used again.
        let chunk = response.chunk().await.ok().flatten().unwrap_or_default();
        let start_of_body = chunk[..chunk.len().min(LONGEST_READ)].to_vec();
        Ok(Self { status: response.status(), asked_wait, start_of_body })
    }

    pub fn outcome(self, meaning: fn(StatusCode) -> Refusal) -> Outcome {
        if self.status.is_success() {
            return Outcome::Sent;
        }
        let said = String::from_utf8_lossy(&self.start_of_body).replace(char::is_control, " ");
        let reason = format!("HTTP {} {}", self.status, shorten(&normalize(&said), LONGEST_QUOTE));
        let reason = reason.trim_end().to_owned();
        match meaning(self.status) {
            Refusal::Gone => Outcome::Gone(reason),
            Refusal::Final => Outcome::Failed(reason),
            Refusal::Passing => Outcome::Retry { reason, asked_wait: self.asked_wait },
            Refusal::OfSender => Outcome::HostRefused { reason, wait: self.asked_wait },
        }
    }
}

impl From<SendError> for Outcome {
    fn from(error: SendError) -> Self {
        match error {
            SendError::Refused(reason) => Self::Failed(reason),
            SendError::Failed(reason) => Self::retry(reason),
        }
    }
}
