//! An operator's own recipe: a profile with `{{name}}` in its query.
//!
//! A value is written as a constant, and the grammar then confirms that it reads just that as one, and all else as
//! before. So no value can change the query, wherever its author has put the blank.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::blank::{Blank, BlankKind};
use super::draft::{in_cdata, name_attribute, quoted};
use super::holes::{Filled, Holed, is_name};
use super::values::{BadValue, Values};
use crate::profile::{Parts, Profile, Tokens};

const LONGEST_TITLE: usize = 100;
const MOST_BLANKS: usize = 20;
/// It passes for a date, a search and a regular expression too.
const SAMPLE_TEXT: &str = "2026-01-31";

/// Stored as JSON.
#[derive(Clone, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = OwnRecipe)]
pub struct Definition {
    pub title: String,
    #[serde(default)]
    pub blanks: Vec<Blank>,
    /// With `{{name}}` wherever its query takes a constant. A place gives two: `covers($area, {{home}})`.
    pub profile: String,
}

/// What is wrong with a definition.
#[derive(Debug, thiserror::Error)]
#[error("{problem}")]
pub struct BadRecipe {
    /// `title`, `blanks` or `profile`.
    pub field: &'static str,
    problem: String,
}

fn bad(field: &'static str, problem: impl ToString) -> BadRecipe {
    BadRecipe { field, problem: problem.to_string() }
}

/// A definition that is known to give a valid profile.
pub(super) struct Template {
    pub blanks: Vec<Blank>,
    profile: String,
    parts: Parts,
    name: Holed,
    query: Holed,
    samples: Values,
    /// That of the query with the samples.
    token_count: usize,
}

impl Template {
    pub fn new(definition: &Definition) -> Result<Self, BadRecipe> {
        let Definition { title, profile, .. } = definition;
        if title.trim().is_empty() || title.chars().count() > LONGEST_TITLE || title.contains(char::is_control) {
            return Err(bad("title", format!("a title is one line of 1 to {LONGEST_TITLE} characters")));
        }
        let blanks = checked_blanks(&definition.blanks).map_err(|problem| bad("blanks", problem))?;
        let samples = Values::check(&blanks, &samples(&blanks)).map_err(|problem| bad("blanks", problem))?;
        let parts = Parts::of(profile).map_err(|error| bad("profile", error.message))?;
        let name = Holed::read(parts.name.as_deref().unwrap_or(title));
        let mut query = Holed::read(&parts.query);
        query.unquote();

        let mut template = Self { blanks, profile: profile.clone(), parts, name, query, samples, token_count: 0 };
        template.check_names().map_err(|problem| bad("profile", problem))?;
        template.learn_tokens().map_err(|problem| bad("profile", problem))?;
        template.write(None, |_| &template.samples).map_err(|problem| bad("profile", problem))?;
        Ok(template)
    }

    fn check_names(&self) -> Result<(), String> {
        let is_known = |name: &&str| self.blanks.iter().any(|blank| blank.name == *name);
        if let Some(unknown) = self.query.names().chain(self.name.names()).find(|name| !is_known(name)) {
            return Err(format!("the profile has {{{{{unknown}}}}}, but no blank has that name"));
        }
        let rest = self.assemble("", "");
        match Holed::read(&rest).names().next() {
            Some(stray) => Err(format!("{{{{{stray}}}}} may stand only in the query, or in the profile's name")),
            None => Ok(()),
        }
    }

    fn learn_tokens(&mut self) -> Result<(), String> {
        // In a template's text, only braces make a constant.
        let (Filled { places, .. }, tokens) = self.read_query(|_| &self.samples)?;
        for (index, place) in places.iter().enumerate() {
            if tokens.template_texts.iter().any(|text| text.contains(&place.start)) {
                self.query.put_in_braces(index);
            }
        }
        self.token_count = self.read_query(|_| &self.samples)?.1.count;
        Ok(())
    }

    pub fn fill(&self, name: Option<&str>, values: &Values) -> Result<String, BadValue> {
        self.write(name, |_| values).map_err(|problem| {
            // The culprit is the one that fails beside the samples of all the others.
            let fails_alone = |culprit: &&Blank| {
                self.write(name, |blank| if blank.name == culprit.name { values } else { &self.samples }).is_err()
            };
            let culprit = self.blanks.iter().find(fails_alone).map_or("values", |blank| &blank.name);
            BadValue::new(culprit, format!("does not fit this recipe: {problem}"))
        })
    }

