//! The nodes that an XPath selects, with XPath 1.0's meaning.

use std::borrow::Cow;

use smallvec::{SmallVec, smallvec};

use super::{Evaluation, Meter, Overrun};
use crate::engine::fragment::{Fragment, Seen};
use crate::profile::scalar::format_number;
use crate::profile::shape::{Comparison, Constant, Conversion, Expression, Location, NodeTest, Step, XPath};
use crate::xml::fragment::{self, Surroundings};
use crate::xml::text::{attribute_value, escape_into, value_of};
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Document,
    Element,
    Attribute,
    Text,
}

/// A node of XPath's data model. Items sort in document order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Item {
    start: u32,
    kind: Kind,
    end: u32,
    /// The element that it is, or belongs to.
    pub node: NodeId,
    /// In an ordered twig, the offset before which its next step may not begin.
    bound: u32,
}

impl Item {
    pub fn is_leaf(self) -> bool {
        matches!(self.kind, Kind::Attribute | Kind::Text)
    }
}

pub type Items = SmallVec<[Item; 4]>;

enum Operand<'a> {
    Nodes(Items),
    Text(Cow<'a, str>),
    Number(f64),
    Truth(bool),
}

#[derive(Clone, Copy)]
struct Focus {
    item: Item,
    position: usize,
    size: usize,
}

pub struct Selector<'a, 'd> {
    pub content: &'a Tree<'d>,
    pub constants: &'a [Constant],
    pub meter: &'a Meter,
    pub ordered: bool,
}

impl<'a, 'd> Evaluation<'a, 'd> {
    pub(super) fn select_fragments(&self, xpath: &XPath, any: bool) -> Result<Vec<Fragment>, Overrun> {
        let selector = Selector {
            content: self.content(0),
            constants: self.constants,
            meter: &self.meter,
            ordered: xpath.ordered,
        };
        let items = selector.follow(smallvec![selector.root()], &xpath.path.steps)?;
        let (mut fragments, mut seen) = (Vec::new(), Seen::default());
        for &item in &items {
            let fragment = selector.fragment(item)?;
            if !fragment.as_str().is_empty() && (any || items.len() == 1 || seen.insert(fragment.digest())) {
                fragments.push(fragment);
                if any {
                    break;
                }
            }
        }
        Ok(fragments)
    }
}

fn to_number(text: &str) -> f64 {
    Conversion::XPathNumber.to_number(text).unwrap_or(f64::NAN)
}

fn compare_numbers(comparison: Comparison, left: f64, right: f64) -> bool {
    left.partial_cmp(&right).map_or(comparison == Comparison::NotEqual, |order| comparison.holds(order))
}

