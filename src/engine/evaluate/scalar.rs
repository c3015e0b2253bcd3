//! The values of XML-QL, and how they compare. Text is borrowed from the document wherever it can be.

use std::borrow::Cow;
use std::cmp::Ordering;

use crate::profile::scalar::{self, format_number};
use crate::profile::shape::{Comparison, Constant, SortKey};

#[derive(Clone, Debug)]
pub enum Scalar<'a> {
    Missing,
    Text(Cow<'a, str>),
    Number(f64),
}

impl<'a> Scalar<'a> {
    pub fn from_number(number: Option<f64>) -> Self {
        match number {
            // Adding zero turns -0 into 0, so that equal numbers have equal bits.
            Some(number) if number.is_finite() => Self::Number(number + 0.0),
            _ => Self::Missing,
        }
    }

    pub fn from_constant(constant: &'a Constant) -> Self {
        match constant {
            Constant::Number(number) => Self::Number(*number),
            text => Self::Text(text.text().into()),
        }
    }

    pub fn text(self) -> Option<Cow<'a, str>> {
        match self {
            Self::Missing => None,
            Self::Text(text) => Some(text),
            Self::Number(number) => Some(format_number(number).into()),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Missing => None,
            Self::Text(text) => scalar::number(text),
            Self::Number(number) => Some(*number),
        }
    }

    /// Two texts are equal as texts, and ordered as numbers if both are such. A missing value passes no comparison.
    pub fn compare(&self, comparison: Comparison, other: &Self) -> bool {
        let by_number = || self.number()?.partial_cmp(&other.number()?);
        let order = match (self, other) {
            (Self::Text(left), Self::Text(right)) if comparison.is_equality() => Some(left.cmp(right)),
            (Self::Text(left), Self::Text(right)) => by_number().or_else(|| Some(left.cmp(right))),
            _ => by_number(),
        };
        order.is_some_and(|order| comparison.holds(order))
    }

    /// Two texts are compared as texts, and anything else as numbers.
    pub fn is_among(&self, members: &[Constant]) -> bool {
        let number = self.number();
        members.iter().any(|member| match (self, member) {
            (Self::Text(text), Constant::Text(member)) => text == member,
            _ => number.is_some() && Scalar::from_constant(member).number() == number,
        })
    }

    /// The form in which ORDER-BY compares it.
    pub fn for_sorting(self) -> Self {
        self.number().map_or(self, Self::Number)
    }

    /// Numbers, then texts, or the reverse; those without a value come last either way.
    pub fn sort_order(&self, other: &Self, key: &SortKey) -> Ordering {
        let ascending = match (self, other) {
            (Self::Missing, Self::Missing) => return Ordering::Equal,
            (Self::Missing, _) => return Ordering::Greater,
            (_, Self::Missing) => return Ordering::Less,
            (Self::Number(left), Self::Number(right)) => left.total_cmp(right),
            (Self::Text(left), Self::Text(right)) => left.cmp(right),
            (Self::Number(_), Self::Text(_)) => Ordering::Less,
            (Self::Text(_), Self::Number(_)) => Ordering::Greater,
        };
        if key.descending { ascending.reverse() } else { ascending }
    }
}
