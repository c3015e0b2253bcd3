//! What `match` prints for one document. Profiles come in the order in which they were given, whatever the engine's.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use serde_json::json;

use super::load::{KeptQuery, Loaded};
use crate::engine::{Arrival, Fragment, Matches, explain};
use crate::xml::DocumentError;

/// Explaining reads the document again for each profile, so it is done for only so many.
const MOST_EXPLAINED: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Readable,
    Json,
    Ids,
    Count,
}

/// Whether the readable format says which document and profile each group of fragments is from.
#[derive(Clone, Copy, PartialEq)]
pub enum Headings {
    Shown,
    Omitted,
}

/// A text in pieces, so that fragments which many profiles get are in memory once.
pub type Pieces = Vec<Arc<str>>;

pub struct Report {
    /// For standard output.
    pub results: Pieces,
    /// For standard error.
    pub messages: String,
    pub matches: usize,
    pub is_rejected: bool,
}

impl Report {
    pub fn rejected(error: &anyhow::Error) -> Self {
        Self { results: Pieces::new(), messages: format!("{error:#}\n"), matches: 0, is_rejected: true }
    }
}

/// Writes the parts of a report, each as whole lines.
pub struct Reporter<'a> {
    /// Its name.
    pub document: &'a str,
    pub matches: &'a Matches,
    pub loaded: &'a Loaded,
}

struct ProfileResult {
    id: u64,
    fragments: Arc<str>,
}

impl Reporter<'_> {
    pub fn results(&self, format: Format, headings: Headings) -> Pieces {
        match format {
            Format::Readable => self.readable(headings),
            Format::Json => self.json_lines(),
            Format::Ids => vec![self.ids_line().into()],
            Format::Count => vec![self.count_line().into()],
        }
    }

    /// A list of fragments is written once, however many profiles share it.
    fn by_profile(&self, write: impl Fn(&[Fragment]) -> String) -> Vec<ProfileResult> {
        let mut written: HashMap<*const [Fragment], Arc<str>> = HashMap::default();
        let mut results = Vec::new();
        for (profiles, fragments) in self.matches.results() {
            let text = written.entry(fragments).or_insert_with(|| write(fragments).into());
            results.extend(profiles.iter().map(|&id| ProfileResult { id, fragments: Arc::clone(text) }));
        }
        results.sort_unstable_by_key(|result| result.id);
        results
    }

    fn readable(&self, headings: Headings) -> Pieces {
        let lines = |fragments: &[Fragment]| fragments.iter().flat_map(|fragment| [fragment.as_str(), "\n"]).collect();

        let mut pieces = Pieces::new();
        for ProfileResult { id, fragments } in self.by_profile(lines) {
            if headings == Headings::Shown {
                pieces.push(format!("# {}, profile {}\n", self.document, self.loaded.label(id)).into());
            }
            pieces.push(fragments);
        }
        pieces
    }

    fn json_lines(&self) -> Pieces {
        let document = json!(self.document);
        let end_of_line = |fragments: &[Fragment]| {
            format!("\"fragments\": {}}}\n", json_list(fragments.iter().map(Fragment::as_str)))
        };
        let line = |ProfileResult { id, fragments }| {
            let profile = json!(self.loaded.label(id));
            [format!("{{\"document\": {document}, \"profile\": {profile}, ").into(), fragments]
        };
        self.by_profile(end_of_line).into_iter().flat_map(line).collect()
    }

    fn ids_line(&self) -> String {
        let mut ids = self.matches.profiles().to_vec();
        ids.sort_unstable();

        let document = json!(self.document);
        let profiles = json_list(ids.into_iter().map(|id| self.loaded.label(id)));
        format!("{{\"document\": {document}, \"profiles\": {profiles}}}\n")
    }

    fn count_line(&self) -> String {
        let document = json!(self.document);
        let count = self.matches.profiles().len();
        format!("{{\"document\": {document}, \"matches\": {count}}}\n")
    }

    /// A warning for each profile that went over its budget.
    pub fn stopped_profiles(&self) -> String {
        let mut stopped: Vec<_> = self.matches.stopped().collect();
        stopped.sort_unstable();

        let mut text = String::new();
        for (id, reason) in stopped {
            text += &format!("warning: {}: profile {} was {reason}\n", self.document, self.loaded.label(id));
        }
        text
    }

    /// Why each profile that neither matched nor was stopped has no result.
    pub fn explanations(&self, arrival: &Arrival) -> Result<String, DocumentError> {
        let mut accounted_for: HashSet<_> = self.matches.profiles().iter().copied().collect();
        accounted_for.extend(self.matches.stopped().map(|(id, _)| id));
        let mut unmatched = self.loaded.queries.iter().filter(|kept| !accounted_for.contains(&kept.id));

        let document = self.document;
        let mut text = String::new();
        for KeptQuery { id, query } in unmatched.by_ref().take(MOST_EXPLAINED) {
            let explanation = explain(query, arrival)?;
            text += &format!("{document}: profile {} has no result: {explanation}\n", self.loaded.label(*id));
        }

        let more = unmatched.count();
        if more > 0 {
            text += &format!("{document}: {more} more profiles have no result; ");
            text += &format!("the first {MOST_EXPLAINED} are explained\n");
        }
        Ok(text)
    }
}

/// With a space after each comma, which serde_json does not write.
fn json_list(texts: impl Iterator<Item = impl AsRef<str>>) -> String {
    let quoted: Vec<_> = texts.map(|text| json!(text.as_ref()).to_string()).collect();
    format!("[{}]", quoted.join(", "))
}
