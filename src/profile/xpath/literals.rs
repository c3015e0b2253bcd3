//! From a literal to its constant. XPath has only texts and numbers.

use super::Reader;
use super::grammar::{self, Pair, Rule};
use crate::profile::builder::compared_text;
use crate::profile::literal::{Filling, Literal};
use crate::profile::shape::{Constant, ConstantId};
use crate::profile::syntax::{first_child, number};
use crate::xml::Fault;

impl Reader<'_> {
    pub(super) fn literal(&mut self, literal: Literal, pair: &Pair) -> Result<ConstantId, Fault> {
        Ok(self.builder.lift_blank(constant(pair)?, literal, pair))
    }
}

/// `None` unless the text starts with a good literal of this kind.
pub fn filling(literal: Literal, text: &str) -> Option<Filling> {
    let rule = if literal == Literal::Number { Rule::number } else { Rule::string };
    let pair = grammar::parse_start(rule, text)?;
    Some(Filling { constant: constant(&pair).ok()?, length: pair.as_str().len() })
}

fn constant(pair: &Pair) -> Result<Constant, Fault> {
    match pair.as_rule() {
        Rule::number => Ok(Constant::Number(number(pair)?)),
        _ => Ok(compared_text(first_child(pair.clone())?.as_str())),
    }
}
