//! Guesses at what matters in a record: by name in the formats that we know, and by the values in any other.

use super::fields::Field;
use crate::format::KnownRecord;
use crate::format::survey::{PathId, Survey, last_step};
use crate::format::values::Kind;

const IDENTIFIERS: [&str; 7] = ["id", "guid", "uuid", "key", "identifier", "publicid", "pmid"];
/// How the names of headings end, the likeliest first.
const HEADINGS: [&str; 8] = ["title", "headline", "hl1", "summary", "subject", "name", "description", "text"];

/// How likely an element is the record that people follow. The greater is the likelier.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Likelihood {
    /// It is neither just the root nor a small detail of it.
    is_listed: bool,
    /// It grows with the kinds of field, and slowly with the number of records.
    richness: usize,
}

pub fn likelihood(survey: &Survey, id: PathId) -> Likelihood {
    let path = &survey[id];
    let own_width = width(survey, id);
    Likelihood {
        is_listed: path.parent != PathId::DOCUMENT && own_width >= 2 && own_width * 2 >= width(survey, PathId::ROOT),
        richness: own_width.min(24) * (2 + path.count.max(1).ilog2() as usize),
    }
}

/// How many kinds of field an element has, apart from those in its repeating children.
fn width(survey: &Survey, id: PathId) -> usize {
    let path = &survey[id];
    let single_children = path.children.iter().filter(|&&child| !survey[child].repeats);
    usize::from(path.values.distinct() > 0) + single_children.map(|&child| width(survey, child)).sum::<usize>()
}

/// Those of the fields that one of a [`KnownRecord`]'s lists names, in its order.
fn listed<'f>(fields: &'f [Field], list: &[&str]) -> Vec<&'f Field> {
    let named = |name: &str| match name.strip_prefix("//") {
        Some(last) => fields.iter().filter(|field| last_step(&field.id) == last).min_by_key(|field| field.depth()),
        None => fields.iter().find(|field| field.id == name),
    };
    list.iter().filter_map(|choices| choices.split('|').find_map(named)).collect()
}

fn lower_name(field: &Field) -> String {
    last_step(&field.id).to_lowercase()
}

/// Puts first the fields that a condition is likeliest to test.
pub fn order(fields: &mut [Field], known: Option<&KnownRecord>) {
    let tested = listed(fields, known.map_or(&[], |known| known.tested));
    let tested: Vec<_> = tested.into_iter().map(|field| field.id.clone()).collect();
    fields.sort_by_key(|field| {
        let place = tested.iter().position(|id| *id == field.id).unwrap_or(usize::MAX);
        (place, field.is_technical(), field.depth() > 4)
    });
}

/// The id of a field that tells records apart.
pub fn key(fields: &[Field], survey: &Survey, record: PathId, known: Option<&KnownRecord>) -> Option<String> {
    let is_unique = |field: &&Field| survey.find(record, &field.id).is_some_and(|path| !path.values.has_equal_ones);
    let chosen = match known {
        Some(known) => {
            let candidates = listed(fields, known.key).into_iter();
            candidates.filter(is_unique).min_by_key(|field| (field.optional, field.repeats))
        }
        None => {
            let candidates = fields.iter().filter(|field| is_identifier(field));
            candidates.filter(is_unique).min_by_key(|field| field.depth())
        }
    };
    chosen.map(|field| field.id.clone())
}

/// It goes by the name: a key that merely is unique, such as a currency, would hide each later change of its record.
fn is_identifier(field: &Field) -> bool {
    IDENTIFIERS.contains(&&*lower_name(field)) && !field.optional && !field.repeats && field.depth() < 2
}

/// The ids of the fields that a notification should have.
pub fn shown(fields: &[Field], known: Option<&KnownRecord>) -> Vec<String> {
    let mut chosen = listed(fields, known.map_or(&[], |known| known.shown));
    if chosen.is_empty() {
        chosen = heading_and_plainest(fields);
    }
    chosen.into_iter().map(|field| field.id.clone()).collect()
}

fn heading_and_plainest(fields: &[Field]) -> Vec<&Field> {
    let is_readable = |field: &&Field| !matches!(field.kind, Kind::Area | Kind::Point) && !field.is_technical();
    let mut chosen: Vec<_> = fields.iter().filter(is_readable).collect();
    let headings = chosen.iter().copied().filter(|field| heading_rank(field).is_some());
    let heading = headings.min_by_key(|field| (field.optional, field.repeats, heading_rank(field), field.depth()));

    chosen.sort_by_key(|field| {
        let is_other = heading.is_none_or(|heading| heading.id != field.id);
        (is_other, field.repeats, field.optional, field.depth() > 2, field.distinct < 2)
    });
    chosen.truncate(if fields.len() <= 5 { 5 } else { 3 });
    chosen
}

/// `None` if the field cannot name its record.
fn heading_rank(field: &Field) -> Option<usize> {
    if !matches!(field.kind, Kind::Text | Kind::Prose) {
        return None;
    }
    let name = lower_name(field);
    HEADINGS.iter().position(|ending| name.ends_with(ending))
}
