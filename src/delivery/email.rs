//! Email, as text and HTML.
//!
//! Bodies hold publishers' text, so every part is base64: no line of it can be taken for an SMTP command.

use std::time::Duration;

use anyhow::Context;
use lettre::message::header::{ContentTransferEncoding, ContentType, HeaderName, HeaderValue};
use lettre::message::{Mailbox, MessageBuilder, MultiPart, SinglePart};
use lettre::transport::smtp::authentication::Credentials;
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};
use quick_xml::escape::escape;

use super::message::Message;
use super::verdict::Verdict;
use crate::format::card::Card;
use crate::store::emails::Email;
use crate::xml::text::shorten;

const TIMEOUT: Duration = Duration::from_secs(30);
/// Past this much text, the rest of a mail's fragments are counted.
const LONGEST_TEXT: usize = 200 << 10;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum SmtpTls {
    Implicit,
    Starttls,
    None,
}

pub struct SmtpSettings {
    pub host: String,
    pub port: Option<u16>,
    pub tls: SmtpTls,
    pub login: Option<(String, String)>,
    pub from: Mailbox,
}

pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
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

    fn card(&mut self, card: &Card) {
        self.html += "<div style=\"border-left:3px solid #0f6b66;padding:2px 12px;margin:14px 0\">\n";
        for (index, line) in card.lines.iter().enumerate() {
            let (label, text) = (escape(&line.label), escape(&line.text));
            self.text +=
                &if index == 0 { format!("{}\n", line.text) } else { format!("{}: {}\n", line.label, line.text) };
            self.html += &if index == 0 {
                format!("<div><strong>{text}</strong></div>\n")
            } else {
                format!("<div><span style=\"color:#666\">{label}:</span> {text}</div>\n")
            };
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
        let html = format!(
            "<!DOCTYPE html>\n<html><body style=\"font:15px/1.5 system-ui,sans-serif;max-width:640px\">\n{}</body></html>\n",
            self.html
        );
        MultiPart::alternative()
            .singlepart(part(ContentType::TEXT_PLAIN, self.text))
            .singlepart(part(ContentType::TEXT_HTML, html))
    }
}

fn header(name: &'static str, value: String) -> HeaderValue {
    // The values are our own ASCII. Encoding or folding a long link would break it.
    HeaderValue::dangerous_new_pre_encoded(HeaderName::new_from_ascii_str(name), value.clone(), value)
}

impl Mailer {
    pub fn new(settings: SmtpSettings) -> anyhow::Result<Self> {
        type Transport = AsyncSmtpTransport<Tokio1Executor>;
        let mut builder = match settings.tls {
            SmtpTls::Implicit => Transport::relay(&settings.host),
            SmtpTls::Starttls => Transport::starttls_relay(&settings.host),
            SmtpTls::None => Ok(Transport::builder_dangerous(&settings.host)),
        }
        .context("cannot set up TLS for --smtp-host")?;
        if let Some(port) = settings.port {
            builder = builder.port(port);
        }
        if let Some((user, password)) = settings.login {
            builder = builder.credentials(Credentials::new(user, password));
        }
        Ok(Self { transport: builder.timeout(Some(TIMEOUT)).build(), from: settings.from })
    }

    pub(super) async fn send_news(&self, email: &Email, message: &Message, public_url: &str) -> Verdict {
        let (mut bodies, mut shown, mut last_title, mut first_line) = (Bodies::default(), 0, None, None);
        for entry in &message.entries {
            for fragment in entry.shared.content.fragments.iter() {
                if bodies.text.len() > LONGEST_TEXT {
                    break;
                }
                if last_title.replace(entry.title()) != Some(entry.title()) {
                    bodies.heading(entry.title());
                }
                let card = Card::of(fragment);
                first_line = first_line.or_else(|| card.lines.first().map(|line| shorten(&line.text, 80).into_owned()));
                bodies.card(&card);
                shown += 1;
            }
        }
        if let more @ 1.. = message.count() - shown {
            bodies.paragraph(&format!("{more} more are in your inbox."));
        }
        if let omitted @ 1.. = message.omitted() {
            bodies.paragraph(&format!(
                "{omitted} more were over the limit for one document; a narrower profile would show them."
            ));
        }
        let unsubscribe = format!("{public_url}/email/unsubscribe/{}", email.unsubscribe_token);
        bodies.link("Open in Tidings", &message.page(public_url));
        bodies.link("Unsubscribe", &unsubscribe);
        let subject = match (first_line, message.count(), message.common(|entry| entry.title())) {
            (_, _, None) => format!("Tidings: {}", message.title()),
            (Some(line), 1, _) => format!("{}: {line}", message.title()),
            (_, count, _) => format!("{}: {count} new", message.title()),
        };
        let builder = lettre::Message::builder()
            .raw_header(header("List-Unsubscribe", format!("<{unsubscribe}>")))
            .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click".into()));
        self.send(builder.subject(subject), &email.address, message.id, bodies).await
    }

    /// It holds nothing that the subscriber wrote, so it is of no use for sending words to strangers.
    pub(super) async fn send_confirmation(&self, email: &Email, id: i64, public_url: &str) -> Verdict {
        let mut bodies = Bodies::default();
        bodies.paragraph("Someone asked Tidings to send news to this address. If that was you, confirm it. If not, ignore this mail, and no news will be sent.");
        bodies.link("Confirm this address", &format!("{public_url}/email/confirm/{}", email.confirm_token));
        self.send(lettre::Message::builder().subject("Confirm your address for Tidings"), &email.address, id, bodies)
            .await
    }

    async fn send(&self, builder: MessageBuilder, to: &str, id: i64, bodies: Bodies) -> Verdict {
        let Ok(to) = to.parse::<lettre::Address>() else {
            return Verdict::Failed("the address cannot be used in SMTP".into());
        };
        let builder = builder
            .from(self.from.clone())
            .to(to.into())
            .message_id(Some(format!("<{id}@{}>", self.from.email.domain())));
        let mail = match builder
            .raw_header(header("Auto-Submitted", "auto-generated".into()))
            .multipart(bodies.into_parts())
        {
            Ok(mail) => mail,
            Err(error) => return Verdict::Failed(format!("cannot write the mail: {error}")),
        };
        match tokio::time::timeout(TIMEOUT, self.transport.send(mail)).await {
            Ok(Ok(_)) => Verdict::Sent,
            // A refused login (53x) is the operator's to mend, and no fault of this mail's.
            Ok(Err(error)) if error.is_permanent() && error.status().is_none_or(|code| u16::from(code) / 10 != 53) => {
                Verdict::Failed(format!("SMTP: {}", shorten(&error.to_string(), 300)))
            }
            Ok(Err(error)) => Verdict::Retry(format!("SMTP: {}", shorten(&error.to_string(), 300)), None),
            Err(_) => Verdict::Retry("SMTP: the server timed out".into(), None),
        }
    }
}
