//! Email, as text and HTML, through the operator's relay. An address gets news only once it is confirmed.
//!
//! Bodies hold publishers' text, so every part is base64: no line of it can be taken for an SMTP command.

mod refusal;
mod relay;

use std::sync::Arc;

use async_trait::async_trait;
use lettre::message::header::{ContentTransferEncoding, ContentType, HeaderName, HeaderValue};
use lettre::message::{MessageBuilder, MultiPart, SinglePart};
use quick_xml::escape::escape;
use relay::{Outgoing, Relay};
pub use relay::{SmtpSettings, SmtpTls};

use super::contract::{Channel, Destination, LongDigest, Sender, Standing};
use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::entry::Entry;
use crate::delivery::hosts::HostRules;
use crate::delivery::message::{Message, MessageKind};
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::format::card::Card;
use crate::model::{EmailState, Kind};
use crate::profile::address::Address;
use crate::store::emails::Email;
use crate::store::notices::Trouble;
use crate::store::outbox::Route;
use crate::store::payload::Payload;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Transaction};
use crate::xml::text::shorten;

const EMAIL: Channel = Channel {
    name: "email",
    audience: Audience::People,
    long_digest: LongDigest::Cut,
    routed_by: None,
    judged_by: Some(ContactKind::Emails),
};

/// The host of every mail, since all go through one relay.
const RELAY: &str = "smtp";
/// Past this much text, the rest of a mail's fragments are counted.
const LONGEST_TEXT: usize = 200 << 10;
const LONGEST_SUBJECT_LINE: usize = 80;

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
            MessageKind::Confirmation => confirmation(&self.email, message),
            MessageKind::Notice => notice(&self.email, message),
            MessageKind::News | MessageKind::Digest { .. } | MessageKind::Test => news(&self.email, message),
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

    async fn send(&self, mail: Mail, email: &Email, message: &Message) -> Outcome {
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

struct Mail {
    headers: MessageBuilder,
    bodies: Bodies,
}

fn header(name: &'static str, value: String) -> HeaderValue {
    // The values are our own ASCII. Encoding or folding a long link would break it.
    HeaderValue::dangerous_new_pre_encoded(HeaderName::new_from_ascii_str(name), value.clone(), value)
}

/// It holds nothing that the subscriber wrote, so it is of no use for sending words to strangers.
fn confirmation(email: &Email, message: &Message) -> Mail {
    let mut bodies = Bodies::default();
    bodies.paragraph(
        "Someone asked Tidings to send news to this address. If that was you, confirm it. \
         If not, ignore this mail, and no news will be sent.",
    );
    bodies.link("Confirm this address", &format!("{}/email/confirm/{}", message.public_url, email.confirm_token));
    Mail { headers: lettre::Message::builder().subject("Confirm your address for Tidings"), bodies }
}

fn news(email: &Email, message: &Message) -> Mail {
    let mut bodies = Bodies::default();
    let shown = bodies.cards(message);
    if let more @ 1.. = message.count() - shown {
        bodies.paragraph(&format!("{more} more are in your inbox."));
    }
    if let omitted @ 1.. = message.omitted() {
        bodies.paragraph(&format!(
            "{omitted} more were over the limit for one document; a narrower profile would show them."
        ));
    }
    with_links(bodies, &subject(message), email, message)
}

fn notice(email: &Email, message: &Message) -> Mail {
    let mut bodies = Bodies::default();
    bodies.paragraph(&message.body());
    with_links(bodies, &message.title(), email, message)
}

fn with_links(mut bodies: Bodies, subject: &str, email: &Email, message: &Message) -> Mail {
    let unsubscribe = format!("{}/email/unsubscribe/{}", message.public_url, email.unsubscribe_token);
    bodies.link("Open in Tidings", &message.page());
    bodies.link("Unsubscribe", &unsubscribe);
    let headers = lettre::Message::builder()
        .raw_header(header("List-Unsubscribe", format!("<{unsubscribe}>")))
        .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click".into()))
        .subject(subject);
    Mail { headers, bodies }
}

fn subject(message: &Message) -> String {
    let title = message.title();
    if message.common(Entry::title).is_none() {
        return format!("Tidings: {title}");
    }
    match (message.count(), message.cards().next()) {
        (1, Some((_, card))) => {
            let update = if message.news_kind() == Some(Kind::Update) { "Update: " } else { "" };
            format!("{title}: {update}{}", shorten(card.heading(), LONGEST_SUBJECT_LINE))
        }
        (count, _) if message.news_kind().is_none_or(|kind| kind == Kind::New) => format!("{title}: {count} new"),
        (count, _) => format!("{title}: {count} updates"),
    }
}

/// A mail's two bodies, written side by side.
#[derive(Default)]
struct Bodies {
    text: String,
    html: String,
}

impl Bodies {
    fn paragraph(&mut self, text: &str) {
        self.text += &format!("{text}\n\n");
        self.html += &format!("<p>{}</p>\n", escape(text));
    }

    fn heading(&mut self, text: &str) {
        self.text += &format!("== {text} ==\n\n");
        self.html += &format!("<h2 style=\"font-size:17px\">{}</h2>\n", escape(text));
    }

    fn link(&mut self, label: &str, url: &str) {
        self.text += &format!("{label}: {url}\n");
        self.html += &format!("<p style=\"margin:4px 0\"><a href=\"{}\">{}</a></p>\n", escape(url), escape(label));
    }

    /// Writes as many cards as there is room for, under their titles, and gives their number.
    fn cards(&mut self, message: &Message) -> usize {
        let mut shown = 0;
        let mut last_title = None;
        for (entry, card) in message.cards() {
            if self.text.len() > LONGEST_TEXT {
                break;
            }
            if last_title != Some(entry.title()) {
                self.heading(entry.title());
                last_title = Some(entry.title());
            }
            self.card(&card);
            shown += 1;
        }
        shown
    }

    fn card(&mut self, card: &Card) {
        self.html += "<div style=\"border-left:3px solid #0f6b66;padding:2px 12px;margin:14px 0\">\n";
        if let Some(heading) = card.lines.first() {
            self.text += &format!("{}\n", heading.text);
            self.html += &format!("<div><strong>{}</strong></div>\n", escape(&heading.text));
        }
        for line in card.lines.iter().skip(1) {
            let label = format!("<span style=\"color:#666\">{}:</span>", escape(&line.label));
            self.text += &format!("{}: {}\n", line.label, line.text);
            self.html += &format!("<div>{label} {}</div>\n", escape(&line.text));
        }
        if let Some(link) = &card.link {
            self.link("Link", link);
        }
        self.text += "\n";
        self.html += "</div>\n";
    }

    fn into_parts(self) -> MultiPart {
        let part = |kind, body: String| {
            SinglePart::builder()
                .header(kind)
                .header(ContentTransferEncoding::Base64)
                .body(body.replace('\n', "\r\n").into_bytes())
        };
        let style = "font:15px/1.5 system-ui,sans-serif;max-width:640px";
        let html = format!("<!DOCTYPE html>\n<html><body style=\"{style}\">\n{}</body></html>\n", self.html);
        MultiPart::alternative()
            .singlepart(part(ContentType::TEXT_PLAIN, self.text))
            .singlepart(part(ContentType::TEXT_HTML, html))
    }
}
