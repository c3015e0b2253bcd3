//! Email, as text and HTML, through the operator's relay. An address gets news only once it is confirmed.

mod mails;
mod refusal;
mod relay;

use std::sync::Arc;

use async_trait::async_trait;
use mails::{Mail, header};
use relay::{Outgoing, Relay};
pub use relay::{SmtpSettings, SmtpTls};

use super::contract::{Channel, Destination, LongDigest, Sender, Standing};
use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::hosts::HostRules;
use crate::delivery::message::{Message, MessageKind};
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::model::{EmailState, Time};
use crate::profile::address::Address;
use crate::store::emails::Email;
use crate::store::notices::Trouble;
use crate::store::outbox::Route;
use crate::store::payload::Payload;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Transaction};

const EMAIL: Channel = Channel {
    name: "email",
    audience: Audience::People,
    long_digest: LongDigest::Cut,
    routed_by: None,
    judged_by: Some(ContactKind::Emails),
};

/// The host of every mail, since all go through one relay.
const RELAY: &str = "smtp";

pub struct Recipient<'a> {
    pub mailer: Option<&'a Arc<Mailer>>,
    pub address: &'a str,
}

impl Recipient<'_> {
    fn known<'c>(&self, contacts: &'c Contacts) -> Option<&'c Email> {
        contacts.emails.iter().find(|email| email.address == self.address)
    }
}

impl Destination for Recipient<'_> {
    fn channel(&self) -> &'static Channel {
        &EMAIL
    }

    fn host_rules(&self, _host: &str) -> HostRules {
        let at_once = self.mailer.map_or(1, |mailer| mailer.relay.settings.connections);
        HostRules { at_once, pace: None, is_operators: true }
    }

    fn standing(&self, contacts: &Contacts) -> crate::error::Result<Standing> {
        let address = self.address;
        let hindrance = match self.known(contacts).map(|email| email.state) {
            _ if self.mailer.is_none() => {
                format!(
                    "this service has no SMTP settings, so no email goes to {address}; results still reach the inbox"
                )
            }
            None => return Ok(Standing::NeverAsked(address.to_owned())),
            Some(EmailState::Confirmed) => return Ok(Standing::Ready),
            Some(EmailState::Pending) => format!("{address} gets results only once it is confirmed"),
            Some(EmailState::Unsubscribed) => {
                format!("{address} has unsubscribed, and gets no email until it is confirmed again")
            }
            Some(EmailState::Bounced) => {
                format!("{address} was refused as unknown, and gets no email until it is confirmed again")
            }
        };
        Ok(Standing::Hindered(hindrance))
    }

    fn import_warning(&self) -> Option<&'static str> {
        Some(match self.mailer {
            Some(_) => "an import sends no confirmation mails: email goes only to a subscriber's confirmed addresses",
            None => "this service has no SMTP settings, so no email is sent",
        })
    }

    fn routes(&self, _: &Contacts) -> Vec<Route> {
        vec![route_to(self.address)]
    }

    fn sender(&self, _: &Subscriber, contacts: &Contacts, payload: &Payload) -> Result<Box<dyn Sender>, &'static str> {
        let may_get_it =
            |email: &&Email| email.state == EmailState::Confirmed || matches!(payload, Payload::Confirmation);
        let email = self
            .known(contacts)
            .filter(may_get_it)
            .ok_or("the address is not confirmed, has unsubscribed or does not exist")?;
        Ok(Box::new(EmailSender { mailer: self.mailer.cloned(), email: email.clone() }))
    }
}

pub fn route_to(address: &str) -> Route {
    Route { address: Address::Email(address.to_owned()), host: RELAY.to_owned() }
}

struct EmailSender {
    mailer: Option<Arc<Mailer>>,
    email: Email,
}

#[async_trait]
impl Sender for EmailSender {
    async fn send(&self, message: &Message) -> Outcome {
        let Some(mailer) = &self.mailer else {
            return Outcome::Failed("this service has no SMTP settings".into());
        };
        let mail = match message.kind {
            MessageKind::Confirmation => mails::confirmation(&self.email, message),
            MessageKind::SignIn => match self.email.sign_in_code_at(Time::now()) {
                Some(code) => mails::sign_in(&self.email, code, message),
                None => return Outcome::Skipped("its link was used, or is too old"),
            },
            MessageKind::Notice => mails::notice(&self.email, message),
            MessageKind::News | MessageKind::Digest { .. } | MessageKind::Test => mails::news(&self.email, message),
        };
        mailer.send(mail, &self.email, message).await
    }

    async fn retire(&self, transaction: &mut Transaction) -> store::Result<Option<Trouble>> {
        let was_on = transaction.bounce_email(&self.email).await?;
        Ok(was_on.then(|| Trouble::Email { address: self.email.address.clone() }))
    }
}

pub struct Mailer {
    relay: Relay,
}

impl Mailer {
    pub fn new(settings: SmtpSettings) -> anyhow::Result<Self> {
        Ok(Self { relay: Relay::new(settings)? })
    }

    pub async fn try_out(&self) -> Result<(), String> {
        self.relay.try_out().await
    }

    async fn send(&self, mail: Mail<'_>, email: &Email, message: &Message) -> Outcome {
        let Ok(to) = email.address.parse::<lettre::Address>() else {
            return Outcome::Failed("the address cannot be used in SMTP".into());
        };
        let from = &self.relay.settings.from;
        let domain = from.email.domain();
        let mut headers = mail.headers;
        // A thread's mails all refer to one that does not exist, by which mail programs put them together.
        if let Some(thread) = message.thread() {
            let root = format!("<thread.{thread}@{domain}>");
            if message.continues() {
                headers = headers.in_reply_to(root.clone());
            }
            headers = headers.references(root);
        }
        let written = headers
            .from(from.clone())
            .to(to.clone().into())
            .message_id(Some(format!("<{}@{domain}>", message.id)))
            .raw_header(header("Auto-Submitted", "auto-generated".into()))
            .multipart(mail.bodies.into_parts());
        let written = match written {
            Ok(written) => written,
            Err(error) => return Outcome::Failed(format!("cannot write the mail: {error}")),
        };

        let confirmed_by = (!matches!(message.kind, MessageKind::Confirmation)).then_some(email.subscriber);
        self.relay.send(&Outgoing { to, bytes: written.formatted(), confirmed_by }).await
    }
}
