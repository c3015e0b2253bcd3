//! Questions about a shape that several layers ask.
//!
//! No answer is kept: each is a new walk, whose length and depth the limits on a query bound.

use super::shape::{
    Condition, Expression, Origin, Path, Pattern, Select, Skolem, Slot, SlotSet, Template, TemplateElement,
    TextOrValue, Value,
};

/// `None` stands for any slots at all.
fn union(first: Option<SlotSet>, second: Option<SlotSet>) -> Option<SlotSet> {
    Some(first? | second?)
}

impl Select {
    pub fn named_sources(&self) -> impl Iterator<Item = &str> {
        self.patterns.iter().filter_map(|outermost| match &outermost.origin {
            Origin::Source(name) => Some(name.as_str()),
            Origin::Any | Origin::Variable(_) => None,
        })
    }

    /// The queries directly inside this one: nested queries, aggregates and blocks.
    pub fn subqueries(&self) -> Vec<&Select> {
        let mut found = Vec::new();
        if let Some(template) = &self.template {
            template.visit(&mut |template| {
                if let Template::Query(select) = template {
                    found.push(&**select);
                }
            });
        }
        self.each_value(&mut |value| value.collect_aggregates(&mut found));
        found.extend(&self.blocks);
        found
    }

    /// The values of its own conditions, sort keys and template.
    fn each_value<'a>(&'a self, visitor: &mut impl FnMut(&'a Value)) {
        for condition in &self.conditions {
            condition.each_value(visitor);
        }
        for key in &self.order_by {
            visitor(&key.value);
        }
        if let Some(template) = &self.template {
            template.each_value(visitor);
        }
    }

    /// This query and all those inside it.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Select)) {
        visitor(self);
        for inner in self.subqueries() {
            inner.visit(visitor);
        }
    }

    /// The slots that its WHERE binds or reads.
    fn slots_in_where(&self, first_slots: &[Slot]) -> SlotSet {
        let mut slots = SlotSet::EMPTY;
        for outermost in &self.patterns {
            slots |= outermost.pattern.slots();
            if let Origin::Variable(slot) = outermost.origin {
                slots.insert(slot);
            }
        }
        for condition in &self.conditions {
            condition.each_value(&mut |value| slots |= value.named_slots(first_slots));
        }
        slots
    }
}

impl Pattern {
    /// The slots that it and its children bind.
    pub fn slots(&self) -> SlotSet {
        self.children.iter().fold(self.own_slots(), |slots, child| slots | child.slots())
    }

    pub fn own_slots(&self) -> SlotSet {
        self.binds.iter().map(|&(_, slot)| slot).collect()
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
            Self::Compare(_, left, right) | Self::Text(_, left, right) => {
                visitor(left);
                visitor(right);
            }
            Self::In(value, _) | Self::Matches(value, _) => visitor(value),
            Self::Mentions(values, _) => {
                for value in values {
                    visitor(value);
                }
            }
            Self::Covers(values) => {
                for value in values.iter() {
                    visitor(value);
                }
            }
            Self::All(parts) | Self::Any(parts) => {
                for part in parts {
                    part.each_value(visitor);
                }
            }
            Self::Not(part) => part.each_value(visitor),
        }
    }

    /// The slots that it reads, or `None` if it holds an aggregate, which may read any.
    pub fn slots(&self) -> Option<SlotSet> {
        let mut slots = Some(SlotSet::EMPTY);
        self.each_value(&mut |value| slots = union(slots, value.slots()));
        slots
    }
}

impl Value {
    /// This value and those inside it, but not those of an aggregate's WHERE.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Value)) {
        visitor(self);
        match self {
            Self::Convert(_, value) | Self::Aggregate(_, Some(value), _) => value.visit(visitor),
            Self::Distance(values) => {
                for value in values.iter() {
                    value.visit(visitor);
                }
            }
            Self::Variable(_) | Self::Text(_) | Self::Number(_) | Self::Aggregate(_, None, _) => {}
        }
    }

    fn collect_aggregates<'a>(&'a self, found: &mut Vec<&'a Select>) {
        self.visit(&mut |value| {
            if let Self::Aggregate(_, _, select) = value {
                found.push(select);
            }
        });
    }

    /// The first slot of each variable that it names, also inside its aggregates.
    pub fn named_slots(&self, first_slots: &[Slot]) -> SlotSet {
        let mut slots = SlotSet::EMPTY;
        self.visit(&mut |value| match value {
            Self::Variable(slot) => slots.insert(*slot),
            Self::Aggregate(_, _, select) => slots |= select.slots_in_where(first_slots),
            _ => {}
        });
        slots.iter().map(|slot| first_slots[slot as usize]).collect()
    }

    /// The slots that it reads, or `None` if it holds an aggregate, which may read any.
    pub fn slots(&self) -> Option<SlotSet> {
        let mut slots = Some(SlotSet::EMPTY);
        self.visit(&mut |value| match value {
            Self::Variable(slot) => slots = union(slots, Some(SlotSet::of(*slot))),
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
            for child in &element.children {
                child.visit(visitor);
            }
        }
    }

    /// The computed values, and those in names, attributes and Skolem functions.
    pub fn each_value<'a>(&'a self, visitor: &mut impl FnMut(&'a Value)) {
        self.visit(&mut |template| match template {
            Self::Computed(value) => visitor(value),
            Self::Element(element) => element.each_value(visitor),
            Self::Text(_) | Self::Variable(_) | Self::Query(_) => {}
        });
    }

    /// The slots that it is filled from, or `None` if it depends on more than those: constants or nested queries.
    pub fn plain_slots(&self) -> Option<SlotSet> {
        let mut slots = SlotSet::EMPTY;
        let mut is_plain = true;
        self.visit(&mut |template| match template {
            Self::Variable(slot) => slots.insert(*slot),
            Self::Query(_) => is_plain = false,
            _ => {}
        });
        self.each_value(&mut |value| {
            value.visit(&mut |value| match value {
                Value::Variable(slot) => slots.insert(*slot),
                Value::Convert(..) => {}
                _ => is_plain = false,
            });
        });
        is_plain.then_some(slots)
    }

    pub fn has_skolem(&self) -> bool {
        let mut found = false;
        self.visit(&mut |template| {
            if let Self::Element(element) = template {
                found |= element.skolem.is_some();
            }
        });
        found
    }
}

impl TemplateElement {
    /// The values in its name, its attributes and its Skolem function.
    fn each_value<'a>(&'a self, visitor: &mut impl FnMut(&'a Value)) {
        if let TextOrValue::Value(value) = &self.name {
            visitor(value);
        }
        for attribute in &self.attributes {
            if let TextOrValue::Value(value) = &attribute.value {
                visitor(value);
            }
        }
        if let Some(Skolem { arguments, .. }) = &self.skolem {
            for argument in arguments {
                visitor(argument);
            }
        }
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