impl<'a> Selector<'a, '_> {
    pub fn root(&self) -> Item {
        Item { kind: Kind::Document, ..self.element(DOCUMENT) }
    }

    fn element(&self, node: NodeId) -> Item {
        Item {
            start: self.content.node(node).start,
            kind: Kind::Element,
            end: self.content.node(node).end,
            node,
            bound: 0,
        }
    }

    fn fragment(&self, item: Item) -> Result<Fragment, Overrun> {
        let (content, mut xml) = (self.content, String::new());
        self.meter.read((item.end - item.start) as usize)?;
        match item.kind {
            Kind::Attribute => escape_into(&mut xml, &self.text(item)?),
            _ => {
                let from = Surroundings {
                    scopes: &content.scopes,
                    scope: content.node(item.node).scope,
                    into_default_namespace: false,
                    room: self.meter.room(),
                };
                fragment::copy(&mut xml, content.slice(item.start..item.end), from);
            }
        }
        self.meter.output(xml.len())?;
        Ok(Fragment::new(xml, None))
    }

    pub fn text(&self, item: Item) -> Result<Cow<'a, str>, Overrun> {
        let raw = self.content.slice(item.start..item.end);
        self.meter.read(raw.len())?;
        Ok(match item.kind {
            Kind::Attribute => attribute_value(raw),
            Kind::Element => self.content.value(item.node),
            _ => value_of(raw),
        })
    }

    pub fn follow(&self, mut items: Items, steps: &[Step]) -> Result<Items, Overrun> {
        for step in steps {
            if items.is_empty() {
                break;
            }
            items = self.advance(&items, step, &step.predicates)?;
        }
        Ok(items)
    }

    /// One step from each of `from`, under these predicates.
    pub fn advance(&self, from: &[Item], step: &Step, predicates: &[Expression]) -> Result<Items, Overrun> {
        let by_name = matches!(step.test, NodeTest::Element(_)) && !predicates.iter().any(Expression::is_positional);
        let (mut selected, mut covered) = (Items::new(), 0);
        for &context in from {
            // Below an element that was searched whole, there is nothing new.
            if step.descend && matches!(context.kind, Kind::Document | Kind::Element) && context.bound == 0 {
                if context.end <= covered {
                    continue;
                }
                covered = context.end;
            }
            let mut admit = |mut candidates: Items| {
                self.meter.work(1 + candidates.len())?;
                for predicate in predicates {
                    candidates = self.filter(candidates, predicate)?;
                }
                selected.extend(candidates.into_iter().filter(|item| {
                    item.kind != Kind::Element || matches!(step.test, NodeTest::Itself) || item.start >= context.bound
                }));
                Ok(())
            };
            match (step.descend, context.kind) {
                (true, Kind::Document | Kind::Element) if by_name => admit(self.descendants(context.node, &step.test))?,
                (true, Kind::Document | Kind::Element) => self
                    .subtree(context, &step.test)?
                    .into_iter()
                    .try_for_each(|item| admit(self.candidates(item, &step.test)?))?,
                _ => admit(self.candidates(context, &step.test)?)?,
            }
        }
        selected.sort_unstable();
        selected.dedup_by_key(|item| (item.start, item.kind));
        Ok(selected)
    }

    fn descendants(&self, node: NodeId, test: &NodeTest) -> Items {
        match test {
            NodeTest::Element(Some(name)) => {
                let called = self.content.descendants_called(node, &name.local).iter().copied();
                called
                    .filter(|&node| self.content.name(node).fits(&name.qualifier, &self.content.scopes))
                    .map(|node| self.element(node))
                    .collect()
            }
            _ => (node + 1..self.content.node(node).after).map(|node| self.element(node)).collect(),
        }
    }

    /// The item and all below it; texts are of use only to `.`.
    fn subtree(&self, item: Item, test: &NodeTest) -> Result<Items, Overrun> {
        let mut items = self.descendants(item.node, &NodeTest::Element(None));
        items.push(item);
        if matches!(test, NodeTest::Itself) {
            for index in 0..items.len() {
                items.extend(self.candidates(items[index], &NodeTest::Text)?);
            }
        }
        Ok(items)
    }

    fn candidates(&self, item: Item, test: &NodeTest) -> Result<Items, Overrun> {
        let (content, node, mut items) = (self.content, item.node, Items::new());
        let leaf = |kind, start, end| Item { start, kind, end, node, bound: 0 };
        let mut visited = 0;
        match (test, item.kind) {
            (NodeTest::Itself, _) => items.push(item),
            (_, Kind::Attribute | Kind::Text) => {}
            (NodeTest::Element(name), _) => {
                let is_wanted = |&child: &NodeId| {
                    name.as_ref().is_none_or(|name| content.is_named(child, &name.qualifier, &name.local))
                };
                items.extend(
                    content.children(node).inspect(|_| visited += 1).filter(is_wanted).map(|child| self.element(child)),
                );
            }
            (NodeTest::Attribute(name), _) => {
                visited = (content.node(node).content_start - content.node(node).start) as usize / 16;
                let raws = content.attributes_named(node, name.as_ref()).map(|(_, attribute)| attribute.raw);
                items.extend(
                    raws.map(|raw| leaf(Kind::Attribute, content.offset(raw), content.offset(raw) + raw.len() as u32)),
                );
            }
            (NodeTest::Text, _) => {
                content.each_text(node, |range| items.push(leaf(Kind::Text, range.start, range.end)));
                visited = content.children(node).count()
                    + items.iter().map(|text| (text.end - text.start) as usize / 16).sum::<usize>();
            }
        }
        self.meter.work(visited).map(|()| items)
    }

    fn filter(&self, candidates: Items, predicate: &Expression) -> Result<Items, Overrun> {
        let (size, mut kept) = (candidates.len(), Items::new());
        for (index, item) in candidates.into_iter().enumerate() {
            let focus = Focus { item, position: index + 1, size };
            let bound = match predicate {
                Expression::Number(position) => {
                    (self.constants[*position as usize].number() == focus.position as f64).then_some(item.bound)
                }
                Expression::Last => (focus.position == size).then_some(item.bound),
                _ => self.bound_after(predicate, focus)?,
            };
            kept.extend(bound.map(|bound| Item { bound, ..item }));
        }
        Ok(kept)
    }

    /// If the predicate holds, the item's bound after it. In an ordered twig, its paths move that on.
    fn bound_after(&self, predicate: &Expression, focus: Focus) -> Result<Option<u32>, Overrun> {
        let takes_part = |path: &Location| {
            !path.absolute && matches!(downward(path).first(), Some(Step { test: NodeTest::Element(_), .. }))
        };
        match predicate {
            _ if !self.ordered => {}
            Expression::All(parts) => {
                let mut focus = focus;
                for part in parts {
                    let Some(bound) = self.bound_after(part, focus)? else { return Ok(None) };
                    focus.item.bound = bound;
                }
                return Ok(Some(focus.item.bound));
            }
            Expression::Path(path) if takes_part(path) => {
                return self.earliest_end(focus.item, path, |nodes| Ok(!nodes.is_empty()));
            }
            Expression::Compare(comparison, sides) => match &**sides {
                [Expression::Path(path), other @ (Expression::Text(_) | Expression::Number(_))] if takes_part(path) => {
                    return self.earliest_end(focus.item, path, |nodes| {
                        self.compare(*comparison, Operand::Nodes(nodes), self.evaluate(other, focus)?)
                    });
                }
                [other @ (Expression::Text(_) | Expression::Number(_)), Expression::Path(path)] if takes_part(path) => {
                    return self.earliest_end(focus.item, path, |nodes| {
                        self.compare(*comparison, self.evaluate(other, focus)?, Operand::Nodes(nodes))
                    });
                }
                _ => {}
            },
            _ => {}
        }
        Ok(self.truth(predicate, focus)?.then_some(focus.item.bound))
    }

    /// The least end of a first step from which the rest of the path is accepted. Greed is safe: an earlier end never hurts.
    fn earliest_end(
        &self,
        item: Item,
        path: &Location,
        accept: impl Fn(Items) -> Result<bool, Overrun>,
    ) -> Result<Option<u32>, Overrun> {
        let Some((first, rest)) = downward(path).split_first() else { return Ok(None) };
        let mut firsts = self.advance(&[item], first, &first.predicates)?;
        firsts.sort_unstable_by_key(|first| first.end);
        for first in firsts {
            if accept(self.follow(smallvec![first], rest)?)? {
                return Ok(Some(first.end));
            }
        }
        Ok(None)
    }

    pub fn select(&self, path: &Location, from: Item) -> Result<Items, Overrun> {
        self.follow(smallvec![if path.absolute { self.root() } else { Item { bound: 0, ..from } }], &path.steps)
    }

    fn truth(&self, expression: &Expression, focus: Focus) -> Result<bool, Overrun> {
        self.evaluate(expression, focus).map(|operand| operand.is_true())
    }

    fn evaluate(&self, expression: &Expression, focus: Focus) -> Result<Operand<'a>, Overrun> {
        self.meter.work(1)?;
        Ok(match expression {
            Expression::Path(path) => Operand::Nodes(self.select(path, focus.item)?),
            Expression::Text(constant) => {
                let text = self.constants[*constant as usize].text();
                self.meter.work(text.len() / 16).map(|()| Operand::Text(text.into()))?
            }
            Expression::Number(constant) => Operand::Number(self.constants[*constant as usize].number()),
            Expression::Position => Operand::Number(focus.position as f64),
            Expression::Last => Operand::Number(focus.size as f64),
            Expression::Compare(comparison, sides) => Operand::Truth(self.compare(
                *comparison,
                self.evaluate(&sides[0], focus)?,
                self.evaluate(&sides[1], focus)?,
            )?),
            Expression::Search(test, sides) => {
                Operand::Truth(test.holds(&self.string(&sides[0], focus)?, &self.string(&sides[1], focus)?))
            }
            Expression::All(parts) | Expression::Any(parts) => {
                let decisive = matches!(expression, Expression::Any(_));
                for part in parts {
                    if self.truth(part, focus)? == decisive {
                        return Ok(Operand::Truth(decisive));
                    }
                }
                Operand::Truth(!decisive)
            }
            Expression::Not(part) => Operand::Truth(!self.truth(part, focus)?),
        })
    }

    fn string(&self, expression: &Expression, focus: Focus) -> Result<Cow<'a, str>, Overrun> {
        Ok(match self.evaluate(expression, focus)? {
            Operand::Nodes(items) => items.first().map(|&item| self.text(item)).transpose()?.unwrap_or_default(),
            Operand::Text(text) => self.meter.read(text.len()).map(|()| text)?,
            Operand::Number(number) => format_number(number).into(),
            Operand::Truth(truth) => truth.to_string().into(),
        })
    }

    fn compare(&self, comparison: Comparison, left: Operand<'a>, right: Operand<'a>) -> Result<bool, Overrun> {
        let texts = |items: &Items| items.iter().map(|&item| self.text(item)).collect::<Result<Vec<_>, _>>();
        Ok(match (left, right) {
            (nodes @ Operand::Nodes(_), truth @ Operand::Truth(_)) => {
                self.compare(comparison, Operand::Truth(nodes.is_true()), truth)?
            }
            (Operand::Nodes(left), Operand::Nodes(right)) => compare_sets(comparison, &texts(&left)?, &texts(&right)?),
            (Operand::Nodes(items), other) => {
                let other = if comparison.is_equality() { other } else { Operand::Number(other.number()) };
                for item in items {
                    if Operand::Text(self.text(item)?).compare_plain(comparison, &other) {
                        return Ok(true);
                    }
                }
                false
            }
            (other, nodes @ Operand::Nodes(_)) => self.compare(comparison.mirrored(), nodes, other)?,
            (left, right) => left.compare_plain(comparison, &right),
        })
    }
}

