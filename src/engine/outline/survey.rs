//! Counts over every distinct path in some documents.

use foldhash::HashMap;

use super::{Common, Kind};
use crate::profile::geo::{Area, Point};
use crate::profile::shape::Conversion;
use crate::xml::text::{attribute_value, shorten};
use crate::xml::tree::{NodeId, Tree};

const MOST_PATHS: usize = 3000;
const MOST_DISTINCT: usize = 2000;
const MOST_OFFERED: usize = 100;
/// A value longer than this is prose, and is not offered for comparing.
const LONGEST_VALUE: usize = 200;

/// 0 is the document.
pub type PathId = usize;

#[derive(Default)]
pub struct Path {
    pub name: String,
    pub is_attribute: bool,
    pub parent: PathId,
    pub children: Vec<PathId>,
    pub count: usize,
    /// How many of the parent's elements have at least one.
    pub holders: usize,
    pub repeats: bool,
    /// Whether one document has a value twice.
    pub has_equal_values: bool,
    pub values: Values,
    last_holder: Option<(usize, NodeId)>,
}

#[derive(Default)]
pub struct Values {
    /// Each value's count, the order in which it was first seen, and the last document that had it.
    counts: HashMap<String, (usize, usize, usize)>,
}

impl Values {
    /// Says whether this document had the value already.
    fn add(&mut self, value: &str, document: usize) -> bool {
        let (order, value) = (self.counts.len(), shorten(value, 20_000));
        match self.counts.get_mut(&*value) {
            Some((count, _, last)) => {
                *count += 1;
                std::mem::replace(last, document) == document
            }
            None if !value.is_empty() && order < MOST_DISTINCT => {
                self.counts.insert(value.into_owned(), (1, order, document)).is_some()
            }
            None => false,
        }
    }

    pub fn distinct(&self) -> usize {
        self.counts.len()
    }

    /// What nearly all the values are, or `None` without any.
    pub fn kind(&self, field: &str) -> Option<Kind> {
        let mostly = |is_it: &dyn Fn(&str) -> bool| {
            self.counts.keys().filter(|value| is_it(value)).count() * 10 >= self.counts.len() * 9
        };
        let reads_as = |conversion: Conversion| mostly(&|value| conversion.to_number(value).is_some());
        let is_code = self
            .counts
            .keys()
            .any(|value| value.len() > 1 && value.starts_with('0') && value.bytes().all(|byte| byte.is_ascii_digit()));
        let is_called = |words: &[&str]| words.iter().any(|word| field.to_lowercase().contains(word));
        Some(match () {
            () if self.counts.is_empty() => return None,
            () if reads_as(Conversion::Number) => {
                if is_code {
                    Kind::Text
                } else {
                    Kind::Number
                }
            }
            () if reads_as(Conversion::Date) => Kind::Date,
            () if mostly(&|value| Point::parse(value).is_some())
                && (is_called(&["point", "pos", "coord", "loc"])
                    || mostly(&|value| value.matches('.').count() == 2)) =>
            {
                Kind::Point
            }
            () if mostly(&|value| Area::parse(value).is_some()) && is_called(&["polygon", "circle", "poslist"]) => {
                Kind::Area
            }
            () if reads_as(Conversion::CommaNumber) => Kind::CommaNumber,
            () if mostly(&|value| value.starts_with("http") && value.contains("://") && !value.contains(' ')) => {
                Kind::Link
            }
            () if self.counts.keys().map(String::len).sum::<usize>() > 50 * self.counts.len() => Kind::Prose,
            () => Kind::Text,
        })
    }

