//! Predicates, and the expressions in them.
//!
//! In an ordered twig, each path in a predicate must match after the one before it, and the next step after them all.
//! That is decided greedily, by the match that ends first, which is exact: an earlier end never hurts.

use std::borrow::Cow;

use smallvec::smallvec;

use super::Selector;
use super::item::{Item, Items};
use super::operand::{Operand, compare_sets};
use crate::engine::evaluate::budget::{BYTES_PER_STEP, Overrun};
use crate::engine::evaluate::rules::Order;
use crate::profile::scalar::format_number;
use crate::profile::shape::{Comparison, Expression, Location, NodeTest, Step};

/// The item that a predicate is asked about, and its place among the candidates.
#[derive(Clone, Copy)]
struct Focus {
    item: Item,
    /// From 1.
    position: usize,
    size: usize,
}

impl<'a> Selector<'a, '_> {
    pub(super) fn filter(&self, candidates: Items, predicate: &Expression) -> Result<Items, Overrun> {
        let size = candidates.len();
        let mut kept = Items::new();
        for (index, item) in candidates.into_iter().enumerate() {
            let position = index + 1;
            let passed = match predicate {
                Expression::Number(wanted) => (self.constant(*wanted).number() == position as f64).then_some(item),
                Expression::Last => (position == size).then_some(item),
                _ => self.pass(predicate, Focus { item, position, size })?,
            };
            if let Some(item) = passed {
                kept.push(item);
            }
        }
        Ok(kept)
    }

    /// The item, if the predicate holds for it. In an ordered twig, the predicate's paths move its `not_before` on.
    fn pass(&self, predicate: &Expression, focus: Focus) -> Result<Option<Item>, Overrun> {
        if self.order == Order::Any {
            return self.pass_in_any_order(predicate, focus);
        }
        match predicate {
            Expression::All(parts) => self.pass_in_turn(parts, focus),
            Expression::Path(path) if takes_part_in_order(path) => {
                self.after_earliest(focus.item, path, |nodes| Ok(!nodes.is_empty()))
            }
            Expression::Compare(comparison, sides) => match &**sides {
                [Expression::Path(path), constant] if is_constant(constant) && takes_part_in_order(path) => {
                    let accept =
                        |nodes| self.compare(*comparison, Operand::Nodes(nodes), self.evaluate(constant, focus)?);
                    self.after_earliest(focus.item, path, accept)
                }
                [constant, Expression::Path(path)] if is_constant(constant) && takes_part_in_order(path) => {
                    let accept =
                        |nodes| self.compare(*comparison, self.evaluate(constant, focus)?, Operand::Nodes(nodes));
                    self.after_earliest(focus.item, path, accept)
                }
                _ => self.pass_in_any_order(predicate, focus),
            },
            _ => self.pass_in_any_order(predicate, focus),
        }
    }

    fn pass_in_any_order(&self, predicate: &Expression, focus: Focus) -> Result<Option<Item>, Overrun> {
        Ok(self.is_true(predicate, focus)?.then_some(focus.item))
    }

    fn pass_in_turn(&self, parts: &[Expression], mut focus: Focus) -> Result<Option<Item>, Overrun> {
        for part in parts {
            let Some(item) = self.pass(part, focus)? else { return Ok(None) };
            focus.item = item;
        }
        Ok(Some(focus.item))
    }

    /// Moves the item's `not_before` to the least end of a first step from which the rest of the path is accepted.
    fn after_earliest(
        &self,
        item: Item,
        path: &Location,
        accept: impl Fn(Items) -> Result<bool, Overrun>,
    ) -> Result<Option<Item>, Overrun> {
        let Some((first_step, rest)) = path.downward().split_first() else { return Ok(None) };
        let mut firsts = self.advance(&[item], first_step, &first_step.predicates)?;
        firsts.sort_unstable_by_key(|first| first.end);

        for first in firsts {
            if accept(self.follow(smallvec![first], rest)?)? {
                return Ok(Some(Item { not_before: first.end, ..item }));
            }
        }
        Ok(None)
    }

    fn is_true(&self, expression: &Expression, focus: Focus) -> Result<bool, Overrun> {
        Ok(self.evaluate(expression, focus)?.is_true())
    }

    fn evaluate(&self, expression: &Expression, focus: Focus) -> Result<Operand<'a>, Overrun> {
        self.meter.work(1)?;
        Ok(match expression {
            Expression::Path(path) => Operand::Nodes(self.select(path, focus.item)?),
            Expression::Text(constant) => {
                let text = self.constant(*constant).text();
                self.meter.work(text.len() / BYTES_PER_STEP)?;
                Operand::Text(text.into())
            }
            Expression::Number(constant) => Operand::Number(self.constant(*constant).number()),
            Expression::Position => Operand::Number(focus.position as f64),
            Expression::Last => Operand::Number(focus.size as f64),
            Expression::Compare(comparison, sides) => {
                let left = self.evaluate(&sides[0], focus)?;
                let right = self.evaluate(&sides[1], focus)?;
                Operand::Truth(self.compare(*comparison, left, right)?)
            }
            Expression::Search(test, sides) => {
                let text = self.string(&sides[0], focus)?;
                let sought = self.string(&sides[1], focus)?;
                Operand::Truth(test.holds(&text, &sought))
            }
            Expression::All(parts) => Operand::Truth(self.all_are_true(parts, focus)?),
            Expression::Any(parts) => Operand::Truth(self.any_is_true(parts, focus)?),
            Expression::Not(part) => Operand::Truth(!self.is_true(part, focus)?),
        })
    }

    fn all_are_true(&self, parts: &[Expression], focus: Focus) -> Result<bool, Overrun> {
        for part in parts {
            if !self.is_true(part, focus)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn any_is_true(&self, parts: &[Expression], focus: Focus) -> Result<bool, Overrun> {
        for part in parts {
            if self.is_true(part, focus)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// XPath's `string()`, which reads only the first of several nodes.
    fn string(&self, expression: &Expression, focus: Focus) -> Result<Cow<'a, str>, Overrun> {
        Ok(match self.evaluate(expression, focus)? {
            Operand::Nodes(items) => match items.first() {
                Some(&first) => self.text(first)?,
                None => Cow::Borrowed(""),
            },
            Operand::Text(text) => {
                self.meter.read(text.len())?;
                text
            }
            Operand::Number(number) => format_number(number).into(),
            Operand::Truth(truth) => truth.to_string().into(),
        })
    }

    fn compare(&self, comparison: Comparison, left: Operand<'a>, right: Operand<'a>) -> Result<bool, Overrun> {
        match (left, right) {
            (Operand::Nodes(items), truth @ Operand::Truth(_)) => {
                Ok(Operand::Truth(!items.is_empty()).compare_plain(comparison, &truth))
            }
            (Operand::Nodes(left), Operand::Nodes(right)) => {
                Ok(compare_sets(comparison, &self.texts(&left)?, &self.texts(&right)?))
            }
            (Operand::Nodes(items), plain) => self.any_compares(&items, comparison, plain),
            (plain, nodes @ Operand::Nodes(_)) => self.compare(comparison.mirrored(), nodes, plain),
            (left, right) => Ok(left.compare_plain(comparison, &right)),
        }
    }

    fn any_compares(&self, items: &[Item], comparison: Comparison, plain: Operand<'a>) -> Result<bool, Overrun> {
        // An order is one of numbers, so a text is read as one here, and not again for each item.
        let plain = if comparison.is_equality() { plain } else { Operand::Number(plain.number()) };
        for &item in items {
            if Operand::Text(self.text(item)?).compare_plain(comparison, &plain) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn texts(&self, items: &[Item]) -> Result<Vec<Cow<'a, str>>, Overrun> {
        items.iter().map(|&item| self.text(item)).collect()
    }
}

fn is_constant(expression: &Expression) -> bool {
    matches!(expression, Expression::Text(_) | Expression::Number(_))
}

/// Only a path that first goes down to an element does.
fn takes_part_in_order(path: &Location) -> bool {
    !path.absolute && matches!(path.downward().first(), Some(Step { test: NodeTest::Element(_), .. }))
}
