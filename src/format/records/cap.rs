//! CAP 1.0 to 1.2, also as JSON, and the entries of indexes that repeat an alert's fields.

use super::Record;
use super::alert::{Alert, Area, Claim, Part, Sequence};
use super::cap_area::area;
use super::element::{Element, mark, time};
use super::pairs::{Pair, pairs};
use super::references::{References, identifier_mark, references, references_of};
use super::translations::{self, Codes};
use super::vtec::{self, Vtec};
use crate::profile::preferences::{Language, Severity};

const DEFAULT_LANGUAGE: &str = "en-US";
/// What the US weather service's JSON calls `msgType`.
pub const JSON_MESSAGE_TYPE: &str = "messageType";
/// Of one alert. Any further ones count as the alert's own text.
const MOST_INFOS: usize = 500;

pub fn alert(element: Element) -> Option<Record> {
    let identifier = element.field("identifier")?;
    if element.child("msgType").is_none() && element.child("info").is_none() {
        return None;
    }

    let mut reader = AlertReader::new(element, &identifier, element.field("sent").as_deref());
    for info in element.all("info").take(MOST_INFOS) {
        reader.add_part(info, info.all("area").map(area).collect());
    }
    Some(Record { alert: Some(reader.finish()), ..Record::at(element) })
}

/// Whether a feed's entry repeats an alert. Feeds have fields called `status` and `expires` too, so it takes two
/// of CAP's.
pub fn is_summary(has_field: impl Fn(&str) -> bool) -> bool {
    let fields = ["msgType", "urgency", "certainty", "severity", "areaDesc", "event"];
    fields.into_iter().filter(|name| has_field(name)).count() >= 2
}

pub fn summary(entry: Element, id: &str) -> Alert {
    // An entry's id is often a URL that ends in the alert's identifier.
    let in_the_id = id.find("/urn:").map_or(id, |slash| &id[slash + 1..]);
    let identifier = entry.field("identifier").unwrap_or(in_the_id.into());
    let sent = ["sent", "updated", "published", "pubDate"].into_iter().find_map(|name| entry.field(name));

    flat_alert(entry, &identifier, sent.as_deref())
}

/// A GeoJSON feature whose properties are an alert's fields, as the US weather service has them.
pub fn feature(feature: Element) -> Option<Record> {
    let properties = feature.child("properties").filter(|properties| properties.child(JSON_MESSAGE_TYPE).is_some())?;
    let mut alert = flat_alert(properties, &properties.field("id")?, properties.field("sent").as_deref());
    // Its polygons stand beside its properties.
    if let Some(part) = alert.parts.first_mut() {
        part.span = feature.span();
    }
    Some(Record { alert: Some(alert), ..Record::at(feature) })
}

/// One element has the fields of the message, of its one `info` and of its one area.
fn flat_alert(entry: Element, identifier: &str, sent: Option<&str>) -> Alert {
    let mut reader = AlertReader::new(entry, identifier, sent);
    let area = area(entry);
    let names_an_area = area.name.is_some() || area.outline.is_some() || !area.zones.is_empty();
    reader.add_part(entry, Vec::from_iter(names_an_area.then_some(area)));
    Alert { is_summary: true, ..reader.finish() }
}

struct AlertReader<'t, 'd> {
    element: Element<'t, 'd>,
    /// Whether its type is Alert.
    is_first: bool,
    /// What the message as a whole claims.
    claim: Claim,
    alert: Alert,
    /// Beside its parts.
    codes: Vec<Codes>,
}

impl<'t, 'd> AlertReader<'t, 'd> {
    fn new(element: Element<'t, 'd>, identifier: &str, sent: Option<&str>) -> Self {
        let message_type = if element.child(JSON_MESSAGE_TYPE).is_some() { JSON_MESSAGE_TYPE } else { "msgType" };
        let claim = if element.field("status").is_some_and(|status| is_test(&status)) {
            Claim::Test("status")
        } else if element.says(message_type, "Ack") || element.says(message_type, "Error") {
            Claim::Test(message_type)
        } else if element.says(message_type, "Cancel") {
            Claim::Cancelled
        } else {
            Claim::Live
        };
        let References { sure, guesses } = references_of(element);
        let alert = Alert {
            identifier: identifier_mark(identifier),
            references: sure,
            guessed_references: guesses,
            sequence: Sequence { version: None, sent: sent.and_then(time) },
            ..Alert::default()
        };
        Self { element, is_first: element.says(message_type, "Alert"), claim, alert, codes: Vec::new() }
    }

