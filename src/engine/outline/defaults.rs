//! Guesses at what matters: by name in the formats that we know, and by the values in any other.

use super::survey::{PathId, Survey};
use super::{Field, Kind};

/// What is known of a format. Lists are in order of preference; `a|b` takes the first that exists.
struct Known {
    format: &'static str,
    record: &'static str,
    key: &'static str,
    show: &'static [&'static str],
    /// Put first, as the likeliest in a condition.
    leading: &'static [&'static str],
}

const KNOWN: [Known; 3] = [
    Known {
        format: "rss",
        record: "item",
        key: "guid|@rdf:about|@about|link|title",
        show: &["title", "link"],
        leading: &["title", "category", "description"],
    },
    Known {
        format: "atom",
        record: "entry",
        key: "id|link/@href|title",
        show: &["title", "cap:areaDesc", "link/@href"],
        leading: &[
            "cap:event",
            "cap:areaDesc",
            "cap:severity",
            "cap:polygon",
            "title",
            "georss:point",
            "category/@term",
            "summary",
        ],
    },
    Known {
        format: "cap",
        record: "alert",
        key: "identifier",
        show: &["info/headline|info/event", "info/area/areaDesc", "info/instruction", "info/web"],
        leading: &[
            "info/event",
            "info/area/areaDesc",
            "info/area/polygon",
            "info/area/circle",
            "info/severity",
            "info/urgency",
            "info/language",
            "info/headline",
        ],
    },
];

fn known(format: &str) -> Option<&'static Known> {
    KNOWN.iter().find(|known| known.format == format)
}

pub fn format(survey: &Survey) -> &'static str {
    let is_alert = |id: PathId| survey.paths[id].name == "alert" && survey.find(id, "identifier").is_some();
    match survey.paths.get(1).map(|root| &*root.name) {
        Some("rss" | "RDF") => "rss",
        Some("feed" | "entry") => "atom",
        _ if (1..survey.paths.len()).any(is_alert) => "cap",
        _ => "xml",
    }
}

pub fn is_known_record(survey: &Survey, id: PathId, format: &str) -> bool {
    let path = &survey.paths[id];
    !path.is_attribute && known(format).is_some_and(|known| known.record == path.name)
}

/// A record is likelier the more kinds of field it has, and if it is not just the root or a detail of another.
pub fn rank(survey: &Survey, id: PathId, format: &str) -> (bool, bool, usize) {
    fn fields(survey: &Survey, id: PathId) -> usize {
        let path = &survey.paths[id];
        let own =
            path.children.iter().filter(|&&child| !survey.paths[child].repeats).map(|&child| fields(survey, child));
        usize::from(path.values.distinct() > 0) + own.sum::<usize>()
    }
    let (path, width) = (&survey.paths[id], fields(survey, id));
    let is_listed = path.parent != 0 && width >= 2 && width * 2 >= fields(survey, 1);
    (is_known_record(survey, id, format), is_listed, width.min(24) * (2 + path.count.max(1).ilog2() as usize))
}

fn first_present<'f>(fields: &'f [Field], choices: &str) -> Option<&'f Field> {
    choices.split('|').find_map(|choice| fields.iter().find(|field| field.id == choice))
}

fn last_step(field: &Field) -> String {
    field.id.rsplit(['/', '@', ':']).next().unwrap_or_default().to_lowercase()
}

pub fn order(fields: &mut [Field], format: &str) {
    let leading = known(format).map_or(&[][..], |known| known.leading);
    fields.sort_by_key(|field| {
        (leading.iter().position(|&id| id == field.id).unwrap_or(usize::MAX), field.id.matches('/').count() > 4)
    });
}

pub fn key(fields: &[Field], survey: &Survey, record: PathId, format: &str) -> Option<String> {
    let is_unique = |field: &&Field| survey.find(record, &field.id).is_some_and(|path| !path.has_equal_values);
    if let Some(known) = known(format).filter(|_| is_known_record(survey, record, format)) {
        let present = || known.key.split('|').filter_map(|choice| first_present(fields, choice));
        return present()
            .filter(is_unique)
            .min_by_key(|field| (field.optional, field.repeats))
            .map(|field| field.id.clone());
    }
    // A key that merely is unique, such as a currency, would hide each later change of its record.
    let is_identifier = |field: &&Field| {
        let name = last_step(field);
        matches!(&*name, "id" | "guid" | "uuid" | "key" | "identifier" | "publicid" | "situationnumber" | "pmid")
            && !field.optional
            && !field.repeats
    };
    fields
        .iter()
        .filter(is_identifier)
        .filter(is_unique)
        .min_by_key(|field| field.id.matches('/').count())
        .map(|field| field.id.clone())
}

pub fn show(fields: &[Field], format: &str) -> Vec<String> {
    let chosen: Vec<_> = known(format)
        .into_iter()
        .flat_map(|known| known.show)
        .filter_map(|choices| first_present(fields, choices))
        .collect();
    if !chosen.is_empty() {
        return chosen.into_iter().map(|field| field.id.clone()).collect();
    }
    let telling = ["title", "headline", "summary", "name", "subject", "description", "text"];
    let place =
        |field: &Field| telling.iter().position(|word| last_step(field).ends_with(word)).unwrap_or(telling.len());
    let mut readable: Vec<_> = fields
        .iter()
        .filter(|field| {
            !matches!(field.kind, Kind::Area | Kind::Point)
                && !field.id.contains("@xml:")
                && !field.id.contains("@xsi:")
        })
        .collect();
    readable.sort_by_key(|field| {
        (field.id.matches('/').count() > 2, place(field), field.repeats, field.optional, field.distinct < 2)
    });
    readable.into_iter().take(3).map(|field| field.id.clone()).collect()
}
