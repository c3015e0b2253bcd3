//! The entries of RSS, RDF and Atom, Atom's tombstones, and what tells any feed's entries apart.

use std::borrow::Cow;

use jiff::Timestamp;
use url::Url;

use super::alert::{Alert, Claim, Part, Sequence};
use super::element::{Element, Mark, mark, time};
use super::{Record, cap};

const ID_FIELDS: [&str; 2] = ["id", "guid"];
const XML_FEEDS: Vocabulary = Vocabulary {
    dates: &["pubDate", "published", "date", "issued", "updated"],
    texts: &["description", "summary", "content", "encoded"],
    link: "link",
};
const TRACKING_PARAMETERS: [&str; 14] = [
    "fbclid",
    "gclid",
    "dclid",
    "msclkid",
    "yclid",
    "igshid",
    "mc_cid",
    "mc_eid",
    "at_medium",
    "at_campaign",
    "wt_mc",
    "xtor",
    "ncid",
    "cmpid",
];
/// Dates up to here stand for none.
const LAST_PLACEHOLDER_DATE: Timestamp = Timestamp::constant(2 * 86_400, 0);

/// What a kind of feed calls an entry's fields, each list in order of preference.
pub struct Vocabulary {
    pub dates: &'static [&'static str],
    pub texts: &'static [&'static str],
    pub link: &'static str,
}

#[derive(Debug)]
pub struct Entry {
    /// Two entries that share any of these are one item. The surest comes first.
    pub identities: Vec<Mark>,
    /// Of all that it says, without its id, its dates and its own link.
    pub content: Mark,
    /// The latest that it gives.
    pub date: Option<Timestamp>,
}

pub fn entry(element: Element) -> Option<Record> {
    let is_atom = element.name() == "entry";
    let container = element.parent().map(Element::name);
    let is_in_a_feed = match container {
        Some("feed") | None => is_atom,
        Some("channel" | "RDF") => !is_atom,
        Some(_) => false,
    };
    if !is_in_a_feed {
        return None;
    }

    let id = ID_FIELDS.iter().find_map(|name| own_field(element, name)).or_else(|| element.attribute("rdf:about"));
    let link = link(element, id.as_deref());
    let mut record = Record { plain_texts: plain_texts(element), link, ..Record::at(element) };
    let mut alerts = element.descendants().filter(|inner| inner.name() == "alert").filter_map(cap::alert);
    if let Some(only) = alerts.next() {
        // Several are each a record of their own.
        return alerts.next().is_none().then_some(Record { alert: only.alert, ..record });
    }
    if cap::is_summary(|name| element.child(name).is_some()) {
        let fallback = || record.link.last().map_or(element.as_written(), String::as_str);
        record.alert = Some(cap::summary(element, id.as_deref().unwrap_or_else(fallback)));
        return Some(record);
    }

    let link = record.link.last().map(|link| comparable_link(link));
    let entry = identify(element, &XML_FEEDS, id.as_deref(), link.as_deref());
    if is_atom && let Some(id) = &id {
        let part = Part { span: element.span(), hazard: Some(mark(link.as_deref())), ..Part::default() };
        record.alert = Some(message(id, entry.date, part));
    }
    Some(Record { entry: Some(entry), ..record })
}

/// RFC 6721.
pub fn tombstone(element: Element) -> Option<Record> {
    let part = Part { span: element.span(), claim: Claim::Cancelled, ..Part::default() };
    let when = element.attribute("when").and_then(|when| time(&when));
    Some(Record { alert: Some(message(&element.attribute("ref")?, when, part)), ..Record::at(element) })
}

fn message(id: &str, sent: Option<Timestamp>, part: Part) -> Alert {
    let sequence = Sequence { version: None, sent };
    Alert { identifier: mark(["atom", id]), sequence, parts: vec![part], ..Alert::default() }
}

/// Not that of an extension, such as `itunes:title`.
fn own_fields<'t, 'd>(entry: Element<'t, 'd>, name: &str) -> impl Iterator<Item = Element<'t, 'd>> {
    entry.all(name).filter(move |child| child.prefix() == entry.prefix())
}

fn own_field<'t>(entry: Element<'t, '_>, name: &str) -> Option<Cow<'t, str>> {
    own_fields(entry, name).map(Element::text).find(|text| !text.is_empty())
}

