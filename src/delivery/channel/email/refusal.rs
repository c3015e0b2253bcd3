//! Whose fault a refusal by the relay is. A 5xx is often about the sender, so its first digit does not say.

use std::error::Error as _;

use lettre::transport::smtp::Error;

use crate::xml::text::shorten;

const LONGEST_REASON: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// No mail would pass.
    Relay,
    /// It does not exist.
    Address,
    /// It is full, or turned off for now.
    Mailbox,
    /// This one will never pass.
    Mail,
    Unclear,
}

/// Why a step of the dialogue failed.
pub struct Refusal {
    pub reason: String,
    pub fault: Fault,
}

impl Refusal {
    pub fn timeout() -> Self {
        Self { reason: "SMTP: the server timed out".into(), fault: Fault::Unclear }
    }

    /// For a step before the recipient was named.
    pub fn of_any_mail(self) -> Self {
        Self { fault: Fault::Relay, ..self }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let text = error.source().map(ToString::to_string).unwrap_or_default();
        let said = error.to_string().replace(char::is_control, " ");
        Self {
            reason: format!("SMTP: {}", shorten(&said, LONGEST_REASON)),
            fault: error.status().map_or(Fault::Unclear, |code| fault(code.into(), &text)),
        }
    }
}

/// By the reply's code, and the enhanced status (RFC 3463) with which its text begins.
fn fault(code: u16, text: &str) -> Fault {
    let status = text.split_whitespace().next().unwrap_or_default();
    // Many relays judge the sender only once they have a recipient.
    let is_about_sender = text.to_ascii_lowercase().contains("sender address");
    match (code, status) {
        // It is closing, or wants a login.
        (421 | 530..=539, _) => Fault::Relay,
        // The quotas of Gmail and Exchange Online, and a bad sender.
        (_, "4.4.5" | "5.4.5" | "5.1.7" | "5.1.8") | (554, "5.2.0") => Fault::Relay,
        _ if is_about_sender => Fault::Unclear,
        (500.., "5.1.1" | "5.1.2" | "5.1.3" | "5.1.6" | "5.1.10") => Fault::Address,
        (_, "4.2.1" | "5.2.1" | "4.2.2" | "5.2.2") => Fault::Mailbox,
        // It is too large, or its content is refused.
        (500.., "5.2.3" | "5.3.4" | "5.6.0") => Fault::Mail,
        _ => Fault::Unclear,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_reply_that_names_the_recipient_as_unknown_blames_the_address() {
        for (code, text, expected) in [
            (550, "5.1.1 <a@example.org>: Recipient address rejected: User unknown", Fault::Address),
            (550, "5.1.10 RESOLVER.ADR.RecipientNotFound", Fault::Address),
            (450, "4.1.1 unverified address", Fault::Unclear),
            (550, "5.1.1 <news@example.org>: Sender address rejected: User unknown", Fault::Unclear),
            (550, "relay not permitted", Fault::Unclear),
            (552, "5.2.2 The mailbox is over quota", Fault::Mailbox),
            (554, "5.7.1 Relay access denied", Fault::Unclear),
            (550, "5.4.5 Daily user sending limit exceeded", Fault::Relay),
            (554, "5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException", Fault::Relay),
            (530, "", Fault::Relay),
            (552, "5.3.4 Message too big", Fault::Mail),
        ] {
            assert_eq!(fault(code, text), expected, "{code} {text}");
        }
    }
}
