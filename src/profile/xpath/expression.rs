//! Predicates. The grammar gives operands and operators in a row, and precedence is applied here.
//!
//! From the loosest to the tightest, it is `or`, `and`, `=` and `!=`, and the other comparisons.

use std::iter::Peekable;

use pest::iterators::Pairs;

use super::Reader;
use super::grammar::{Pair, Rule, unsupported};
use crate::profile::builder::Level;
use crate::profile::literal::Literal;
use crate::profile::shape::{Expression, TextTest};
use crate::profile::syntax::{comparison, fault, next};
use crate::xml::Fault;
use crate::xml::text::shown;

const FUNCTIONS: &str = "not(), contains(), starts-with(), position() and last()";

/// The operands and operators that are still to be read.
type Row<'i> = Peekable<Pairs<'i, Rule>>;

#[derive(Clone, Copy)]
enum Connective {
    Or,
    And,
}

impl Connective {
    fn is(self, operator: &Pair) -> bool {
        let word = match self {
            Self::Or => "or",
            Self::And => "and",
        };
        operator.as_rule() == Rule::connective && operator.as_str().eq_ignore_ascii_case(word)
    }

    fn join(self, operands: Vec<Expression>) -> Expression {
        match self {
            Self::Or => Expression::Any(operands),
            Self::And => Expression::All(operands),
        }
    }
}

/// The comparisons of one precedence.
#[derive(Clone, Copy)]
enum Comparators {
    Equality,
    Order,
}

impl Comparators {
    fn include(self, operator: &Pair) -> bool {
        if operator.as_rule() != Rule::comparator {
            return false;
        }
        let is_equality = comparison(operator.as_str()).is_equality();
        match self {
            Self::Equality => is_equality,
            Self::Order => !is_equality,
        }
    }
}

impl Reader<'_> {
    pub(super) fn expression(&mut self, pair: Pair) -> Result<Expression, Fault> {
        let row = pair.into_inner();
        if let Some(operator) = row.clone().find(|part| part.as_rule() == Rule::operator) {
            return Err(unsupported(&operator));
        }
        self.connected(&mut row.peekable(), Connective::Or)
    }

    /// One operand, or several that `connective` joins.
    fn connected(&mut self, row: &mut Row, connective: Connective) -> Result<Expression, Fault> {
        let mut operand = |row: &mut Row| match connective {
            Connective::Or => self.connected(row, Connective::And),
            Connective::And => self.compared(row, Comparators::Equality),
        };

        // Nearly always there is only one, which needs no list.
        let first = operand(row)?;
        if !row.peek().is_some_and(|operator| connective.is(operator)) {
            return Ok(first);
        }

        let mut operands = vec![first];
        while row.next_if(|operator| connective.is(operator)).is_some() {
            operands.push(operand(row)?);
        }
        Ok(connective.join(operands))
    }

    /// One operand, or a chain such as `a = b = c`, which nests to the left.
    fn compared(&mut self, row: &mut Row, comparators: Comparators) -> Result<Expression, Fault> {
        let side = |reader: &mut Self, row: &mut Row| match comparators {
            Comparators::Equality => reader.compared(row, Comparators::Order),
            Comparators::Order => reader.operand(next(row)?),
        };

        let mut left = side(self, row)?;
        let mut levels = 0;
        while let Some(sign) = row.next_if(|operator| comparators.include(operator)) {
            self.builder.enter(&sign)?;
            levels += 1;
            let right = side(self, row)?;
            left = Expression::Compare(comparison(sign.as_str()), Box::new([left, right]));
        }

        for _ in 0..levels {
            self.builder.leave();
        }
        Ok(left)
    }

    fn operand(&mut self, pair: Pair) -> Result<Expression, Fault> {
        match pair.as_rule() {
            Rule::number => Ok(Expression::Number(self.literal(Literal::Number, &pair)?)),
            Rule::string => Ok(Expression::Text(self.literal(Literal::Text, &pair)?)),
            Rule::path => Ok(Expression::Path(self.location(pair, Level::Nested)?)),
            Rule::expression | Rule::call => {
                self.builder.enter(&pair)?;
                let inner = if pair.as_rule() == Rule::call { self.call(pair)? } else { self.expression(pair)? };
                self.builder.leave();
                Ok(inner)
            }
            _ => Err(unsupported(&pair)),
        }
    }

    pub(super) fn call(&mut self, call: Pair) -> Result<Expression, Fault> {
        let mut parts = call.into_inner();
        let function = next(&mut parts)?;
        let name = function.as_str().trim_end();
        let argument_count = parts.len();

        let mut argument = || self.expression(next(&mut parts)?);
        match (name, argument_count) {
            ("position", 0) => Ok(Expression::Position),
            ("last", 0) => Ok(Expression::Last),
            ("not", 1) => Ok(Expression::Not(Box::new(argument()?))),
            ("contains", 2) => Ok(Expression::Search(TextTest::Contains, Box::new([argument()?, argument()?]))),
            ("starts-with", 2) => Ok(Expression::Search(TextTest::StartsWith, Box::new([argument()?, argument()?]))),
            _ => Err(fault(&function, misuse(name))),
        }
    }
}

/// The message for a call with the wrong number of arguments, or of an unknown function.
fn misuse(name: &str) -> String {
    match name {
        "position" | "last" => format!("`{name}()` takes no arguments"),
        "not" => "`not()` takes one argument".to_owned(),
        "contains" | "starts-with" => format!("`{name}()` takes two arguments"),
        _ => format!("the function `{}()` is not supported; there are {FUNCTIONS}", shown(name)),
    }
}
