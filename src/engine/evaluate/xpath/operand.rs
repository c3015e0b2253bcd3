//! XPath 1.0's four types, and how they convert and compare. Two sets of nodes are compared in linear time.

use std::borrow::Cow;

use foldhash::HashSet;

use super::item::Items;
use crate::profile::shape::{Comparison, Conversion};

pub enum Operand<'a> {
    Nodes(Items),
    Text(Cow<'a, str>),
    Number(f64),
    Truth(bool),
}

impl Operand<'_> {
    pub fn is_true(&self) -> bool {
        match self {
            Self::Nodes(items) => !items.is_empty(),
            Self::Text(text) => !text.is_empty(),
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Truth(truth) => *truth,
        }
    }

    pub fn number(&self) -> f64 {
        match self {
            Self::Text(text) => to_number(text),
            Self::Number(number) => *number,
            Self::Nodes(_) | Self::Truth(_) => self.is_true().into(),
        }
    }

    /// Compares two operands, neither of them nodes.
    pub fn compare_plain(&self, comparison: Comparison, other: &Self) -> bool {
        match (self, other) {
            (Self::Truth(_), _) | (_, Self::Truth(_)) if comparison.is_equality() => {
                comparison.holds(self.is_true().cmp(&other.is_true()))
            }
            (Self::Text(left), Self::Text(right)) if comparison.is_equality() => comparison.holds(left.cmp(right)),
            _ => compare_numbers(comparison, self.number(), other.number()),
        }
    }
}

/// Whether some pair of the nodes' texts compares so, without trying the pairs.
pub fn compare_sets(comparison: Comparison, left: &[Cow<str>], right: &[Cow<str>]) -> bool {
    match comparison {
        Comparison::Equal => {
            let known: HashSet<_> = left.iter().collect();
            right.iter().any(|text| known.contains(text))
        }
        Comparison::NotEqual => {
            let Some(first) = left.first() else { return false };
            !right.is_empty() && left.iter().chain(right).any(|text| text != first)
        }
        Comparison::Less | Comparison::LessOrEqual => compare_numbers(comparison, least(left), greatest(right)),
        Comparison::Greater | Comparison::GreaterOrEqual => compare_numbers(comparison, greatest(left), least(right)),
    }
}

/// NaN if none is a number.
fn least(texts: &[Cow<str>]) -> f64 {
    texts.iter().map(|text| to_number(text)).fold(f64::NAN, f64::min)
}

/// NaN if none is a number.
fn greatest(texts: &[Cow<str>]) -> f64 {
    texts.iter().map(|text| to_number(text)).fold(f64::NAN, f64::max)
}

fn to_number(text: &str) -> f64 {
    Conversion::XPathNumber.to_number(text).unwrap_or(f64::NAN)
}

/// NaN is unequal to everything, and passes no other comparison.
fn compare_numbers(comparison: Comparison, left: f64, right: f64) -> bool {
    match left.partial_cmp(&right) {
        Some(order) => comparison.holds(order),
        None => comparison == Comparison::NotEqual,
    }
}
