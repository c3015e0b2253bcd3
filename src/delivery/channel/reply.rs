//! For the channels that send by HTTP: from a request to its outcome.

use std::time::Duration;

use reqwest::{RequestBuilder, StatusCode};

use crate::delivery::outcome::Outcome;
use crate::model::Time;
use crate::outbound::{Outbound, SendError, retry_after};
use crate::xml::text::{normalize, shorten};

/// How much of a refusal's body is read, in bytes, and kept, in characters.
const LONGEST_READ: usize = 1000;
const LONGEST_QUOTE: usize = 200;
/// Some services say why only in these.
const REASON_HEADERS: [&str; 4] =
    ["x-wns-error-description", "x-wns-status", "x-wns-notificationstatus", "www-authenticate"];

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
    reason_headers: Vec<String>,
}

impl Reply {
    pub async fn to(outbound: &Outbound, request: RequestBuilder) -> Result<Self, SendError> {
        let mut response = outbound.send(request).await?;
        let asked_wait = retry_after(response.headers(), Time::now());
        // Reading the body lets the connection be used again.
        let chunk = response.chunk().await.ok().flatten().unwrap_or_default();
        let start_of_body = chunk[..chunk.len().min(LONGEST_READ)].to_vec();
        let quote_header =
            |name: &&str| Some(format!("[{name}: {}]", quote(response.headers().get(*name)?.as_bytes())));
        let reason_headers = REASON_HEADERS.iter().filter_map(quote_header).collect();
        Ok(Self { status: response.status(), asked_wait, start_of_body, reason_headers })
    }

    pub fn reason(&self) -> String {
        let mut parts = vec![format!("HTTP {}", self.status), quote(&self.start_of_body)];
        parts.extend_from_slice(&self.reason_headers);
        parts.retain(|part| !part.is_empty());
        parts.join(" ")
    }

    pub fn outcome(self, meaning: fn(StatusCode) -> Refusal) -> Outcome {
        if self.status.is_success() {
            return Outcome::Sent;
        }
        let reason = self.reason();
        match meaning(self.status) {
            Refusal::Gone => Outcome::Gone(reason),
            Refusal::Final => Outcome::Failed(reason),
            Refusal::Passing => Outcome::Retry { reason, asked_wait: self.asked_wait },
            Refusal::OfSender => Outcome::HostRefused { reason, wait: self.asked_wait },
        }
    }
}

/// A short line of text, whatever the bytes.
pub fn quote(said: &[u8]) -> String {
    let said = String::from_utf8_lossy(said).replace(char::is_control, " ");
    shorten(&normalize(&said), LONGEST_QUOTE).into_owned()
}

impl From<SendError> for Outcome {
    fn from(error: SendError) -> Self {
        match error {
            SendError::Refused(reason) => Self::Failed(reason),
            SendError::Failed(reason) | SendError::Unanswered(reason) => Self::retry(reason),
            SendError::ProxyDown(reason) => Self::HostRefused { reason, wait: None },
        }
    }
}
