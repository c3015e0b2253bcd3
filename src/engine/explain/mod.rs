//! Why a query has no result on a document, with suggestions from that document.
//!
//! It uses the evaluator on ever larger parts of the query, so it cannot disagree with matching. That costs the whole
//! document in memory, and at most one default [`Budget`]. It does not use the index.

mod missing;
mod quoting;
mod xmlql;
mod xpath;

use super::arrival::Arrival;
use super::evaluate::{Budget, Cost, Documents, Evaluation, Meter, RegexCache, SearchableCache};
use super::plan::Plan;
use crate::profile::Query;
use crate::profile::shape::Form;
use crate::xml::DocumentError;
use crate::xml::tree::Tree;

/// The first reason why the query has no result. It is worth asking only when that is so.
pub(crate) fn explain(query: &Query, arrival: &Arrival) -> Result<String, DocumentError> {
    let plan = Plan::new((*query.shape).clone());
    let mut documents = Documents::new(Tree::whole(arrival.document)?, arrival.source);
    for other in plan.sources.iter().filter_map(|source| arrival.other(source)) {
        documents.add(other.name, Tree::whole(other.document)?);
    }

    let regexes = RegexCache::default();
    let searchables = SearchableCache::default();
    let meter = Meter::new(Budget::default().after_reading(documents.bytes_read(&plan.sources)), Cost::ANY);
    let evaluation = Evaluation::new(&documents, &plan, &query.constants, meter, &regexes, &searchables);
    let reason = match &query.shape.form {
        Form::XmlQl(select) => xmlql::explain(&evaluation, &query.wording, select),
        Form::XPath(path) => xpath::explain(&evaluation, &query.wording, path),
    };
    Ok(reason.unwrap_or_else(|overrun| format!("the search for the reason was {overrun}")))
}
