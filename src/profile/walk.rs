//! Questions about a shape that several layers ask.

use super::shape::{Condition, Expression, Filler, Origin, Outermost, Path, Pattern, Select, Slot, Template, Value};

/// A set of slots.
pub type Slots = u128;

pub fn bit(slot: Slot) -> Slots {
    1 << slot
}

pub fn each_slot(mut slots: Slots) -> impl Iterator<Item = Slot> {
    std::iter::from_fn(move || {
        let slot = (slots != 0).then(|| slots.trailing_zeros() as Slot);
        slots &= slots.wrapping_sub(1);
        slot
    })
}

impl Select {
    pub fn named_sources(&self) -> impl Iterator<Item = &str> {
        self.patterns
            .iter()
            .filter_map(|outermost| if let Origin::Source(name) = &outermost.origin { Some(&**name) } else { None })
    }

    /// The queries directly inside this one: aggregates, nested queries and blocks.
    pub fn inner<'a>(&'a self) -> Vec<&'a Select> {
        let mut found = Vec::new();
        let mut in_values = Vec::new();
        let mut from_value = |value: &'a Value| {
            value.visit(&mut |value| {
                if let Value::Aggregate(_, _, select) = value {
                    in_values.push(&**select);
                }
            });
        };
        self.conditions.iter().for_each(|condition| condition.each_value(&mut from_value));
        self.order_by.iter().for_each(|key| from_value(&key.value));
        if let Some(template) = &self.template {
            template.each_value(&mut from_value);
            template.visit(&mut |template| {
                if let Template::Query(select) = template {
                    found.push(&**select);
                }
            });
        }
        found.extend(in_values.into_iter().chain(&self.blocks));
        found
    }

    /// This query and all those inside it.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Select)) {
        visitor(self);
        self.inner().into_iter().for_each(|inner| inner.visit(visitor));
    }
}

impl Pattern {
    /// The slots that it and its children bind.
    pub fn slots(&self) -> Slots {
        self.children.iter().fold(self.own_slots(), |slots, child| slots | child.slots())
    }

    pub fn own_slots(&self) -> Slots {
        self.binds.iter().fold(0, |slots, &(_, slot)| slots | bit(slot))
    }
}

impl Path {
    /// Whether it is exactly one step, by name or wildcard.
    pub fn is_simple(&self) -> bool {
        matches!(self, Self::Name(_) | Self::Any)
    }

    pub fn may_be_empty(&self) -> bool {
        match self {
            Self::Name(_) | Self::Any | Self::Dotted(_) => false,
            Self::Sequence(paths) => paths.iter().all(Self::may_be_empty),
            Self::Choice(paths) => paths.iter().any(Self::may_be_empty),
            Self::Repeat { path, optional, .. } => *optional || path.may_be_empty(),
        }
    }
}

impl Condition {
    /// The operands of each test in it.
    pub fn each_value<'a>(&'a self, visitor: &mut impl FnMut(&'a Value)) {
        match self {
            Self::Compare(_, left, right) | Self::Text(_, left, right) => [left, right].into_iter().for_each(visitor),
            Self::In(value, _) | Self::Matches(value, _) => visitor(value),
            Self::Covers(values) => values.iter().for_each(visitor),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.each_value(visitor)),
            Self::Not(part) => part.each_value(visitor),
        }
    }

    /// The slots that it reads, or `None` if it holds an aggregate, which may read any.
    pub fn slots(&self) -> Option<Slots> {
        let mut slots = Some(0);
        self.each_value(&mut |value| slots = slots.zip(value.slots()).map(|(a, b)| a | b));
        slots
    }
}

impl Value {
    /// This value and those inside it, but not those of an aggregate's WHERE.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Value)) {
        visitor(self);
        match self {
            Self::Convert(_, value) | Self::Aggregate(_, Some(value), _) => value.visit(visitor),
            Self::Distance(values) => values.iter().for_each(|value| value.visit(visitor)),
            _ => {}
        }
    }

    /// The first slot of each variable that it names, also inside its aggregates.
    pub fn named_slots(&self, first_slots: &[Slot]) -> Slots {
        let mut slots = 0;
        self.visit(&mut |value| match value {
            Self::Variable(slot) => slots |= bit(*slot),
            Self::Aggregate(_, _, select) => {
                for Outermost { pattern, origin, .. } in &select.patterns {
                    slots |= pattern.slots() | if let Origin::Variable(slot) = origin { bit(*slot) } else { 0 };
                }
                for condition in &select.conditions {
                    condition.each_value(&mut |value| slots |= value.named_slots(first_slots));
                }
            }
            _ => {}
        });
        each_slot(slots).fold(0, |firsts, slot| firsts | bit(first_slots[slot as usize]))
    }

    /// The slots that it reads, or `None` if it holds an aggregate, which may read any.
    pub fn slots(&self) -> Option<Slots> {
        let mut slots = Some(0);
        self.visit(&mut |value| match value {
            Self::Variable(slot) => slots = slots.map(|slots| slots | bit(*slot)),
            Self::Aggregate(..) => slots = None,
            _ => {}
        });
        slots
    }
}

impl Template {
    /// This template and its pieces, but not those of nested queries.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Template)) {
        visitor(self);
        if let Self::Element(element) = self {
            element.children.iter().for_each(|child| child.visit(visitor));
        }
    }

    /// The computed values, and those in names, attributes and Skolem functions.
    pub fn each_value<'a>(&'a self, visitor: &mut impl FnMut(&'a Value)) {
        self.visit(&mut |template| match template {
            Self::Computed(value) => visitor(value),
            Self::Element(element) => {
                for filler in std::iter::once(&element.name).chain(element.attributes.iter().map(|(_, filler)| filler))
                {
                    if let Filler::Value(value) = filler {
                        visitor(value);
                    }
                }
                element.skolem.iter().flat_map(|(_, arguments)| arguments).for_each(&mut *visitor);
            }
            _ => {}
        });
    }

    /// The slots that it is filled from, or `None` if it depends on more than those: constants or nested queries.
    pub fn plain_slots(&self) -> Option<Slots> {
        let (mut slots, mut plain) = (0, true);
        self.visit(&mut |template| match template {
            Self::Variable(slot) => slots |= bit(*slot),
            Self::Query(_) => plain = false,
            _ => {}
        });
        self.each_value(&mut |value| {
            value.visit(&mut |value| match value {
                Value::Variable(slot) => slots |= bit(*slot),
                Value::Convert(..) => {}
                _ => plain = false,
            });
        });
        plain.then_some(slots)
    }

    pub fn has_skolem(&self) -> bool {
        let mut found = false;
        self.visit(&mut |template| found |= matches!(template, Self::Element(element) if element.skolem.is_some()));
        found
    }
}

impl Expression {
    /// Whether, as a predicate, it depends on the node's position among those of its step.
    pub fn is_positional(&self) -> bool {
        matches!(self, Self::Number(_)) || self.reads_position()
    }

    fn reads_position(&self) -> bool {
        match self {
            Self::Position | Self::Last => true,
            Self::Path(_) | Self::Text(_) | Self::Number(_) => false,
            Self::Compare(_, sides) | Self::Search(_, sides) => sides.iter().any(Self::reads_position),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::reads_position),
            Self::Not(part) => part.reads_position(),
        }
    }
}
