//! What someone fills into a recipe's blanks, checked.

use foldhash::HashMap;
use serde_json::{Map, Value};

use super::blank::{Blank, BlankKind, LANGUAGE};
use crate::profile::geo::{MOST_LATITUDE, MOST_LONGITUDE, Point};
use crate::profile::preferences::Language;
use crate::profile::scalar;
use crate::xml::names::first_illegal;
use crate::xml::text::{normalize, shown};

/// In characters.
const LONGEST_TEXT: usize = 1000;

#[derive(Debug, thiserror::Error)]
#[error("`{blank}` {problem}")]
pub struct BadValue {
    pub blank: String,
    problem: String,
}

impl BadValue {
    pub fn new(blank: &str, problem: impl Into<String>) -> Self {
        Self { blank: shown(blank).to_string(), problem: problem.into() }
    }
}

enum Checked {
    Text(String),
    Number(f64),
    Place(Point),
    Language(Language),
}

/// Every required blank has a value, and each value is of its blank's kind.
pub struct Values(HashMap<String, Checked>);

impl Values {
    pub(super) fn check(blanks: &[Blank], given: &Map<String, Value>) -> Result<Self, BadValue> {
        if let Some(unknown) = given.keys().find(|name| blanks.iter().all(|blank| blank.name != **name)) {
            let names: Vec<_> = blanks.iter().map(|blank| &*blank.name).collect();
            return Err(BadValue::new(unknown, format!("is no blank of this recipe, which has {}", names.join(", "))));
        }

        let mut values = HashMap::default();
        for blank in blanks {
            let stand_in = blank.default.as_ref().filter(|_| !blank.required);
            if let Some(value) = given.get(&blank.name).filter(|value| !is_left_empty(value)).or(stand_in) {
                let checked = check(blank, value).map_err(|problem| BadValue::new(&blank.name, problem))?;
                values.insert(blank.name.clone(), checked);
            } else if blank.required {
                return Err(BadValue::new(&blank.name, "needs a value"));
            }
        }
        Ok(Self(values))
    }

    /// Also a language, and a choice as its blank spells it.
    pub fn text(&self, name: &str) -> Option<&str> {
        match self.0.get(name)? {
            Checked::Text(text) => Some(text),
            Checked::Language(language) => Some(language.as_str()),
            Checked::Number(_) | Checked::Place(_) => None,
        }
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        if let Checked::Number(number) = self.0.get(name)? { Some(*number) } else { None }
    }

    pub fn place(&self, name: &str) -> Option<Point> {
        if let Checked::Place(place) = self.0.get(name)? { Some(*place) } else { None }
    }

    pub fn language(&self) -> Option<&Language> {
        if let Checked::Language(language) = self.0.get(LANGUAGE)? { Some(language) } else { None }
    }
}

/// As a form sends a box that nobody typed in.
fn is_left_empty(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
}

fn check(blank: &Blank, value: &Value) -> Result<Checked, String> {
    match blank.kind {
        BlankKind::Text => text(value).map(Checked::Text),
        BlankKind::Choice => choice(&blank.choices, &text(value)?).map(Checked::Text),
        BlankKind::Number => match number(value) {
            Some(number) if blank.range.contains(&number) => Ok(Checked::Number(number)),
            Some(_) => Err(format!("must lie between {} and {}", blank.range.start(), blank.range.end())),
            None => Err("must be a number".into()),
        },
        BlankKind::Place => place(value).map(Checked::Place).ok_or_else(|| {
            r#"must be like {"lat": 50.1, "lon": 8.7}, with `lat` from -90 to 90 and `lon` from -180 to 180"#.into()
        }),
        BlankKind::Language => Language::parse(&text(value)?)
            .map(Checked::Language)
            .ok_or_else(|| "must be a tag such as fr or fr-CA".into()),
    }
}

fn text(value: &Value) -> Result<String, String> {
    let text = match value {
        Value::String(text) => normalize(text).into_owned(),
        // The name of a bus line.
        Value::Number(number) => number.to_string(),
        _ => return Err("must be a text".into()),
    };
    if let Some((_, character)) = first_illegal(&text) {
        return Err(format!("may not hold the control character U+{:04X}", u32::from(character)));
    }
    if text.chars().count() > LONGEST_TEXT {
        return Err(format!("is longer than the limit of {LONGEST_TEXT} characters"));
    }
    Ok(text)
}

fn choice(choices: &[String], text: &str) -> Result<String, String> {
    let exact = choices.iter().find(|choice| *choice == text);
    let chosen = exact.or_else(|| choices.iter().find(|choice| choice.eq_ignore_ascii_case(text)));
    chosen.cloned().ok_or_else(|| format!("must be one of {}", choices.join(", ")))
}

fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Number(number) => number.as_f64(),
        Value::String(text) => scalar::number(text.trim()),
        _ => None,
    }
}

fn place(value: &Value) -> Option<Point> {
    let degrees = |name, most: f64| number(value.get(name)?).filter(|degrees| degrees.abs() <= most);
    Some(Point { lat: degrees("lat", MOST_LATITUDE)?, lon: degrees("lon", MOST_LONGITUDE)? })
}
