//! Guesses at what matters: by name in the formats that we know, and by the values in any other.

use super::survey::{PathId, Survey};
use super::{Field, Kind};

/// A record of a format that we know. Lists are in order of preference. `a|b` takes the first field that exists,
/// and `//a` is the shallowest field whose last step is `a`.
pub struct Known {
    format: &'static str,
    record: &'static str,
    key: &'static str,
    show: &'static str,
    /// Put first, as the likeliest in a condition.
    leading: &'static str,
}

const KNOWN: [Known; 8] = [
    Known {
        format: "rss",
        record: "item",
        key: "guid @rdf:about @about link title",
        show: "title link",
        leading: "title category description",
    },
    Known {
        format: "atom",
        record: "entry",
        key: "id link/@href title",
        show: "title cap:areaDesc link/@href",
        leading: "cap:event cap:areaDesc cap:severity cap:polygon title georss:point category/@term summary",
    },
    Known {
        format: "cap",
        record: "alert",
        key: "identifier",
        show: "info/headline|info/event info/area/areaDesc info/instruction info/web",
        leading: "info/event info/area/areaDesc info/area/polygon info/area/circle info/severity info/urgency info/language info/headline",
    },
    Known {
        format: "siri",
        record: "PtSituationElement",
        key: "SituationNumber",
        show: "Summary|Progress Description //Uri",
        leading: "//LineRef //StopPointRef Summary Severity",
    },
    Known {
        format: "siri",
        record: "EstimatedVehicleJourney",
        key: "",
        show: "PublishedLineName|LineRef //StopPointName|//StopPointRef //ExpectedDepartureTime Cancellation",
        leading: "LineRef //StopPointName //StopPointRef DirectionRef Cancellation",
    },
    Known {
        format: "siri",
        record: "VehicleActivity",
        key: "",
        show: "//PublishedLineName|//LineRef //DestinationName //Delay",
        leading: "//LineRef //DestinationName //VehicleRef",
    },
    Known {
        format: "datex",
        record: "situationRecord",
        key: "@id",
        show: "//value @xsi:type //overallStartTime",
        leading: "@xsi:type //roadNumber //severity",
    },
    Known {
        format: "quakeml",
        record: "event",
        key: "@publicID",
        show: "description/text magnitude/mag/value origin/time/value",
        leading: "magnitude/mag/value description/text",
    },
];

/// The last step of a path, without its prefix.
fn local(path: &str) -> &str {
    path.rsplit(['/', '@', ':']).next().unwrap_or_default()
}

pub fn format(survey: &Survey) -> &'static str {
    let is_alert = |id: PathId| survey.paths[id].name == "alert" && survey.find(id, "identifier").is_some();
    match survey.paths.get(1).map(|root| &*root.name) {
        Some("rss" | "RDF") => "rss",
        Some("feed" | "entry") => "atom",
        Some("Siri") => "siri",
        Some("quakeml") => "quakeml",
        _ if survey.paths.iter().any(|path| local(&path.name) == "situationRecord") => "datex",
        _ if (1..survey.paths.len()).any(is_alert) => "cap",
        _ => "xml",
    }
}

pub fn known(survey: &Survey, id: PathId, format: &str) -> Option<&'static Known> {
    let path = &survey.paths[id];
    KNOWN.iter().find(|known| !path.is_attribute && known.format == format && known.record == local(&path.name))
}

/// How many kinds of field an element has, apart from those in its repeating children.
fn width(survey: &Survey, id: PathId) -> usize {
    let path = &survey.paths[id];
    let own = path.children.iter().filter(|&&child| !survey.paths[child].repeats).map(|&child| width(survey, child));
    usize::from(path.values.distinct() > 0) + own.sum::<usize>()
}

