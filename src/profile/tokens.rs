//! How the grammar divides a query, by which a recipe can be sure that a value is a constant and no more.

use std::ops::Range;

use pest::RuleType;
use pest::iterators::Pairs;

use super::syntax::range;
use super::{xmlql, xpath};
use crate::xml::Fault;

#[derive(Default)]
pub struct Tokens {
    /// The texts in quotes and the numbers, but for those that name a source or an element.
    pub constants: Vec<Range<usize>>,
    /// What templates write as it stands.
    pub template_texts: Vec<Range<usize>>,
    /// Of all rules that matched. Two queries that differ only in their constants have the same.
    pub count: usize,
}

impl Tokens {
    /// The error is the cause.
    pub fn of(query: &str, is_xpath: bool) -> Result<Self, String> {
        let tokens = if is_xpath { of_xpath(query) } else { of_xmlql(query) };
        tokens.map_err(|fault| fault.message)
    }
}

fn of_xmlql(query: &str) -> Result<Tokens, Fault> {
    use xmlql::grammar::Rule;
    let pairs = xmlql::grammar::parse(query)?;
    let names = places(&pairs, &[Rule::source, Rule::path]);
    let mut constants = places(&pairs, &[Rule::string, Rule::number, Rule::word]);
    constants.retain(|constant| !names.iter().any(|name| name.contains(&constant.start)));
    Ok(Tokens { constants, template_texts: places(&pairs, &[Rule::literal]), count: pairs.flatten().count() })
}

fn of_xpath(query: &str) -> Result<Tokens, Fault> {
    use xpath::grammar::Rule;
    let pairs = xpath::grammar::parse(query)?;
    let constants = places(&pairs, &[Rule::string, Rule::number]);
    Ok(Tokens { constants, count: pairs.flatten().count(), ..Tokens::default() })
}

fn places<R: RuleType>(pairs: &Pairs<R>, rules: &[R]) -> Vec<Range<usize>> {
    pairs.clone().flatten().filter(|pair| rules.contains(&pair.as_rule())).map(|pair| range(&pair)).collect()
}
