//! What `match` prints for one document. Profiles come in the order in which they were given, whatever the engine's.

use foldhash::HashSet;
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

pub struct Report {
    /// For standard output.
    pub results: String,
    /// For standard error.
    pub messages: String,
    pub matches: usize,
    pub is_rejected: bool,
}

impl Report {
    pub fn rejected(error: &anyhow::Error) -> Self {
        Self { results: String::new(), messages: format!("{error:#}\n"), matches: 0, is_rejected: true }
    }
}

/// Writes the parts of a report, each as whole lines.
pub struct Reporter<'a> {
    /// Its name.
    pub document: &'a str,
    pub matches: &'a Matches,
    pub loaded: &'a Loaded,
}

struct ProfileResult<'a> {
    id: u64,
    fragments: &'a [Fragment],
}

impl Reporter<'_> {
    pub fn results(&self, format: Format, headings: Headings) -> String {
        match format {
            Format::Readable => self.readable(headings),
            Format::Json => self.json_lines(),
            Format::Ids => self.ids_line(),
            Format::Count => self.count_line(),
        }
    }

    fn by_profile(&self) -> Vec<ProfileResult<'_>> {
        let mut results = Vec::new();
        for (profiles, fragments) in self.matches.results() {
            results.extend(profiles.iter().map(|&id| ProfileResult { id, fragments }));
        }
        results.sort_unstable_by_key(|result| result.id);
        results
    }

    fn readable(&self, headings: Headings) -> String {
        let mut text = String::new();
        for ProfileResult { id, fragments } in self.by_profile() {
            if headings == Headings::Shown {
                text += &format!("# {}, profile {}\n", self.document, self.loaded.label(id));
            }
            for fragment in fragments {
                text.extend([fragment.as_str(), "\n"]);
            }
        }
        text
    }

    fn json_lines(&self) -> String {
        let document = json!(self.document);
        let line = |ProfileResult { id, fragments }| {
            let profile = json!(self.loaded.label(id));
            let fragments = json_list(fragments.iter().map(Fragment::as_str));
            format!("{{\"document\": {document}, \"profile\": {profile}, \"fragments\": {fragments}}}\n")
        };
        self.by_profile().into_iter().map(line).collect()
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