/// The alternate link, or else an id that is a URL.
fn link(entry: Element, id: Option<&str>) -> Vec<String> {
    let is_alternate = |link: &Element| link.attribute("rel").is_none_or(|rel| rel == "alternate");
    let is_page = |link: &Element| link.attribute("type").is_none_or(|media_type| media_type.contains("html"));
    let mut links: Vec<_> = entry.all("link").filter(is_alternate).collect();
    links.sort_by_key(|link| (!is_page(link), link.prefix() != entry.prefix()));
    for link in links {
        let target = link.attribute("href").unwrap_or_else(|| link.text());
        if target.starts_with("www.") {
            return vec![format!("http://{target}")];
        }
        if !target.is_empty() {
            return link.with_bases(&target);
        }
    }

    let is_no_link =
        own_fields(entry, "guid").any(|guid| guid.attribute("isPermaLink").is_some_and(|is| is == "false"));
    let is_url = |id: &&str| id.starts_with("http://") || id.starts_with("https://") || id.starts_with('/');
    let enclosure = || entry.child("enclosure")?.attribute("url").map(String::from);
    id.filter(is_url).filter(|_| !is_no_link).map(str::to_owned).or_else(enclosure).into_iter().collect()
}

/// Without its scheme and tracking parameters.
pub fn comparable_link(link: &str) -> String {
    let Some(mut url) = Url::parse(link).ok().filter(|url| matches!(url.scheme(), "http" | "https")) else {
        return link.to_owned();
    };
    let is_tracking = |name: &str| name.starts_with("utm_") || TRACKING_PARAMETERS.contains(&name);
    let parameters = url.query().unwrap_or_default().split('&');
    let kept: Vec<_> = parameters.filter(|pair| !is_tracking(pair.split('=').next().unwrap_or_default())).collect();
    let query = kept.join("&");
    url.set_query(Some(&*query).filter(|query| !query.is_empty()));
    if url.fragment().and_then(|fragment| fragment.split_once('=')).is_some_and(|(name, _)| is_tracking(name)) {
        url.set_fragment(None);
    }
    url[url::Position::BeforeHost..].to_owned()
}

/// `link` is a comparable one.
pub fn identify(entry: Element, names: &Vocabulary, id: Option<&str>, link: Option<&str>) -> Entry {
    let id = id.map(comparable_link);
    let title = own_field(entry, "title");
    let dates: Vec<_> = names.dates.iter().filter_map(|name| entry.field(name)).collect();
    let text = || names.texts.iter().find_map(|name| entry.field(name));

    let mut identities = Vec::new();
    if let Some(id) = &id {
        identities.extend(link.map(|link| mark(["id and link", id, link])));
        identities.extend(title.as_deref().map(|title| mark(["id and title", id, title])));
        if identities.is_empty() {
            identities.push(mark(["id alone", id]));
        }
    }
    // A date may be respelt.
    let date = dates.first().map(|date| time(date).map_or_else(|| date.to_string(), |time| time.to_string()));
    let date_or_text = date.or_else(|| text().map(String::from));
    let fields = [title.as_deref(), link, date_or_text.as_deref()];
    if fields.iter().any(Option::is_some) {
        identities.push(mark(fields.map(Option::unwrap_or_default)));
    }

    let content = content(entry, names, link);
    if identities.is_empty() {
        identities.push(content);
    }
    Entry {
        identities,
        content,
        date: dates.iter().filter_map(|date| time(date)).max().filter(|&date| date > LAST_PLACEHOLDER_DATE),
    }
}

/// What it says, however that is escaped or indented, and whatever the scheme of its URLs.
fn content(entry: Element, names: &Vocabulary, own_link: Option<&str>) -> Mark {
    let is_own_link = |field: Element| {
        let target = || field.attribute("href").unwrap_or_else(|| field.text());
        field.name() == names.link && Some(&*comparable_link(&target())) == own_link
    };
    let is_bookkeeping = |field: &Element| {
        ID_FIELDS.contains(&field.name()) || names.dates.contains(&field.name()) || is_own_link(*field)
    };

    let mut texts = Vec::new();
    for field in entry.children().filter(|field| !is_bookkeeping(field)) {
        texts.push(without_schemes(&field.text()));
        for element in [field].into_iter().chain(field.descendants()) {
            texts.push(element.name().to_owned());
            texts.extend(element.attribute_values().map(|value| without_schemes(&value)));
        }
    }
    mark(texts.iter().map(String::as_str))
}

fn without_schemes(text: &str) -> String {
    if text.contains(' ') { text.replace("https://", "http://") } else { comparable_link(text) }
}

/// A title is text unless it says otherwise. Longer fields are too, by the standard, but not in practice.
fn plain_texts(entry: Element) -> Vec<Mark> {
    let is_plain = |field: &Element| match field.attribute("type") {
        Some(kind) => matches!(&*kind, "text" | "text/plain" | "xhtml"),
        None => field.name() == "title" && entry.name() == "entry",
    };
    marks_of_plain(entry.children().filter(is_plain))
}

/// Of those that might be taken for HTML.
pub fn marks_of_plain<'t, 'd: 't>(fields: impl Iterator<Item = Element<'t, 'd>>) -> Vec<Mark> {
    fields.map(Element::text).filter(|text| text.contains(['<', '&'])).map(|text| mark([&*text])).collect()
}
