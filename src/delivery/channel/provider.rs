//! An outside service at which the operator has an account: FCM, APNs or an SMS provider.
//!
//! When it refuses that account, only the operator can help. So they are told in full, in the log and on the admin page,
//! and a subscriber sees only the status and the code.

use std::time::Duration;

use reqwest::{RequestBuilder, StatusCode};
use serde_json::Value;

use super::complaints::{Complaints, Extent};
use super::reply::quote;
use crate::delivery::outcome::Outcome;
use crate::model::Time;
use crate::outbound::{Outbound, SendError, retry_after};

const LONGEST_READ: usize = 64 << 10;

pub struct Provider {
    name: &'static str,
    /// What to check.
    advice: &'static str,
    /// Its URLs are the operator's, so they may be private.
    pub outbound: Outbound,
    pub complaints: Complaints,
}

pub struct Answer {
    pub status: StatusCode,
    /// Null if it is not JSON.
    pub json: Value,
    asked_wait: Option<Duration>,
}

/// What a refusal means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    /// The destination no longer exists, whatever our settings.
    Gone,
    /// No message would pass with these settings.
    OurSettings,
    /// Either the settings or the destination is wrong. Anyone can register such a destination, so it holds up no other.
    Mismatch,
    /// This message will never pass.
    OurMessage,
    /// We send too much.
    Throttled,
    Passing,
}

/// An answer, as its provider means it.
pub struct Verdict {
    pub meaning: Meaning,
    /// The provider's name for it.
    pub code: String,
    /// It may name the account.
    pub text: String,
}

impl Provider {
    pub fn new(name: &'static str, advice: &'static str, outbound: Outbound) -> Self {
        Self { name, advice, outbound, complaints: Complaints::new(name) }
    }

    pub async fn ask(&self, request: RequestBuilder) -> Result<Answer, SendError> {
        let mut response = self.outbound.send(request).await?;
        let asked_wait = retry_after(response.headers(), Time::now());
        let mut body = Vec::new();
        // The status stands, even if the rest is lost.
        while body.len() < LONGEST_READ
            && let Ok(Some(chunk)) = response.chunk().await
        {
            body.extend_from_slice(&chunk);
        }
        Ok(Answer { status: response.status(), json: serde_json::from_slice(&body).unwrap_or_default(), asked_wait })
    }

    /// `destination` is the token or the number.
    pub fn outcome(
        &self,
        destination: &str,
        answer: Result<Answer, SendError>,
        judge: fn(&Answer) -> Verdict,
    ) -> Outcome {
        let answer = match answer {
            Ok(answer) => answer,
            Err(error) => {
                self.complain(error.to_string());
                return error.into();
            }
        };
        if answer.status.is_success() {
            self.complaints.passed_to(destination);
            return Outcome::Sent;
        }

        let mut verdict = judge(&answer);
        // The log outlasts an erasure.
        verdict.text = verdict.text.replace(destination, "…");
        match verdict.meaning {
            Meaning::OurSettings | Meaning::OurMessage => self.complain(verdict.in_full(&answer)),
            Meaning::Mismatch => {
                let detail = format!("one destination or more got {}", verdict.in_full(&answer));
                self.complaints.raise(Extent::Destination(destination.to_owned()), detail, self.advice);
            }
            Meaning::Gone | Meaning::Throttled | Meaning::Passing => {}
        }
        let reason = format!("{} answered {}", self.name, verdict.in_brief(&answer));
        match verdict.meaning {
            Meaning::Gone => Outcome::Gone(reason),
            Meaning::OurSettings | Meaning::Throttled => Outcome::HostRefused { reason, wait: answer.asked_wait },
            Meaning::Mismatch | Meaning::Passing => Outcome::Retry { reason, asked_wait: answer.asked_wait },
            Meaning::OurMessage => Outcome::Failed(reason),
        }
    }

    /// For when no request can even be made.
    pub fn refuses_all(&self, detail: String) -> Outcome {
        self.complain(detail);
        Outcome::HostRefused { reason: format!("this service cannot sign in at {}", self.name), wait: None }
    }

    fn complain(&self, detail: String) {
        self.complaints.raise(Extent::Everyone, detail, self.advice);
    }

    pub fn advice(&self) -> &'static str {
        self.advice
    }
}

impl Answer {
    /// Empty unless there is a text at this JSON pointer.
    pub fn text_at(&self, pointer: &str) -> &str {
        self.json.pointer(pointer).and_then(Value::as_str).unwrap_or_default()
    }

    /// For a code that the provider's own rules do not know.
    pub fn usual_meaning(&self) -> Meaning {
        match self.status {
            StatusCode::TOO_MANY_REQUESTS => Meaning::Throttled,
            StatusCode::REQUEST_TIMEOUT => Meaning::Passing,
            StatusCode::BAD_REQUEST | StatusCode::PAYLOAD_TOO_LARGE => Meaning::OurMessage,
            status if status.is_server_error() => Meaning::Passing,
            _ => Meaning::OurSettings,
        }
    }
}

impl Verdict {
    fn in_brief(&self, answer: &Answer) -> String {
        quote(format!("HTTP {} {}", answer.status.as_u16(), self.code).as_bytes())
    }

    pub fn in_full(&self, answer: &Answer) -> String {
        quote(format!("{} {}", self.in_brief(answer), self.text).as_bytes())
    }
}
