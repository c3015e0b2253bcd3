//! Reads XPath into a shape and its constants.

use std::iter::Peekable;

use pest::Parser;
use pest::iterators::Pairs;

use super::builder::Builder;
use super::query::Query;
use super::shape::{Expression, Form, Location, Name, NodeTest, Step, TextTest, XPath};
use super::syntax::{comparison, fault, first_child, from_pest, next, number, range};
use crate::xml::Fault;
use crate::xml::text::shorten;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/common.pest"]
#[grammar = "../grammar/xpath.pest"]
struct Grammar;

type Pair<'i> = pest::iterators::Pair<'i, Rule>;

pub fn parse(text: &str, source: Option<String>, builder: Builder) -> Result<Query, Fault> {
    let mut parts = Grammar::parse(Rule::xpath, text).map_err(|error| from_pest(&error, text, describe))?.peekable();
    let ordered = parts.next_if(|part| part.as_rule() == Rule::ordered).is_some();
    let (whole, after) = (next(&mut parts)?, next(&mut parts)?);
    let mut reader = Reader(builder);
    if whole.as_rule() == Rule::call {
        reader.call(whole.clone())?;
        return Err(fault(&whole, "an XPath profile must select nodes; put this test in a predicate, as in //item[…]"));
    }
    let mut path = reader.location(whole, true)?;
    if after.as_rule() == Rule::operator {
        return Err(unsupported(&after));
    }
    if !path.absolute {
        path.absolute = true;
        path.steps[0].descend |= !matches!(path.steps[0].test, NodeTest::Itself);
    }
    Ok(reader.0.finish(text, Form::XPath(XPath { ordered, source, path }), Vec::new()))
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

fn unsupported(pair: &Pair) -> Fault {
    let written = shorten(pair.as_str(), 60);
    fault(
        pair,
        match pair.as_rule() {
            Rule::axis => format!(
                "the axis `{}` is not supported; steps are `/`, `//`, `.` and `@`",
                written.split([':', ' ']).next().unwrap_or_default()
            ),
            Rule::parent => {
                "the parent axis (`..`) is not supported; put the child's test in a predicate, as in a[b]".to_owned()
            }
            Rule::variable => format!("the variable `{written}` is not supported in XPath; XML-QL has variables"),
            Rule::operator if written == "|" => {
                "the union operator `|` is not supported; use `or` in a predicate, or two profiles".to_owned()
            }
            Rule::operator => format!("the arithmetic operator `{written}` is not supported"),
            _ => format!("`{written}` is not supported"),
        },
    )
}

struct Reader<'p>(Builder<'p>);

