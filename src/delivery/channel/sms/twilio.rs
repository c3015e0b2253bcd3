//! Twilio's API for messages, which other providers have too.

use std::time::Duration;

use reqwest::{Method, RequestBuilder};

use crate::delivery::channel::provider::{Answer, Meaning, Provider, Verdict};
use crate::delivery::outcome::Outcome;
use crate::model::Time;
use crate::outbound::{Outbound, SendError};

const ADVICE: &str = "check --sms-account, --sms-token and --sms-from, and the account's balance and allowed countries";
const LONGEST_VALIDITY: Duration = Duration::from_hours(10);
/// Twilio advises no less.
const SHORTEST_VALIDITY: Duration = Duration::from_secs(6);

#[derive(Clone)]
pub struct SmsAccount {
    /// Without a closing slash.
    pub url: String,
    pub id: String,
    pub token: String,
    /// A number, a name, or the id of a messaging service.
    pub from: String,
}

pub struct Twilio {
    pub provider: Provider,
    account: SmsAccount,
}

pub struct Attempt {
    pub outcome: Outcome,
    /// The provider may have taken it all the same.
    pub is_unanswered: bool,
}

impl Twilio {
    pub fn new(account: SmsAccount, outbound: Outbound) -> Self {
        Self { provider: Provider::new("The SMS provider", ADVICE, outbound), account }
    }

    pub async fn send(&self, to: &str, text: &str, expires: Option<Time>) -> Attempt {
        let from = &*self.account.from;
        let is_a_service = from.starts_with("MG") && from.len() == 34;
        let validity = expires.map_or(LONGEST_VALIDITY, |expires| expires.since(Time::now()));
        let form = [
            ("To", to),
            (if is_a_service { "MessagingServiceSid" } else { "From" }, from),
            ("Body", text),
            ("ValidityPeriod", &validity.clamp(SHORTEST_VALIDITY, LONGEST_VALIDITY).as_secs().to_string()),
        ];
        let answer = self.ask(Method::POST, |request| request.form(&form)).await;
        let is_unanswered = matches!(answer, Err(SendError::Unanswered(_)));
        let outcome = match self.provider.outcome(to, answer, judge) {
            // The provider rests, or the retries of all messages would use up the day.
            Outcome::Retry { reason, .. } if is_unanswered => Outcome::HostRefused { reason, wait: None },
            outcome => outcome,
        };
        Attempt { outcome, is_unanswered }
    }

    /// Signs in by listing one message, which costs nothing.
    pub async fn try_out(&self) -> Result<(), String> {
        let answer = self.ask(Method::GET, |request| request.query(&[("PageSize", 1)])).await;
        let answer = answer.map_err(|error| error.to_string())?;
        if answer.status.is_success() { Ok(()) } else { Err(judge(&answer).in_full(&answer)) }
    }

    async fn ask(
        &self,
        method: Method,
        complete: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Answer, SendError> {
        let SmsAccount { url, id, token, .. } = &self.account;
        let request =
            self.provider.outbound.request(method, &format!("{url}/2010-04-01/Accounts/{id}/Messages.json"))?;
        self.provider.ask(complete(request.basic_auth(id, Some(token)))).await
    }
}

fn judge(answer: &Answer) -> Verdict {
    const OPTED_OUT: u64 = 21610;
    const NO_NUMBER: u64 = 21211;
    const NO_MOBILE: u64 = 21614;
    const BAD_SENDER: [u64; 6] = [21212, 21603, 21606, 21659, 21660, 21701];
    /// The account may not send to that country, or is only on trial.
    const NOT_ALLOWED_THERE: [u64; 3] = [21408, 21608, 21612];

    let code = answer.json["code"].as_u64().or_else(|| answer.text_at("/code").parse().ok());
    let meaning = match code {
        Some(OPTED_OUT | NO_NUMBER | NO_MOBILE) => Meaning::Gone,
        Some(code) if BAD_SENDER.contains(&code) => Meaning::OurSettings,
        Some(code) if NOT_ALLOWED_THERE.contains(&code) => Meaning::Mismatch,
        // An SMS of ours always fits, so the cause is the number or the account.
        _ if answer.usual_meaning() == Meaning::OurMessage => Meaning::Mismatch,
        _ => answer.usual_meaning(),
    };
    let code = code.map(|code| code.to_string()).unwrap_or_default();
    Verdict { meaning, code, text: answer.text_at("/message").to_owned() }
}
