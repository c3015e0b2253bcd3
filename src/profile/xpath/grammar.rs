//! The grammar in `grammar/xpath.pest`, and what its rules are called in messages.

use pest::Parser;
use pest::iterators::Pairs;

use crate::profile::syntax::{fault, from_pest};
use crate::xml::Fault;
use crate::xml::text::shown;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/common.pest"]
#[grammar = "../grammar/xpath.pest"]
struct Grammar;

pub type Pair<'i> = pest::iterators::Pair<'i, Rule>;

pub fn parse(text: &str) -> Result<Pairs<'_, Rule>, Fault> {
    Grammar::parse(Rule::xpath, text).map_err(|error| from_pest(&error, text, describe))
}

/// Reads one rule at the start of the text.
pub fn parse_start(rule: Rule, text: &str) -> Option<Pair<'_>> {
    Grammar::parse(rule, text).ok()?.next()
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::path => "an XPath such as `//item/title`",
        Rule::name | Rule::plain_name => "a name",
        Rule::any => "`*`",
        Rule::attribute => "`@attribute`",
        Rule::expression => "a path, a text in quotes or a number",
        Rule::string => "a text in quotes",
        Rule::number => "a number",
        Rule::comparator => "a comparison such as `=`",
        Rule::close_paren => "`)`",
        Rule::close_bracket => "`]`",
        Rule::close_quote => "a closing quote",
        Rule::EOI => "the end of the path",
        _ => return None,
    })
}

/// For the parts of XPath that the grammar reads only so that they can be refused by name.
pub fn unsupported(pair: &Pair) -> Fault {
    let written = shown(pair.as_str());
    let message = match pair.as_rule() {
        Rule::axis => {
            let axis = written.split([':', ' ']).next().unwrap_or_default();
            format!("the axis `{axis}` is not supported; steps are `/`, `//`, `.` and `@`")
        }
        Rule::parent => {
            "the parent axis (`..`) is not supported; put the child's test in a predicate, as in a[b]".to_owned()
        }
        Rule::variable => format!("the variable `{written}` is not supported in XPath; XML-QL has variables"),
        Rule::operator if written == "|" => {
            "the union operator `|` is not supported; use `or` in a predicate, or two profiles".to_owned()
        }
        Rule::operator => format!("the arithmetic operator `{written}` is not supported"),
        _ => format!("`{written}` is not supported"),
    };
    fault(pair, message)
}