    fn add_part(&mut self, info: Element, areas: Vec<Area>) {
        let parameters: Vec<_> = info.all("parameter").chain(info.all("parameters")).flat_map(pairs).collect();
        let mut codes = Vec::new();
        for Pair { name, value } in &parameters {
            if name.ends_with("VTEC") {
                codes.extend(vtec::codes(value));
            } else if name == "expiredReferences" {
                self.alert.event_keys.extend(references(value).sure);
            }
        }
        self.alert.event_keys.extend(codes.iter().map(|code| code.key));

        // With several codes, the text is about the one that goes on.
        codes.sort_by_key(|code| code.claim.is_end());
        let own_code = codes.first();
        let name = info.field("event").map(|event| event.to_lowercase());
        let event = name.as_deref().map(|name| mark([name]));
        let language = info.field("language").unwrap_or(DEFAULT_LANGUAGE.into());
        let part = Part {
            span: info.span(),
            claim: self.claim_of(info, &parameters, own_code),
            hazard: own_code.map(|code| code.key).or(event),
            event,
            is_coded: own_code.is_some(),
            is_only_called_an_end: name.is_some_and(|name| speaks_of_an_end(&name)),
            severity: info.field("severity").and_then(|severity| Severity::parse(&severity)),
            expires: info.field("expires").and_then(|expires| time(&expires)),
            language: Language::parse(&language),
            link: info.field("web").map(String::from),
            areas,
            ..Part::default()
        };

        let is_test = matches!(part.claim, Claim::Test(_));
        let other_ends = codes.iter().skip(1).filter(|code| code.claim.is_end() && !is_test);
        let other_ends: Vec<_> = other_ends.map(|code| unwritten_end(code, &part)).collect();
        let event_code = info.all("eventCode").flat_map(pairs).next().map(|pair| pair.value);
        self.push(part, Codes { event: event_code, category: info.field("category").map(String::from) });
        for end in other_ends {
            self.push(end, Codes::default());
        }
    }

    fn claim_of(&self, info: Element, parameters: &[Pair], code: Option<&Vtec>) -> Claim {
        let is_over_here = |Pair { name, value }: &Pair| name.ends_with("Alert_Location_Status") && value == "ended";
        let is_over = says_all_clear(info) || info.says("urgency", "Past") || parameters.iter().any(is_over_here);
        match (self.claim, code.map(|code| code.claim)) {
            (test @ Claim::Test(_), _) | (_, Some(test @ Claim::Test(_))) => test,
            (_, Some(end)) if end.is_end() => end,
            (Claim::Live, _) if is_over && !self.is_report(info) => Claim::Ended,
            (claim, _) => claim,
        }
    }

    /// An earthquake is in the past when it is first reported, and that is no all-clear.
    fn is_report(&self, info: Element) -> bool {
        let follows_nothing = self.alert.references.is_empty() && self.alert.event_keys.is_empty();
        follows_nothing && self.is_first && !says_all_clear(info)
    }

    fn push(&mut self, part: Part, codes: Codes) {
        self.alert.parts.push(part);
        self.codes.push(codes);
    }

    fn finish(mut self) -> Alert {
        translations::pair(&mut self.alert.parts, &self.codes);
        if self.alert.parts.is_empty() {
            self.alert.parts.push(Part { span: self.element.span(), claim: self.claim, ..Part::default() });
        }
        self.alert
    }
}

fn says_all_clear(info: Element) -> bool {
    info.says("responseType", "AllClear") || info.says("response", "AllClear")
}

/// Whatever else a status says, it is safer to believe the alert.
fn is_test(status: &str) -> bool {
    ["Test", "Exercise", "Draft", "System"].iter().any(|test| test.eq_ignore_ascii_case(status))
}

fn speaks_of_an_end(event: &str) -> bool {
    const STEMS: [&str; 8] = ["cancel", "clear", "expir", "lifted", "entwarn", "aufheb", "annul", "termin"];
    const WORDS: [&str; 6] = ["allclear", "end", "ended", "over", "fin", "ende"];
    let is_telling = |word: &str| WORDS.contains(&word) || STEMS.iter().any(|stem| word.starts_with(stem));
    event.split(|c: char| !c.is_alphabetic()).any(is_telling)
}

/// The end of another event, which only a code in this part tells of.
fn unwritten_end(code: &Vtec, part: &Part) -> Part {
    let span = part.span.end..part.span.end;
    Part {
        span,
        claim: code.claim,
        hazard: Some(code.key),
        is_coded: true,
        areas: part.areas.clone(),
        ..Part::default()
    }
}
