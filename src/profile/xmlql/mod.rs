//! Reads XML-QL into a shape and its constants.
//!
//! In a query that is accepted, every variable is bound, every function is used rightly, and every template makes
//! well-formed XML. Queries, patterns, conditions and templates hold each other, so one [`Reader`] descends through
//! them all, with its methods in a file for each.

mod call;
mod condition;
pub(super) mod grammar;
mod literals;
mod origin;
mod path;
mod pattern;
mod recognize;
mod select;
mod template;
mod value;
mod variables;

use super::builder::{Builder, Level, Namespace};
use super::query::Query;
use super::shape::Form;
use super::syntax::{fault, next};
use crate::xml::Fault;
use grammar::Rule;
pub use literals::filling;
pub use recognize::is_meant;
use variables::Variables;

struct Reader<'i, 'p> {
    builder: Builder<'p>,
    variables: Variables<'i>,
    regex_count: usize,
    /// Whether this query, or one around it, is ORDERED.
    is_ordered: bool,
    /// Those that the enclosing template elements declare.
    template_namespaces: Vec<Namespace>,
}

pub fn parse(text: &str, builder: Builder) -> Result<Query, Fault> {
    let mut parts = grammar::parse(text)?;
    if let Some(function) = parts.clone().find(|part| part.as_rule() == Rule::user_function) {
        return Err(fault(&function, "user-defined FUNCTIONs are not supported; write the query out in full"));
    }

    let mut reader = Reader {
        builder,
        variables: Variables::default(),
        regex_count: 0,
        is_ordered: false,
        template_namespaces: Vec::new(),
    };
    let select = reader.select(next(&mut parts)?, Level::Outermost)?;

    let Reader { mut builder, variables, .. } = reader;
    builder.wording.variables = variables.places;
    Ok(builder.finish(text, Form::XmlQl(select), variables.first_slots))
}
