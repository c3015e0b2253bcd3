//! What a recipe asks for.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(super) const LANGUAGE: &str = "language";

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum BlankKind {
    Text,
    Number,
    /// One of its `choices`.
    Choice,
    /// `{"lat": …, "lon": …}`, in degrees.
    Place,
    /// A tag such as `fr` or `fr-CA`.
    Language,
}

/// An operator's are stored as JSON.
#[derive(Clone, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Blank {
    pub(super) name: String,
    pub(super) kind: BlankKind,
    /// In an operator's recipe, the default is its name.
    #[serde(default)]
    pub(super) label: String,
    #[serde(default)]
    pub(super) required: bool,
    /// All that a choice may be. For a text they are suggestions.
    #[serde(default)]
    pub(super) choices: Vec<String>,
    /// Its value if it is left out. For one that is required, it is only a proposal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) default: Option<Value>,
    #[serde(skip, default = "any_number")]
    pub(super) range: RangeInclusive<f64>,
}

fn any_number() -> RangeInclusive<f64> {
    f64::MIN..=f64::MAX
}

impl Blank {
    fn new(name: &str, kind: BlankKind, label: &str) -> Self {
        let (name, label) = (name.to_owned(), label.to_owned());
        Self { name, kind, label, required: false, choices: Vec::new(), default: None, range: any_number() }
    }

    pub fn text(name: &str, label: &str) -> Self {
        Self::new(name, BlankKind::Text, label)
    }

    pub fn number(name: &str, label: &str) -> Self {
        Self::new(name, BlankKind::Number, label)
    }

    pub fn choice(name: &str, label: &str, all: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { choices: all.into_iter().map(Into::into).collect(), ..Self::new(name, BlankKind::Choice, label) }
    }

    pub fn place(name: &str, label: &str) -> Self {
        Self::new(name, BlankKind::Place, label)
    }

    pub fn language() -> Self {
        Self::new(LANGUAGE, BlankKind::Language, "The language to prefer; your own if left out")
    }

    pub fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub fn suggesting(self, choices: Vec<String>) -> Self {
        Self { choices, ..self }
    }

    pub fn proposing(self, value: Option<&str>) -> Self {
        Self { default: value.map(Value::from), ..self }
    }

    pub fn between(self, least: f64, most: f64) -> Self {
        Self { range: least..=most, ..self }
    }
}
