//! What a source's documents look like: their repeating records, those records' fields, and the fields' values.
//! An app builds its form from this, so that nobody has to read XML.

mod fields;
mod guess;
mod threshold;

use std::cmp::Reverse;

use serde::Serialize;

use super::recipes::Recipe;
use super::survey::{PathId, Survey, last_step};
use super::values::Kind;
use super::{Format, KnownRecord, atom, cap};
use crate::xml::Document;
use crate::xml::tree::Tree;
use fields::Field;
use threshold::threshold;

const MOST_RECORDS: usize = 8;
const MOST_FIELDS: usize = 80;

#[derive(Serialize, utoipa::ToSchema)]
pub struct Outline {
    /// `rss`, `atom`, `jsonfeed`, `cap`, `siri`, `gtfs-realtime`, `datex`, `quakeml`, `geojson` or `newsml`; `xml` for any
    /// other, JSON too.
    pub format: &'static str,
    /// What a feed calls itself.
    pub title: Option<String>,
    /// How many documents it was learnt from.
    pub documents: usize,
    /// The likeliest first.
    pub records: Vec<Record>,
    #[serde(skip)]
    pub recipes: Vec<Recipe>,
}

#[derive(Serialize, utoipa::ToSchema)]
pub struct Record {
    /// Element names from the root down, as a query writes them.
    pub path: Vec<String>,
    /// How many were seen.
    pub count: usize,
    pub fields: Vec<Field>,
    /// The id of a field that tells records apart, for KEY. Feeds reuse ids, so `<OncePerItem/>` is safer there.
    pub key: Option<String>,
    /// The ids of the fields that are likely to be worth receiving.
    pub show: Vec<String>,
}

impl Outline {
    pub fn of<'d>(documents: impl IntoIterator<Item = &'d Document>) -> Self {
        let trees: Vec<_> = documents.into_iter().filter_map(|document| Tree::whole(document).ok()).collect();
        let survey = Survey::of(&trees);
        let format = super::recognise(&survey);
        let outliner = Outliner { survey: &survey, format };
        let records = outliner.records();
        let recipes = outliner.recipes(&records);
        Self {
            format: format.map_or("xml", Format::name),
            title: format.and_then(|format| title(&survey, format)),
            documents: trees.len(),
            records,
            recipes,
        }
    }

    /// For an index whose links are followed, but have led to no document yet: alerts are what such links lead to.
    pub fn expect_linked_alerts(&mut self) {
        if self.recipes.iter().any(Recipe::is_for_alerts) {
            // It is surely an index of alerts, and their ends come only among the linked documents.
            self.recipes = cap::recipes();
        } else {
            self.recipes.push(cap::alerts());
        }
    }
}

fn title(survey: &Survey, format: &dyn Format) -> Option<String> {
    // A lone entry's title is not its feed's.
    let field = format.title().filter(|_| survey.root_name() != Some(atom::ENTRY))?;
    let path = survey.find(PathId::ROOT, field)?;
    path.values.commonest(Kind::Prose).into_iter().map(|common| common.text).find(|text| !text.is_empty())
}

struct Outliner<'s> {
    survey: &'s Survey,
    format: Option<&'static dyn Format>,
}

impl Outliner<'_> {
    fn records(&self) -> Vec<Record> {
        let mut candidates: Vec<_> = self.survey.ids().filter(|&id| self.is_record(id)).collect();
        candidates.sort_by_cached_key(|&id| Reverse((self.known(id).is_some(), guess::likelihood(self.survey, id))));
        candidates.truncate(MOST_RECORDS);
        candidates.into_iter().map(|id| self.record(id)).filter(|record| !record.fields.is_empty()).collect()
    }

    fn recipes(&self, records: &[Record]) -> Vec<Recipe> {
        let Some(format) = self.format else { return Vec::from_iter(threshold(records.iter(), |_| true)) };
        let mut recipes = format.recipes(self.survey);
        // The numbers in an alert are codes.
        if !recipes.iter().any(Recipe::is_for_alerts) {
            let is_known = |record: &&Record| {
                let element = record.path.last().map(|name| last_step(name));
                format.records().iter().any(|known| Some(known.element) == element)
            };
            // Further down are the sizes of pictures and the like.
            let is_own_element = |field: &Field| field.depth() == 0 && !field.id.starts_with('@');
            recipes.extend(threshold(records.iter().filter(is_known), is_own_element));
        }
        recipes
    }

    fn known(&self, id: PathId) -> Option<&'static KnownRecord> {
        let path = &self.survey[id];
        self.format?.records().iter().find(|known| !path.is_attribute && known.element == last_step(&path.name))
    }

    fn is_record(&self, id: PathId) -> bool {
        let path = &self.survey[id];
        if path.is_attribute {
            return false;
        }
        let is_root = path.parent == PathId::DOCUMENT;
        let may_be_unlisted = !self.format.is_some_and(Format::lists_all_records);
        is_root || self.known(id).is_some() || (path.repeats && may_be_unlisted)
    }

    fn record(&self, id: PathId) -> Record {
        let known = self.known(id);
        let mut fields = fields::within(self.survey, id);
        if self.format.is_none() {
            fields.extend(fields::around(self.survey, id));
        }
        guess::order(&mut fields, known);
        fields.truncate(MOST_FIELDS);

        Record {
            path: self.survey.names_to(id),
            count: self.survey[id].count,
            key: guess::key(&fields, self.survey, id, known),
            show: guess::shown(&fields, known),
            fields,
        }
    }
}
