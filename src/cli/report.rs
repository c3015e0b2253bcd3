//! What `match` prints for one document.

use foldhash::HashSet;
use serde_json::json;

use super::load::{KeptQuery, Loaded};
use crate::{Arrival, DocumentError, Fragment, Matches};

/// Explaining reads the document again for each profile, so it is done for only so many.
const MOST_EXPLAINED: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Readable,
    Json,
    Ids,
    Count,
}

#[derive(Default)]
pub struct Report {
    /// For standard output.
    pub results: String,
    /// For standard error.
    pub messages: String,
    pub matches: usize,
    pub is_rejected: bool,
}

impl Report {
    pub fn write(&mut self, format: Format, name: &str, matches: &Matches, loaded: &Loaded, with_headings: bool) {
        self.matches = matches.profiles().len();
        let mut stopped: Vec<_> = matches.stopped().collect();
        stopped.sort_unstable();
        self.messages.extend(
            stopped.iter().map(|(id, reason)| format!("warning: {name}: profile {} was {reason}\n", loaded.label(*id))),
        );
        let mut results: Vec<_> = matches
            .results()
            .flat_map(|(profiles, fragments)| profiles.iter().map(move |&id| (id, fragments)))
            .collect();
        results.sort_unstable_by_key(|&(id, _)| id);
        let document = json!(name);
        let json_line = |(id, fragments): (u64, &[Fragment])| {
            let fragments = json_list(fragments.iter().map(Fragment::as_str));
            format!(
                "{{\"document\": {document}, \"profile\": {}, \"fragments\": {fragments}}}\n",
                json!(loaded.label(id))
            )
        };
        let readable = |(id, fragments): (u64, &[Fragment])| {
            let heading =
                if with_headings { format!("# {name}, profile {}\n", loaded.label(id)) } else { String::new() };
            fragments.iter().fold(heading, |text, fragment| text + fragment.as_str() + "\n")
        };
        self.results = match format {
            Format::Count => format!("{{\"document\": {document}, \"matches\": {}}}\n", self.matches),
            Format::Ids => {
                let mut ids = matches.profiles().to_vec();
                ids.sort_unstable();
                format!(
                    "{{\"document\": {document}, \"profiles\": {}}}\n",
                    json_list(ids.into_iter().map(|id| loaded.label(id)))
                )
            }
            Format::Json => results.into_iter().map(json_line).collect(),
            Format::Readable => results.into_iter().map(readable).collect(),
        };
    }

    pub fn explain(
        &mut self,
        name: &str,
        arrival: &Arrival,
        matches: &Matches,
        loaded: &Loaded,
    ) -> Result<(), DocumentError> {
        let answered: HashSet<_> =
            matches.profiles().iter().copied().chain(matches.stopped().map(|(id, _)| id)).collect();
        let mut silent = loaded.queries.iter().filter(|kept| !answered.contains(&kept.id));
        for KeptQuery { id, query } in silent.by_ref().take(MOST_EXPLAINED) {
            self.messages += &format!(
                "{name}: profile {} has no result: {}\n",
                loaded.label(*id),
                crate::engine::explain(query, arrival)?
            );
        }
        if let more @ 1.. = silent.count() {
            self.messages +=
                &format!("{name}: {more} more profiles have no result; the first {MOST_EXPLAINED} are explained\n");
        }
        Ok(())
    }
}

fn json_list(texts: impl Iterator<Item = impl AsRef<str>>) -> String {
    format!("[{}]", texts.map(|text| json!(text.as_ref()).to_string()).collect::<Vec<_>>().join(", "))
}
