//! The recipe for a number that crosses a threshold. It needs only an outline, and so serves any format.
//!
//! Its KEY is the record's name. So a record is told when it begins to match, and not again until it has stopped.

use std::cmp::Reverse;

use super::Record;
use super::fields::Field;
use crate::format::recipes::{BadValue, Blank, Draft, Recipe, Subject, Values, quoted};
use crate::format::survey::last_step;
use crate::format::values::Kind;

/// How the names end of fields that say which record it is.
const NAMING: [&str; 7] = ["id", "identifier", "key", "code", "currency", "symbol", "name"];
/// The names of the numbers that people mostly follow, the likeliest first.
const MEASURES: [&str; 6] = ["rate", "price", "level", "temperature", "magnitude", "value"];
const ABOVE: &str = "above";
const TITLE: &str = "title";
const OWN_TEXT: &str = ".";

/// A number in one kind of record.
struct Gauge {
    /// What the blank `field` calls it, such as `rate/@value`.
    id: String,
    /// From the root down to the record.
    path: Vec<String>,
    field: String,
    has_decimal_comma: bool,
    /// The best first.
    labels: Vec<Label>,
    has_title: bool,
    /// The attribute that dates the element around the records, if one document may hold several days.
    day: Option<String>,
}

/// A field that says which record it is.
#[derive(Clone)]
struct Label {
    field: String,
    seen: Vec<String>,
    /// No two records share a value of it, but for those of different days.
    is_unique: bool,
}

/// `None` if no record has a number that is worth following.
pub fn threshold<'r>(records: impl Iterator<Item = &'r Record>, is_worth: fn(&Field) -> bool) -> Option<Recipe> {
    let mut gauges = Vec::new();
    for gauge in records.flat_map(|record| gauges_of(record, is_worth)) {
        add(&mut gauges, gauge);
    }

    gauges.sort_by_key(|gauge| gauge.likelihood().unwrap_or(usize::MAX));
    let names = gauges.first()?.labels.first().map(|label| label.seen.clone()).unwrap_or_default();
    let ids = gauges.iter().map(|gauge| &gauge.id);
    let proposal =
        gauges.first().filter(|first| gauges.len() == 1 || first.likelihood().is_some()).map(|first| &*first.id);
    let blanks = vec![
        Blank::text("record", "Which record; each one if left out").suggesting(names),
        Blank::choice("field", "Which of its numbers", ids).required().proposing(proposal),
        Blank::choice("direction", "Above or below", [ABOVE, "below"]).required(),
        Blank::number("number", "The threshold").required(),
    ];
    Some(Recipe::new("threshold", "A number that crosses a threshold", blanks, move |values| {
        let gauge = gauges.iter().find(|gauge| values.text("field") == Some(&gauge.id));
        gauge.ok_or_else(|| BadValue::new("field", "needs a value"))?.draft(values)
    }))
}

/// An outer record has the fields of those inside it too, but only a mix of their values. So the innermost stays.
fn add(gauges: &mut Vec<Gauge>, mut gauge: Gauge) {
    let whole_path = gauge.whole_path();
    let is_id_taken = gauges.iter().any(|known| known.id == gauge.id);
    let same = gauges.iter_mut().find(|known| known.whole_path() == whole_path);
    if is_id_taken {
        gauge.id = whole_path;
    }
    match same {
        Some(known) if known.path.len() < gauge.path.len() => *known = gauge,
        Some(_) => {}
        None => gauges.push(gauge),
    }
}

fn gauges_of(record: &Record, is_worth: fn(&Field) -> bool) -> Vec<Gauge> {
    let is_own = |field: &&Field| !field.id.starts_with("..") && is_worth(field);
    let is_amount = |field: &&Field| {
        let is_an_id = is_naming(field) || record.key.as_ref() == Some(&field.id);
        matches!(field.kind, Kind::Number | Kind::CommaNumber) && !is_an_id && !field.is_technical()
    };
    let days = record.fields.iter().filter(|field| field.kind == Kind::Date && !field.optional);
    let day = days.filter_map(|field| field.id.strip_prefix("../@")).next();
    let labels = labels_of(record, day.is_some());
    let name = record.path.last().map_or("", String::as_str);

    let gauge = |field: &Field| Gauge {
        id: if field.id == OWN_TEXT { name.to_owned() } else { format!("{name}/{}", field.id) },
        path: record.path.clone(),
        field: field.id.clone(),
        has_decimal_comma: field.kind == Kind::CommaNumber,
        labels: if record.path.len() == 1 { nearest_first(labels.clone(), &field.id) } else { labels.clone() },
        has_title: record.fields.iter().any(|field| field.id == TITLE && !field.optional),
        day: day.map(str::to_owned),
    };
    record.fields.iter().filter(is_own).filter(is_amount).map(gauge).collect()
}

/// Where the whole document is the record, what names a number stands beside it.
fn nearest_first(mut labels: Vec<Label>, field: &str) -> Vec<Label> {
    let shared_steps = |label: &Label| label.field.split('/').zip(field.split('/')).take_while(|(a, b)| a == b).count();
    labels.sort_by_key(|label| Reverse(shared_steps(label)));
    labels
}

fn is_naming(field: &Field) -> bool {
    let name = last_step(&field.id);
    let lower = name.to_ascii_lowercase();
    // `station_id` and `stationId`, but not `humid`.
    let starts_a_word = |at: usize| {
        at == 0 || name[..at].ends_with(['_', '-', '.']) || name[at..].starts_with(|c: char| c.is_ascii_uppercase())
    };
    lower == "guid" || NAMING.iter().filter_map(|end| lower.strip_suffix(end)).any(|start| starts_a_word(start.len()))
}