/// A record is likelier the more kinds of field it has, and if it is not just the root or a detail of it.
pub fn rank(survey: &Survey, id: PathId, format: &str) -> (bool, bool, usize) {
    let (path, own) = (&survey.paths[id], width(survey, id));
    let is_listed = path.parent != 0 && own >= 2 && own * 2 >= width(survey, 1);
    (known(survey, id, format).is_some(), is_listed, own.min(24) * (2 + path.count.max(1).ilog2() as usize))
}

fn depth(field: &Field) -> usize {
    field.id.matches('/').count()
}

fn listed<'f>(fields: &'f [Field], list: &'static str) -> impl Iterator<Item = &'f Field> {
    let named = move |name: &str| match name.strip_prefix("//") {
        Some(last) => fields.iter().filter(|field| local(&field.id) == last).min_by_key(|field| depth(field)),
        None => fields.iter().find(|field| field.id == name),
    };
    list.split(' ').filter_map(move |choices| choices.split('|').find_map(named))
}

fn last_step(field: &Field) -> String {
    local(&field.id).to_lowercase()
}

/// It says how the document is written, and nothing of its subject.
fn is_technical(field: &Field) -> bool {
    let name = last_step(field);
    field.id.contains("@xml:") || ["version", "lang", "modelbaseversion", "schemaversion"].contains(&&*name)
}

pub fn order(fields: &mut [Field], known: Option<&Known>) {
    let leading: Vec<_> =
        listed(fields, known.map_or("", |known| known.leading)).map(|field| field.id.clone()).collect();
    fields.sort_by_key(|field| {
        (leading.iter().position(|id| *id == field.id).unwrap_or(usize::MAX), is_technical(field), depth(field) > 4)
    });
}

pub fn key(fields: &[Field], survey: &Survey, record: PathId, known: Option<&Known>) -> Option<String> {
    let is_unique = |field: &&Field| survey.find(record, &field.id).is_some_and(|path| !path.has_equal_values);
    // A key that merely is unique, such as a currency, would hide each later change of its record.
    let is_identifier = |field: &&Field| {
        matches!(&*last_step(field), "id" | "guid" | "uuid" | "key" | "identifier" | "publicid" | "pmid")
            && !field.optional
            && !field.repeats
    };
    let chosen = match known {
        Some(known) => listed(fields, known.key).filter(is_unique).min_by_key(|field| (field.optional, field.repeats)),
        None => fields
            .iter()
            .filter(is_identifier)
            .filter(is_unique)
            .filter(|field| depth(field) < 2)
            .min_by_key(|field| depth(field)),
    };
    chosen.map(|field| field.id.clone())
}

pub fn show(fields: &[Field], known: Option<&Known>) -> Vec<String> {
    let mut chosen: Vec<_> = listed(fields, known.map_or("", |known| known.show)).collect();
    if chosen.is_empty() {
        let telling = ["title", "headline", "hl1", "summary", "subject", "name", "description", "text"];
        let place = |field: &Field| {
            telling
                .iter()
                .position(|word| last_step(field).ends_with(word))
                .filter(|_| matches!(field.kind, Kind::Text | Kind::Prose))
        };
        let readable =
            || fields.iter().filter(|field| !matches!(field.kind, Kind::Area | Kind::Point) && !is_technical(field));
        // The one field that names the record, and then its own plainest ones.
        let heading = readable()
            .filter_map(|field| Some((field.optional, place(field)?, field)))
            .min_by_key(|&(optional, place, field)| (optional, field.repeats, place, depth(field)));
        let mut others: Vec<_> =
            readable().filter(|field| heading.is_none_or(|(.., heading)| heading.id != field.id)).collect();
        others.sort_by_key(|field| (field.repeats, field.optional, depth(field) > 2, field.distinct < 2));
        chosen = heading
            .map(|(.., field)| field)
            .into_iter()
            .chain(others)
            .take(if fields.len() <= 5 { 5 } else { 3 })
            .collect();
    }
    chosen.into_iter().map(|field| field.id.clone()).collect()
}
