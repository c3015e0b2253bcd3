//! The grammar in `grammar/xmlql.pest`, what its rules are called in messages, and the text of its tokens.

use std::borrow::Cow;

use pest::Parser;
use pest::iterators::Pairs;

use crate::profile::syntax::{fault, from_pest};
use crate::xml::Fault;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/common.pest"]
#[grammar = "../grammar/xmlql.pest"]
struct Grammar;

pub type Pair<'i> = pest::iterators::Pair<'i, Rule>;

pub fn parse(text: &str) -> Result<Pairs<'_, Rule>, Fault> {
    Grammar::parse(Rule::xmlql, text).map_err(|error| from_pest(&error, text, describe))
}

/// Reads one rule at the start of the text.
pub fn parse_start(rule: Rule, text: &str) -> Option<Pair<'_>> {
    Grammar::parse(rule, text).ok()?.next()
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::query | Rule::where_keyword => "WHERE",
        Rule::construct_keyword => "CONSTRUCT",
        Rule::pattern => "a pattern such as `<name>…</>`",
        Rule::element => "an element such as `<result>…</>`",
        Rule::plain_path | Rule::path | Rule::sequence | Rule::step | Rule::name => "a name",
        Rule::attribute => "an attribute",
        Rule::condition | Rule::conjunction | Rule::test => "a condition such as `$x > 3`",
        Rule::variable => "a variable such as `$x`",
        Rule::string => "a text in quotes",
        Rule::source => "a source's name in quotes, or a variable",
        Rule::number => "a number",
        Rule::word => "a word",
        Rule::sort_key => "a value to sort by",
        Rule::set => "a set such as `{\"a\", \"b\"}`",
        Rule::comparator => "a comparison such as `=`",
        Rule::end_tag => "the end tag `</>`",
        Rule::tag_end => "`>`",
        Rule::equals_sign => "`=`",
        Rule::comma => "`,`",
        Rule::close_paren => "`)`",
        Rule::close_bracket => "`]`",
        Rule::close_brace => "`}`",
        Rule::close_quote => "a closing quote",
        Rule::EOI => "the end of the query",
        _ => return None,
    })
}

/// The text of a `string`. `\"`, `\'` and `\\` are the only escapes; any other backslash stays.
pub fn unquote<'i>(string: &Pair<'i>) -> Cow<'i, str> {
    let quoted = string.as_str();
    let inside = &quoted[1..quoted.len() - 1];
    if !inside.contains('\\') {
        return Cow::Borrowed(inside);
    }

    let mut text = String::with_capacity(inside.len());
    let mut chars = inside.chars().peekable();
    while let Some(c) = chars.next() {
        let escaped = chars.next_if(|next| c == '\\' && matches!(next, '"' | '\'' | '\\'));
        text.push(escaped.unwrap_or(c));
    }
    Cow::Owned(text)
}

/// Checks a named end tag against its start tag.
pub fn check_end_tag(end_tag: &Pair, opened: &str) -> Result<(), Fault> {
    let written = end_tag.as_str();
    let closed = written["</".len()..written.len() - ">".len()].trim();
    if closed.is_empty() || closed == opened {
        return Ok(());
    }
    Err(fault(end_tag, format!("`</{closed}>` does not close `<{opened}>`; write `</{opened}>` or `</>` first")))
}