impl Reader<'_> {
    fn location(&mut self, pair: Pair, is_outermost: bool) -> Result<Location, Fault> {
        self.0.enter(&pair)?;
        let mut location = Location { absolute: pair.as_str().starts_with('/'), steps: Vec::new() };
        let mut descend = false;
        for part in pair.into_inner() {
            let test = match part.as_rule() {
                Rule::root => continue,
                Rule::descend => {
                    descend = true;
                    continue;
                }
                Rule::expression => {
                    if is_outermost {
                        self.0.wording.conditions.push(range(&part));
                    }
                    let predicate = self.expression(part)?;
                    location
                        .steps
                        .last_mut()
                        .into_iter()
                        .zip([predicate])
                        .for_each(|(step, predicate)| step.predicates.push(predicate));
                    continue;
                }
                Rule::plain_name | Rule::name | Rule::any => NodeTest::Element(self.name(&part)?),
                Rule::attribute => NodeTest::Attribute(self.name(&first_child(part.clone())?)?),
                Rule::itself => NodeTest::Itself,
                Rule::node_test if part.as_str().starts_with("text") => NodeTest::Text,
                _ => return Err(unsupported(&part)),
            };
            self.0.count_step(&part)?;
            location.steps.push(Step { descend: std::mem::take(&mut descend), test, predicates: Vec::new() });
        }
        self.0.leave();
        Ok(location)
    }

    fn name(&self, pair: &Pair) -> Result<Option<Name>, Fault> {
        match pair.as_str() {
            "*" | "*:*" => Ok(None),
            written if written.ends_with('*') => Err(unsupported(pair)),
            written => self.0.name(written, pair).map(Some),
        }
    }

    fn expression(&mut self, pair: Pair) -> Result<Expression, Fault> {
        if let Some(operator) = pair.clone().into_inner().find(|part| part.as_rule() == Rule::operator) {
            return Err(unsupported(&operator));
        }
        self.connected(&mut pair.into_inner().peekable(), "or")
    }

    /// Operands joined by `or`, or by `and`, which binds tighter.
    fn connected(&mut self, parts: &mut Peekable<Pairs<Rule>>, word: &str) -> Result<Expression, Fault> {
        let mut operands = Vec::new();
        loop {
            let operand = if word == "or" { self.connected(parts, "and")? } else { self.compared(parts, true)? };
            let goes_on = parts
                .next_if(|part| part.as_rule() == Rule::connective && part.as_str().eq_ignore_ascii_case(word))
                .is_some();
            if !goes_on && operands.is_empty() {
                return Ok(operand);
            }
            operands.push(operand);
            if !goes_on {
                return Ok(if word == "or" { Expression::Any(operands) } else { Expression::All(operands) });
            }
        }
    }

    /// Operands joined by `=` and `!=`, or by the other comparisons, which bind tighter.
    fn compared(&mut self, parts: &mut Peekable<Pairs<Rule>>, equality: bool) -> Result<Expression, Fault> {
        let side = |reader: &mut Self, parts: &mut Peekable<Pairs<Rule>>| {
            if equality { reader.compared(parts, false) } else { reader.operand(next(parts)?) }
        };
        let mut left = side(self, parts)?;
        let mut chained = 0;
        while let Some(sign) = parts
            .next_if(|part| part.as_rule() == Rule::comparator && comparison(part.as_str()).is_equality() == equality)
        {
            self.0.enter(&sign)?;
            chained += 1;
            left = Expression::Compare(comparison(sign.as_str()), Box::new([left, side(self, parts)?]));
        }
        (0..chained).for_each(|_| self.0.leave());
        Ok(left)
    }

    fn operand(&mut self, pair: Pair) -> Result<Expression, Fault> {
        match pair.as_rule() {
            Rule::number => Ok(Expression::Number(self.0.lift_number(number(&pair)?))),
            Rule::string => Ok(Expression::Text(self.0.lift_text(first_child(pair)?.as_str()))),
            Rule::path => Ok(Expression::Path(self.location(pair, false)?)),
            Rule::expression | Rule::call => {
                self.0.enter(&pair)?;
                let inner = if pair.as_rule() == Rule::call { self.call(pair) } else { self.expression(pair) };
                inner.inspect(|_| self.0.leave())
            }
            _ => Err(unsupported(&pair)),
        }
    }

    fn call(&mut self, pair: Pair) -> Result<Expression, Fault> {
        let mut parts = pair.into_inner();
        let function = next(&mut parts)?;
        let (name, count) = (function.as_str().trim_end(), parts.len());
        let mut argument = || self.expression(next(&mut parts)?);
        Ok(match (name, count) {
            ("position", 0) => Expression::Position,
            ("last", 0) => Expression::Last,
            ("not", 1) => Expression::Not(Box::new(argument()?)),
            ("contains", 2) => Expression::Search(TextTest::Contains, Box::new([argument()?, argument()?])),
            ("starts-with", 2) => Expression::Search(TextTest::StartsWith, Box::new([argument()?, argument()?])),
            ("position" | "last", _) => return Err(fault(&function, format!("`{name}()` takes no arguments"))),
            ("not", _) => return Err(fault(&function, "`not()` takes one argument")),
            ("contains" | "starts-with", _) => return Err(fault(&function, format!("`{name}()` takes two arguments"))),
            _ => {
                let known = "not(), contains(), starts-with(), position() and last()";
                return Err(fault(
                    &function,
                    format!("the function `{}()` is not supported; there are {known}", shorten(name, 60)),
                ));
            }
        })
    }
}
