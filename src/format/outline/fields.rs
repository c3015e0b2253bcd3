//! The fields of a record.

use serde::Serialize;

use crate::format::survey::{Path, PathId, Survey, last_step};
use crate::format::values::{Common, Kind, Values};

/// How far below its record a field may lie.
const DEEPEST: usize = 7;
const TECHNICAL: [&str; 4] = ["version", "lang", "modelbaseversion", "schemaversion"];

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
    /// No document has one of its values twice.
    #[serde(skip)]
    pub is_unique: bool,
}

impl Field {
    pub fn depth(&self) -> usize {
        self.id.matches('/').count()
    }

    /// It says how the document is written, and nothing of its subject.
    pub fn is_technical(&self) -> bool {
        self.id.contains("@xml:") || TECHNICAL.contains(&&*last_step(&self.id).to_lowercase())
    }
}

/// The way from a record to a path.
#[derive(Default)]
struct Way {
    steps: Vec<String>,
    optional: bool,
    repeats: bool,
}

impl Way {
    fn then(&self, parent: &Path, child: &Path) -> Self {
        let step = if child.is_attribute { format!("@{}", child.name) } else { child.name.clone() };
        Self {
            steps: self.steps.iter().cloned().chain([step]).collect(),
            optional: self.optional || child.holders < parent.count,
            repeats: self.repeats || child.repeats,
        }
    }

    /// `None` if no value was seen there.
    fn field(&self, values: &Values) -> Option<Field> {
        let id = if self.steps.is_empty() { ".".into() } else { self.steps.join("/") };
        let kind = values.kind(&id)?;
        Some(Field {
            id,
            kind,
            optional: self.optional,
            repeats: self.repeats,
            distinct: values.distinct(),
            values: values.commonest(kind),
            is_unique: !values.has_equal_ones,
        })
    }
}

/// The record's own text, and the fields below it.
pub fn within(survey: &Survey, record: PathId) -> Vec<Field> {
    let mut fields = Vec::new();
    collect(survey, &survey[record], &Way::default(), &mut fields);
    fields
}

fn collect(survey: &Survey, path: &Path, way: &Way, fields: &mut Vec<Field>) {
    fields.extend(way.field(&path.values));
    if way.steps.len() < DEEPEST {
        for &child in &path.children {
            collect(survey, &survey[child], &way.then(path, &survey[child]), fields);
        }
    }
}

/// The attributes of the element around the record, where rates and the like say their date once.
pub fn around(survey: &Survey, record: PathId) -> Vec<Field> {
    let parent = &survey[survey[record].parent];
    let upward = Way { steps: vec!["..".into()], ..Way::default() };
    let attributes = parent.children.iter().map(|&child| &survey[child]).filter(|child| child.is_attribute);
    attributes.filter_map(|attribute| upward.then(parent, attribute).field(&attribute.values)).collect()
}
