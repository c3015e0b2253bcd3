//! The translations in `web/public/locales`, one file for each language. The app reads the same files.
//!
//! A message's English text is its key, so English needs no file, and stands in for whatever a file lacks.

use std::sync::LazyLock;

use foldhash::HashMap;
use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};
use serde_json::Value;

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/web/public/locales");
static ALL: LazyLock<Vec<Catalogue>> = LazyLock::new(read_all);

#[derive(Serialize, Deserialize)]
pub struct Catalogue {
    /// Its file's name, such as `fr` or `pt-BR`.
    #[serde(skip_deserializing)]
    tag: &'static str,
    /// What its speakers call the language.
    name: String,
    /// `ltr` or `rtl`.
    direction: String,
    /// Some of the app's have a text for each plural form.
    #[serde(skip_serializing)]
    messages: HashMap<String, Value>,
}

impl Catalogue {
    /// English comes first.
    pub fn all() -> &'static [Self] {
        &ALL
    }

    pub fn english() -> &'static Self {
        &ALL[0]
    }

    /// That of the whole tag, or else of its language, or else English.
    pub fn nearest(tag: &str) -> &'static Self {
        let named = |tag: &str| ALL.iter().find(|catalogue| catalogue.tag.eq_ignore_ascii_case(tag));
        named(tag).or_else(|| named(tag.split_once('-')?.0)).unwrap_or(Self::english())
    }

    /// For a page in this language.
    pub fn attributes(&self) -> String {
        format!(r#"lang="{}" dir="{}""#, self.tag, self.direction)
    }

    pub fn translate(&'static self, english: &'static str) -> &'static str {
        self.messages.get(english).and_then(Value::as_str).unwrap_or(english)
    }
}

fn read_all() -> Vec<Catalogue> {
    let english =
        Catalogue { tag: "en", name: "English".into(), direction: "ltr".into(), messages: HashMap::default() };
    let mut all = vec![english];
    for file in FILES.files() {
        let tag = file.path().file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
        match serde_json::from_slice(file.contents()) {
            Ok(catalogue) => all.push(Catalogue { tag, ..catalogue }),
            Err(error) => tracing::error!(tag, %error, "a catalogue cannot be read, so English stands in for it"),
        }
    }
    all[1..].sort_by_key(|catalogue| catalogue.tag);
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_is_a_catalogue() {
        assert_eq!(Catalogue::all().len(), 1 + FILES.files().count());
    }

    #[test]
    fn a_region_falls_back_to_its_language_and_an_unknown_one_to_english() {
        assert_eq!(["FR-ca", "ar", "fi", "fry"].map(|tag| Catalogue::nearest(tag).tag), ["fr", "ar", "en", "en"]);
    }
}
