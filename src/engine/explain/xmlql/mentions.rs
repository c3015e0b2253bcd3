//! Why a search finds nothing: an exclusion, a term that is nowhere, or terms that are never together.

use super::Explainer;
use crate::engine::evaluate::{Overrun, Table};
use crate::engine::explain::quoting::{distinct, quote, some_of};
use crate::profile::search::{Search, Term};
use crate::profile::shape::{Condition, Value};

const TERMS_SHOWN: usize = 5;

impl Explainer<'_, '_, '_> {
    /// Adds a note for each search in the condition that no binding meets. Under `NOT`, that would be no reason.
    pub(super) fn add_search_notes(
        &self,
        condition: &Condition,
        table: &Table,
        notes: &mut Vec<String>,
    ) -> Result<(), Overrun> {
        match condition {
            Condition::Mentions(values, search) if let Some(search) = self.evaluation.constant(*search).search() => {
                notes.extend(self.search_note(values, search, table)?);
            }
            Condition::All(parts) | Condition::Any(parts) => {
                for part in parts {
                    self.add_search_notes(part, table, notes)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// `None` if some binding meets the search.
    fn search_note(&self, values: &[Value], search: &Search, table: &Table) -> Result<Option<String>, Overrun> {
        let mut unseen: Vec<_> = search.lists.iter().flatten().collect();
        let mut excluding = Vec::new();

        for binding in table.bindings() {
            let searched = self.evaluation.searched(values, binding)?;
            if search.has_a_list(|term| searched.has(term))? {
                let Some(term) = search.first_excluded(|term| searched.has(term))? else { return Ok(None) };
                excluding.push(term);
            }

            let mut still_unseen = Vec::new();
            for term in unseen {
                if !searched.has(term)? {
                    still_unseen.push(term);
                }
            }
            unseen = still_unseen;
        }

        Ok(Some(if !excluding.is_empty() {
            format!("each text that has the words also has one that is excluded: {}", listed(&excluding))
        } else if !unseen.is_empty() {
            format!("no text mentions {}", listed(&unseen))
        } else {
            "each of the words is there, but no one text has them all".to_owned()
        }))
    }
}

fn listed(terms: &[&Term]) -> String {
    let quoted = distinct(terms.iter().map(|term| quote(&term.to_string())));
    some_of(quoted.into_iter(), TERMS_SHOWN)
}
