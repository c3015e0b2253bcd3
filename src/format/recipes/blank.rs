//! What a recipe asks for.

use std::ops::RangeInclusive;

use serde::Serialize;

pub(super) const LANGUAGE: &str = "language";

#[derive(Clone, Copy, PartialEq, Serialize, utoipa::ToSchema)]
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

#[derive(Serialize, utoipa::ToSchema)]
pub struct Blank {
    pub(super) name: &'static str,
    pub(super) kind: BlankKind,
    label: &'static str,
    pub(super) required: bool,
    /// All that a choice may be. For a text they are suggestions, from the source's latest documents.
    pub(super) choices: Vec<String>,
    #[serde(skip)]
    pub(super) range: RangeInclusive<f64>,
}

impl Blank {
    fn new(name: &'static str, kind: BlankKind, label: &'static str) -> Self {
        Self { name, kind, label, required: false, choices: Vec::new(), range: f64::MIN..=f64::MAX }
    }

    pub fn text(name: &'static str, label: &'static str) -> Self {
        Self::new(name, BlankKind::Text, label)
    }

    pub fn number(name: &'static str, label: &'static str) -> Self {
        Self::new(name, BlankKind::Number, label)
    }

    pub fn choice(name: &'static str, label: &'static str, all: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { choices: all.into_iter().map(Into::into).collect(), ..Self::new(name, BlankKind::Choice, label) }
    }

    pub fn place(name: &'static str, label: &'static str) -> Self {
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

    pub fn between(self, least: f64, most: f64) -> Self {
        Self { range: least..=most, ..self }
    }
}
