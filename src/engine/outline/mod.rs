//! What a source's documents look like: their repeating records, those records' fields, and the fields' values.
//! An app builds its form from this, so that nobody has to read XML.

mod defaults;
mod survey;

use serde::Serialize;

use crate::xml::Document;
use crate::xml::tree::Tree;
use survey::{PathId, Survey, Values};

const MOST_RECORDS: usize = 8;
const MOST_FIELDS: usize = 80;
/// How far below its record a field may lie.
const DEEPEST_FIELD: usize = 7;

#[derive(Serialize, utoipa::ToSchema)]
pub struct Outline {
    /// `rss`, `atom`, `cap`, `siri`, `datex`, `quakeml` or `xml`.
    pub format: &'static str,
    /// How many documents it was learnt from.
    pub documents: usize,
    /// The likeliest first.
    pub records: Vec<Record>,
}

#[derive(Serialize, utoipa::ToSchema)]
pub struct Record {
    /// Element names from the root down, as a query writes them.
    pub path: Vec<String>,
    /// How many were seen.
    pub count: usize,
    pub fields: Vec<Field>,
    /// The id of a field that tells records apart, for KEY.
    pub key: Option<String>,
    /// The ids of the fields that are likely to be worth receiving.
    pub show: Vec<String>,
}

#[derive(Serialize, utoipa::ToSchema)]
pub struct Field {
    /// Its steps from the record, such as `area/areaDesc`, `link/@href` or `../@time`; `.` is the record's own text.
    pub id: String,
    #[serde(rename = "type")]
    pub kind: Kind,
    /// Whether some record lacks it.
    pub optional: bool,
    /// Whether some record has several.
    pub repeats: bool,
    /// How many different values were seen, up to a limit.
    pub distinct: usize,
    /// The commonest first.
    pub values: Vec<Common>,
}

#[derive(Clone, Serialize, utoipa::ToSchema)]
pub struct Common {
    pub value: String,
    pub count: usize,
}

#[derive(Clone, Copy, PartialEq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Text,
    /// Too long to be compared whole.
    Prose,
    Number,
    /// Written with a decimal comma.
    CommaNumber,
    Date,
    Link,
    Point,
    /// A polygon or a circle.
    Area,
}

pub fn outline<'d>(documents: impl IntoIterator<Item = &'d Document>) -> Outline {
    let contents: Vec<_> = documents.into_iter().filter_map(|document| Tree::whole(document).ok()).collect();
    let survey = Survey::of(&contents);
    let format = defaults::format(&survey);
    let mut candidates: Vec<_> = (1..survey.paths.len()).filter(|&path| is_record(&survey, path, format)).collect();
    candidates.sort_by_cached_key(|&path| std::cmp::Reverse(defaults::rank(&survey, path, format)));
    let records = candidates
        .into_iter()
        .take(MOST_RECORDS)
        .map(|path| record(&survey, path, format))
        .filter(|record| !record.fields.is_empty());
    Outline { format, documents: contents.len(), records: records.collect() }
}

fn is_record(survey: &Survey, id: PathId, format: &str) -> bool {
    let path = &survey.paths[id];
    let is_known = defaults::known(survey, id, format).is_some();
    // In feeds and alerts, the other repeating elements are details, not records.
    is_known
        || (!path.is_attribute && (path.parent == 0 || (path.repeats && !matches!(format, "rss" | "atom" | "cap"))))
}

fn record(survey: &Survey, id: PathId, format: &str) -> Record {
    let mut fields = Vec::new();
    collect_fields(survey, id, "", (false, false), 0, &mut fields);
    // Rates and the like say their date once, on the element around them.
    let parent = &survey.paths[survey.paths[id].parent];
    for attribute in
        parent.children.iter().map(|&child| &survey.paths[child]).filter(|child| child.is_attribute && format == "xml")
    {
        fields.extend(field(
            format!("../@{}", attribute.name),
            &attribute.values,
            (attribute.holders < parent.count, false),
        ));
    }
    let known = defaults::known(survey, id, format);
    defaults::order(&mut fields, known);
    fields.truncate(MOST_FIELDS);
    let (key, show) = (defaults::key(&fields, survey, id, known), defaults::show(&fields, known));
    Record { path: survey.names_to(id), count: survey.paths[id].count, fields, key, show }
}

fn collect_fields(
    survey: &Survey,
    id: PathId,
    steps: &str,
    (optional, repeats): (bool, bool),
    depth: usize,
    fields: &mut Vec<Field>,
) {
    let path = &survey.paths[id];
    fields.extend(field(if steps.is_empty() { "." } else { steps }.to_owned(), &path.values, (optional, repeats)));
    for &child_id in path.children.iter().filter(|_| depth < DEEPEST_FIELD) {
        let child = &survey.paths[child_id];
        let steps =
            [steps, if steps.is_empty() { "" } else { "/" }, if child.is_attribute { "@" } else { "" }, &child.name]
                .concat();
        collect_fields(
            survey,
            child_id,
            &steps,
            (optional || child.holders < path.count, repeats || child.repeats),
            depth + 1,
            fields,
        );
    }
}

fn field(id: String, values: &Values, (optional, repeats): (bool, bool)) -> Option<Field> {
    let kind = values.kind(&id)?;
    Some(Field { id, kind, optional, repeats, distinct: values.distinct(), values: values.commonest(kind) })
}