fn labels_of(record: &Record, is_dated: bool) -> Vec<Label> {
    let is_label = |field: &&Field| {
        let tells_apart = field.kind == Kind::Text && field.distinct > 1 && (field.is_unique || is_dated);
        (is_naming(field) || tells_apart) && !field.optional && !field.repeats && !field.id.starts_with("..")
    };
    let has_digits = |field: &Field| field.values.iter().any(|common| common.value.contains(char::is_numeric));
    let mut fields: Vec<_> = record.fields.iter().filter(is_label).collect();
    fields.sort_by_key(|field| {
        (!field.is_unique, !is_naming(field), field.depth(), has_digits(field), Reverse(field.distinct))
    });

    let label = |field: &Field| Label {
        field: field.id.clone(),
        seen: field.values.iter().map(|common| common.value.clone()).collect(),
        is_unique: field.is_unique || is_dated,
    };
    fields.into_iter().map(label).collect()
}

impl Gauge {
    /// The less, the likelier it is the one that people want. `None` if its name says nothing.
    fn likelihood(&self) -> Option<usize> {
        let steps = if self.field == OWN_TEXT { &self.id } else { &self.field }.split('/').map(last_step);
        steps.filter_map(|step| MEASURES.iter().position(|measure| step.eq_ignore_ascii_case(measure))).min()
    }

    fn whole_path(&self) -> String {
        format!("{}/{}", self.path.join("/"), self.field).trim_end_matches("/.").to_owned()
    }

    fn draft(&self, values: &Values) -> Result<Draft, BadValue> {
        let direction = values.text("direction").unwrap_or(ABOVE);
        let number = values.number("number").unwrap_or_default();
        let mut names = self.path.iter().rev().map(String::as_str);
        let record = names.next().unwrap_or_default();

        let mut draft = Draft { record: format!("{}[$position]", step(record)), ..Draft::default() };
        if let Some(parent) = names.next() {
            self.put_within(parent, &mut draft);
        }
        let value = bind(&mut draft, &self.field, "$value");
        let amount = if self.has_decimal_comma { format!("number({value}, \",\")") } else { value.to_owned() };
        draft.conditions.push(format!("{amount} {} {number}", if direction == ABOVE { '>' } else { '<' }));

        let heading = self.name_the_record(values.text("record"), &mut draft)?;
        let what = quoted(last_step(if self.field == OWN_TEXT { record } else { &self.field }));
        let reading = format!("<value>{{{what}}}: {{{value}}}</><crossing>{direction} {{{number}}}</>");
        Ok(Draft { template: format!("<reading>{heading}{reading}</>"), subject: Subject::Crossings, ..draft })
    }

    /// Of a history, only the latest day counts.
    fn put_within(&self, parent: &str, draft: &mut Draft) {
        let parent = step(parent);
        let Some(day) = &self.day else {
            draft.parent = Some(format!("<{parent}>"));
            return;
        };
        draft.parent = Some(format!("<{parent} {day}=$day>"));
        draft.conditions.push(format!("date($day) = max(date($any) WHERE <{parent} {day}=$any/>)"));
    }

    /// Sets the key, and gives the heading of the fragment.
    fn name_the_record(&self, wanted: Option<&str>, draft: &mut Draft) -> Result<String, BadValue> {
        let knows_it = |label: &&Label| label.seen.iter().any(|seen| Some(seen.as_str()) == wanted);
        let label = match wanted {
            Some(_) => {
                let unnamed = || BadValue::new("record", format!("must be left out: no field names each {}", self.id));
                Some(self.labels.iter().find(knows_it).or(self.labels.first()).ok_or_else(unnamed)?)
            }
            // As the key, one that records share would hide all but the first.
            None => self.labels.iter().find(|label| label.is_unique),
        };

        let name = label.map(|label| bind(draft, &label.field, "$name"));
        draft.key = Some(name.unwrap_or("$position"));
        draft.conditions.extend(name.zip(wanted).map(|(name, wanted)| format!("{name} = {}", quoted(wanted))));

        let heading = if self.has_title { Some(bind(draft, TITLE, "$title")) } else { name };
        Ok(heading.map(|heading| format!("<name>{{{heading}}}</>")).unwrap_or_default())
    }
}

/// Adds what binds a field, and gives its variable.
fn bind(draft: &mut Draft, field: &str, variable: &'static str) -> &'static str {
    if field == OWN_TEXT {
        return "$record";
    }
    if let Some(attribute) = field.strip_prefix('@') {
        draft.record += &format!(" {attribute}={variable}");
        return variable;
    }

    let (elements, attribute) = field.split_once("/@").map_or((field, None), |(path, name)| (path, Some(name)));
    let mut steps = elements.rsplit('/').map(step);
    let last = steps.next().unwrap_or_default();
    let innermost = match attribute {
        Some(attribute) => format!("<{last} {attribute}={variable}/>"),
        None => format!("<{last}>{variable}</>"),
    };
    draft.fields += &steps.fold(innermost, |inner, outer| format!("<{outer}>{inner}</>"));
    draft.fields.push('\n');
    variable
}

/// Unquoted, a dot would part two steps.
fn step(name: &str) -> String {
    if name.contains('.') { quoted(name) } else { name.to_owned() }
}
