//! What each kind of mail says, as text and as HTML, in its subscriber's language.
//!
//! Bodies hold publishers' text, so every part is base64: no line of it can be taken for an SMTP command.

use lettre::message::header::{ContentTransferEncoding, ContentType, HeaderName, HeaderValue};
use lettre::message::{MessageBuilder, MultiPart, SinglePart};
use quick_xml::escape::escape;

use crate::delivery::cards::label;
use crate::delivery::entry::Entry;
use crate::delivery::message::Message;
use crate::format::card::Card;
use crate::locale::{Locale, say};
use crate::model::{Kind, SupportCode};
use crate::store::emails::Email;
use crate::xml::text::shorten;

/// Past this much text, the rest of a mail's fragments are counted.
const LONGEST_TEXT: usize = 200 << 10;
const LONGEST_SUBJECT_LINE: usize = 80;

pub struct Mail<'a> {
    pub headers: MessageBuilder,
    pub bodies: Bodies<'a>,
}

pub fn header(name: &'static str, value: String) -> HeaderValue {
    // The values are our own ASCII. Encoding or folding a long link would break it.
    HeaderValue::dangerous_new_pre_encoded(HeaderName::new_from_ascii_str(name), value.clone(), value)
}

/// It holds nothing that the subscriber wrote, so it is of no use for sending words to strangers.
pub fn confirmation<'a>(email: &Email, Message { locale, public_url, .. }: &'a Message) -> Mail<'a> {
    let mut bodies = Bodies::new(locale);
    bodies.paragraph(&say!(
        locale,
        "Someone asked Tidings to send news to this address. If that was you, confirm it. \
         If not, ignore this mail, and no news will be sent."
    ));
    bodies.paragraph(&say!(locale, "Once it is confirmed, you can also sign in with this address."));
    bodies.link(&say!(locale, "Confirm this address"), &format!("{public_url}/email/confirm/{}", email.confirm_token));
    Mail { headers: lettre::Message::builder().subject(say!(locale, "Confirm your address for Tidings")), bodies }
}

pub fn sign_in<'a>(email: &Email, code: &str, Message { locale, public_url, .. }: &'a Message) -> Mail<'a> {
    let mut bodies = Bodies::new(locale);
    bodies.paragraph(&say!(
        locale,
        "Someone asked to sign in to Tidings with this address. If that was you, open this link on the device that \
         should get your news. It works once, within half an hour. If not, ignore this mail."
    ));
    // Two subscribers may have confirmed one address.
    bodies.paragraph(&say!(
        locale,
        "It is for the inbox with the support code {code}.",
        code = SupportCode::of(email.subscriber)
    ));
    bodies.link(&say!(locale, "Sign in"), &format!("{public_url}/#/sign-in/{code}"));
    Mail { headers: lettre::Message::builder().subject(say!(locale, "Sign in to Tidings")), bodies }
}

pub fn news<'a>(email: &Email, message: &'a Message) -> Mail<'a> {
    let locale = &message.locale;
    let mut bodies = Bodies::new(locale);
    let shown = bodies.cards(message);
    if let more @ 1.. = message.count() - shown {
        bodies.paragraph(&say!(locale, "{count} more are in your inbox.", count = more));
    }
    if let omitted @ 1.. = message.omitted() {
        bodies.paragraph(&say!(
            locale,
            "{count} more were over the limit for one document; a narrower profile would show them.",
            count = omitted
        ));
    }
    with_links(bodies, &subject(message), email, message)
}

pub fn notice<'a>(email: &Email, message: &'a Message) -> Mail<'a> {
    let mut bodies = Bodies::new(&message.locale);
    bodies.paragraph(&message.body());
    with_links(bodies, &message.title(), email, message)
}

fn with_links<'a>(mut bodies: Bodies<'a>, subject: &str, email: &Email, message: &Message) -> Mail<'a> {
    let unsubscribe = format!("{}/email/unsubscribe/{}", message.public_url, email.unsubscribe_token);
    bodies.link(&say!(message.locale, "Open in Tidings"), &message.page());
    bodies.link(&say!(message.locale, "Unsubscribe"), &unsubscribe);
    let headers = lettre::Message::builder()
        .raw_header(header("List-Unsubscribe", format!("<{unsubscribe}>")))
        .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click".into()))
        .subject(subject);
    Mail { headers, bodies }
}

fn subject(message: &Message) -> String {
    let locale = &message.locale;
    let title = message.title();
    if message.common(Entry::title).is_none() {
        return format!("Tidings: {title}");
    }
    let gist = match (message.count(), message.cards().next(), message.news_kind()) {
        (1, Some((_, card)), kind) => {
            let heading = shorten(card.heading(), LONGEST_SUBJECT_LINE).into_owned();
            if kind == Some(Kind::Update) { say!(locale, "Update: {heading}", heading = heading) } else { heading }
        }
        (count, _, None | Some(Kind::New)) => say!(locale, "{count} new", count = count),
        (count, ..) => say!(locale, "{count} updates", count = count),
    };
    format!("{title}: {gist}")
}

/// A mail's two bodies, written side by side.
pub struct Bodies<'a> {
    locale: &'a Locale,
    text: String,
    html: String,
}

impl<'a> Bodies<'a> {
    fn new(locale: &'a Locale) -> Self {
        Self { locale, text: String::new(), html: String::new() }
    }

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
        self.html +=
            "<div dir=\"auto\" style=\"border-inline-start:3px solid #0f6b66;padding:2px 12px;margin:14px 0\">\n";
        if let Some(heading) = card.lines.first() {
            self.text += &format!("{}\n", heading.text);
            self.html += &format!("<div><strong>{}</strong></div>\n", escape(&heading.text));
        }
        for line in card.lines.iter().skip(1) {
            let label = label(line, self.locale);
            self.text += &format!("{label}: {}\n", line.text);
            self.html +=
                &format!("<div><span style=\"color:#666\">{}:</span> {}</div>\n", escape(&label), escape(&line.text));
        }
        if let Some(link) = &card.link {
            self.link(&say!(self.locale, "Link"), link);
        }
        self.text += "\n";
        self.html += "</div>\n";
    }

    pub fn into_parts(self) -> MultiPart {
        let part = |kind, body: String| {
            SinglePart::builder()
                .header(kind)
                .header(ContentTransferEncoding::Base64)
                .body(body.replace('\n', "\r\n").into_bytes())
        };
        let style = "font:15px/1.5 system-ui,sans-serif;max-width:640px";
        let language = self.locale.catalogue.attributes();
        let html = format!("<!DOCTYPE html>\n<html {language}><body style=\"{style}\">\n{}</body></html>\n", self.html);
        MultiPart::alternative()
            .singlepart(part(ContentType::TEXT_PLAIN, self.text))
            .singlepart(part(ContentType::TEXT_HTML, html))
    }
}