    /// Texts are offered to choose from; of other kinds, a few serve as examples.
    pub fn commonest(&self, kind: Kind) -> Vec<Common> {
        let mut sorted: Vec<_> = self
            .counts
            .iter()
            .filter(|(value, _)| kind != Kind::Text || value.chars().count() <= LONGEST_VALUE)
            .collect();
        sorted.sort_unstable_by_key(|(_, (count, order, _))| (std::cmp::Reverse(*count), *order));
        let most = match kind {
            Kind::Text => MOST_OFFERED,
            Kind::Number | Kind::CommaNumber => 20,
            _ => 3,
        };
        sorted
            .into_iter()
            .take(most)
            .map(|(value, (count, ..))| Common { value: shorten(value, LONGEST_VALUE).into_owned(), count: *count })
            .collect()
    }
}

pub struct Survey {
    pub paths: Vec<Path>,
    ids: HashMap<(PathId, bool, String), PathId>,
}

impl Survey {
    pub fn of(contents: &[Tree]) -> Self {
        let mut survey =
            Self { paths: vec![Path { count: contents.len(), ..Path::default() }], ids: HashMap::default() };
        for (document, content) in contents.iter().enumerate() {
            // By node: its path, unless it lies where nothing is counted.
            let mut paths = vec![Some(0)];
            for node in 1..content.nodes.len() as NodeId {
                let parent = content.node(node).parent;
                let path = paths[parent as usize]
                    .and_then(|above| survey.count(above, false, content.name(node).in_a_query(), (document, parent)));
                let Some(id) = path else {
                    paths.push(None);
                    continue;
                };
                let is_schema_hint = |name: &str| name.starts_with("xsi:") && name != "xsi:type";
                for attribute in content.attributes(node).filter(|attribute| !is_schema_hint(attribute.name)) {
                    if let Some(attribute_id) = survey.count(id, true, attribute.name, (document, node)) {
                        survey.add_value(attribute_id, &attribute_value(attribute.raw), document);
                    }
                }
                let is_text = is_text(content, node);
                if is_text {
                    survey.add_value(id, &content.value(node), document);
                }
                paths.push(path.filter(|_| !is_text));
            }
        }
        survey
    }

    fn count(&mut self, parent: PathId, is_attribute: bool, name: &str, holder: (usize, NodeId)) -> Option<PathId> {
        let key = (parent, is_attribute, name.to_owned());
        let id = match self.ids.get(&key) {
            Some(&id) => id,
            None if self.paths.len() == MOST_PATHS || name == "Signature" || name.ends_with(":Signature") => {
                return None;
            }
            None => {
                let id = self.paths.len();
                self.paths.push(Path { name: name.to_owned(), is_attribute, parent, ..Path::default() });
                self.paths[parent].children.push(id);
                *self.ids.entry(key).or_insert(id)
            }
        };
        let path = &mut self.paths[id];
        path.count += 1;
        let is_repeat = path.last_holder.replace(holder) == Some(holder);
        path.repeats |= is_repeat;
        path.holders += usize::from(!is_repeat);
        Some(id)
    }

    fn add_value(&mut self, id: PathId, value: &str, document: usize) {
        let path = &mut self.paths[id];
        path.has_equal_values |= path.values.add(value, document);
    }

    pub fn names_to(&self, id: PathId) -> Vec<String> {
        let upward = std::iter::successors(Some(id), |&id| Some(self.paths[id].parent)).take_while(|&id| id != 0);
        let mut names: Vec<_> = upward.map(|id| self.paths[id].name.clone()).collect();
        names.reverse();
        names
    }

    /// The path of a record's field.
    pub fn find(&self, record: PathId, field: &str) -> Option<&Path> {
        let step = |at: PathId, step: &str| {
            self.ids.get(&(at, step.starts_with('@'), step.trim_start_matches('@').to_owned())).copied()
        };
        field.split('/').try_fold(record, step).map(|id| &self.paths[id])
    }
}

/// A leaf, or mixed content, whose inner elements are no fields.
fn is_text(content: &Tree, node: NodeId) -> bool {
    let mut is_text = content.children(node).next().is_none()
        || content.attributes(node).any(|attribute| (attribute.name, attribute.raw) == ("type", "xhtml"));
    content.each_text(node, |range| is_text |= !crate::xml::text::trim(content.slice(range)).is_empty());
    is_text
}
