//! The grammar in `grammar/profile.pest`, and what its rules are called in messages.

use pest::Parser;

use crate::profile::syntax::{from_pest, next};
use crate::xml::Fault;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/common.pest"]
#[grammar = "../grammar/profile.pest"]
struct Grammar;

pub type Pair<'i> = pest::iterators::Pair<'i, Rule>;

/// Gives the root element.
pub fn parse(text: &str) -> Result<Pair<'_>, Fault> {
    let parts = Grammar::parse(Rule::profile, text).map_err(|error| from_pest(&error, text, describe))?;
    next(&mut parts.filter(|part| part.as_rule() == Rule::element))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::element => "an element",
        Rule::name => "a name",
        Rule::attribute => "an attribute",
        Rule::attribute_value => "a value in quotes",
        Rule::end_tag => "an end tag",
        Rule::query_end => "the query's end tag, `</XML-QL>` or `</XPath>`",
        Rule::tag_end => "`>`",
        Rule::equals_sign => "`=`",
        Rule::EOI => "nothing after `</Profile>`",
        _ => return None,
    })
}