    fn write<'v>(
        &self,
        name: Option<&str>,
        values_for: impl Fn(&Blank) -> &'v Values + Copy,
    ) -> Result<String, String> {
        let (Filled { text: query, places }, tokens) = self.read_query(values_for)?;
        let mut holes = self.query.names().zip(&places);
        if let Some((name, _)) = holes.find(|&(name, place)| !is_constant(place, self.blank(name).kind, &tokens)) {
            return Err(format!("{{{{{name}}}}} must stand by itself, where a text in quotes or a number could"));
        }
        if tokens.count != self.token_count {
            return Err("the query would be read in another way".into());
        }

        let own_name = self.name.fill(|name| in_words(self.blank(name), values_for(self.blank(name)))).text;
        let profile = self.assemble(&name_attribute(name.unwrap_or(&own_name)), &in_cdata(&query));
        Profile::parse(&profile).map_err(|error| error.message)?;
        Ok(profile)
    }

    fn read_query<'v>(&self, values_for: impl Fn(&Blank) -> &'v Values) -> Result<(Filled, Tokens), String> {
        let filled = self.query.fill(|name| self.constant(self.blank(name), values_for(self.blank(name))));
        let tokens = Tokens::of(&filled.text, self.parts.is_xpath)?;
        Ok((filled, tokens))
    }

    fn blank(&self, name: &str) -> &Blank {
        self.blanks.iter().find(|blank| blank.name == name).expect("each hole's name was checked")
    }

    fn constant(&self, blank: &Blank, values: &Values) -> String {
        let text = in_words(blank, values);
        match blank.kind {
            BlankKind::Number | BlankKind::Place => text,
            // XPath has no escapes, so a text with both kinds of quotes is refused.
            _ if self.parts.is_xpath && text.contains('"') => format!("'{text}'"),
            _ if self.parts.is_xpath => format!("\"{text}\""),
            BlankKind::Text | BlankKind::Choice | BlankKind::Language => quoted(&text),
        }
    }

    fn assemble(&self, name: &str, query: &str) -> String {
        let (text, Parts { name_place, query_place, .. }) = (&self.profile, &self.parts);
        [&text[..name_place.start], name, &text[name_place.end..query_place.start], query, &text[query_place.end..]]
            .concat()
    }
}

fn is_constant(place: &Range<usize>, kind: BlankKind, tokens: &Tokens) -> bool {
    match kind {
        BlankKind::Place => {
            let has = |fits: &dyn Fn(&Range<usize>) -> bool| tokens.constants.iter().any(fits);
            has(&|latitude| latitude.start == place.start) && has(&|longitude| longitude.end == place.end)
        }
        _ => tokens.constants.contains(place),
    }
}

/// Empty for a text that was left out.
fn in_words(Blank { name, kind, .. }: &Blank, values: &Values) -> String {
    let words = match kind {
        BlankKind::Number => values.number(name).map(|number| number.to_string()),
        BlankKind::Place => values.place(name).map(|place| format!("{}, {}", place.lat, place.lon)),
        BlankKind::Text | BlankKind::Choice | BlankKind::Language => values.text(name).map(str::to_owned),
    };
    words.unwrap_or_default()
}

/// As they are offered: each has a label, and is required unless something can stand in for it.
fn checked_blanks(given: &[Blank]) -> Result<Vec<Blank>, String> {
    if given.len() > MOST_BLANKS {
        return Err(format!("there are more blanks than the limit of {MOST_BLANKS}"));
    }
    let mut blanks: Vec<Blank> = Vec::new();
    for blank @ Blank { name, kind, .. } in given {
        if !is_name(name) {
            return Err(format!("a blank's name is letters, digits, `_` and `-`, which {name:?} is not"));
        }
        if blanks.iter().any(|earlier| earlier.name == *name) {
            return Err(format!("two blanks are called `{name}`"));
        }
        if *kind == BlankKind::Choice && blank.choices.is_empty() {
            return Err(format!("`{name}` is a choice, and so needs `choices`"));
        }
        let may_be_left_out = blank.default.is_some() || *kind == BlankKind::Text;
        let label = if blank.label.is_empty() { name } else { &blank.label }.clone();
        blanks.push(Blank { label, required: blank.required || !may_be_left_out, ..blank.clone() });
    }
    Ok(blanks)
}

/// A default is its blank's sample, and so is checked with the recipe.
fn samples(blanks: &[Blank]) -> Map<String, Value> {
    let sample = |blank: &Blank| match blank.kind {
        BlankKind::Text => json!(SAMPLE_TEXT),
        BlankKind::Number => json!(1),
        BlankKind::Choice => json!(blank.choices.first()),
        BlankKind::Place => json!({ "lat": 1, "lon": 1 }),
        BlankKind::Language => json!("en"),
    };
    blanks.iter().map(|blank| (blank.name.clone(), blank.default.clone().unwrap_or_else(|| sample(blank)))).collect()
}
