//! What a preview's author should know: in English for those who read queries, and as codes for apps.

use serde::Serialize;

/// The gist of a warning, for an app to put in its own words.
#[derive(Clone, Copy, PartialEq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Hint {
    NoDocument,
    SourceStopped,
    AreasWithoutShape,
    NotIndexed,
    TooCostly,
    TooMany,
    KeyHidesResults,
    WouldNotNotify,
}

#[derive(Default, Serialize, utoipa::ToSchema)]
pub struct Remarks {
    /// Why it has no result, and whatever else its owner should know.
    pub warnings: Vec<String>,
    /// Each once. Not every warning has one, and more kinds may come.
    hints: Vec<Hint>,
}

impl Remarks {
    pub fn new(warnings: Vec<String>) -> Self {
        Self { warnings, hints: Vec::new() }
    }

    pub fn add(&mut self, hint: Hint, warning: impl Into<String>) {
        self.warnings.push(warning.into());
        if !self.hints.contains(&hint) {
            self.hints.push(hint);
        }
    }
}