/// A path's steps, less the `./` that it may start with.
fn downward(path: &Location) -> &[Step] {
    let is_idle = |step: &&Step| matches!(step.test, NodeTest::Itself) && !step.descend && step.predicates.is_empty();
    &path.steps[path.steps.iter().take_while(is_idle).count()..]
}

/// Whether some pair compares so, without trying the pairs.
fn compare_sets(comparison: Comparison, left: &[Cow<str>], right: &[Cow<str>]) -> bool {
    let extreme =
        |texts: &[Cow<str>], pick: fn(f64, f64) -> f64| texts.iter().map(|text| to_number(text)).fold(f64::NAN, pick);
    match comparison {
        Comparison::Equal => {
            let known: foldhash::HashSet<_> = left.iter().collect();
            right.iter().any(|text| known.contains(text))
        }
        Comparison::NotEqual => {
            !left.is_empty() && !right.is_empty() && left.iter().chain(right).any(|text| *text != left[0])
        }
        Comparison::Less | Comparison::LessOrEqual => {
            compare_numbers(comparison, extreme(left, f64::min), extreme(right, f64::max))
        }
        Comparison::Greater | Comparison::GreaterOrEqual => {
            compare_numbers(comparison, extreme(left, f64::max), extreme(right, f64::min))
        }
    }
}

impl Operand<'_> {
    fn is_true(&self) -> bool {
        match self {
            Self::Nodes(items) => !items.is_empty(),
            Self::Text(text) => !text.is_empty(),
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Truth(truth) => *truth,
        }
    }

    fn number(&self) -> f64 {
        match self {
            Self::Text(text) => to_number(text),
            Self::Number(number) => *number,
            other => other.is_true().into(),
        }
    }

    /// Compares two operands, neither of them nodes.
    fn compare_plain(&self, comparison: Comparison, other: &Self) -> bool {
        match (self, other) {
            (Self::Truth(_), _) | (_, Self::Truth(_)) if comparison.is_equality() => {
                comparison.holds(self.is_true().cmp(&other.is_true()))
            }
            (Self::Text(left), Self::Text(right)) if comparison.is_equality() => comparison.holds(left.cmp(right)),
            _ => compare_numbers(comparison, self.number(), other.number()),
        }
    }
}
