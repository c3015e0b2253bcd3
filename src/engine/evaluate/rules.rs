//! A WHERE's conditions, sorted by how early each can be applied. The earlier, the fewer bindings are made in vain.

use smallvec::SmallVec;

use crate::profile::shape::{Comparison, Condition, Pattern, Presence, Select, Slot, SlotSet, Value};

/// Whether siblings must match in the order in which they are written, as `ORDERED` asks.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Order {
    #[default]
    Any,
    AsWritten,
}

impl Order {
    pub fn from_ordered(ordered: bool) -> Self {
        if ordered { Self::AsWritten } else { Self::Any }
    }
}

#[derive(Default)]
pub struct Rules<'s> {
    pub(super) order: Order,
    filters: SmallVec<[Filter<'s>; 2]>,
    /// They serve as keys of joins, and are among the deferred conditions too.
    pub(super) equalities: Vec<Equality<'s>>,
    deferred: Vec<Deferred<'s>>,
}

/// A condition that is applied as its one variable is bound.
struct Filter<'s> {
    slot: Slot,
    condition: &'s Condition,
}

/// A condition that is applied to whole tables.
struct Deferred<'s> {
    /// The slots that it waits for. With `None` it waits until the end.
    slots: Option<SlotSet>,
    condition: &'s Condition,
}

/// A condition `left = right`.
pub struct Equality<'s> {
    pub left: Operand<'s>,
    pub right: Operand<'s>,
}

/// A value, and the slots that it reads.
#[derive(Clone, Copy)]
pub struct Operand<'s> {
    pub value: &'s Value,
    pub slots: SlotSet,
}

impl<'s> Operand<'s> {
    /// `None` if it holds an aggregate.
    fn of(value: &'s Value) -> Option<Self> {
        Some(Self { value, slots: value.slots()? })
    }
}

impl<'s> Rules<'s> {
    pub fn without_conditions(order: Order) -> Self {
        Self { order, ..Self::default() }
    }

    /// `outer` are the slots that the enclosing queries have set.
    pub(super) fn new(select: &'s Select, conditions: &'s [Condition], outer: SlotSet) -> Self {
        let mut certain = SlotSet::EMPTY;
        for outermost in &select.patterns {
            certain |= certain_slots(&outermost.pattern);
        }

        let mut rules = Self::without_conditions(Order::from_ordered(select.ordered));
        for condition in conditions {
            rules.add(condition, certain, outer);
        }
        rules
    }

    fn add(&mut self, condition: &'s Condition, certain: SlotSet, outer: SlotSet) {
        if let Condition::All(parts) = condition {
            for part in parts {
                self.add(part, certain, outer);
            }
            return;
        }

        let slots = condition.slots();
        if let Some(slot) = slots.filter(|slots| slots.overlaps(certain)).and_then(SlotSet::only) {
            self.filters.push(Filter { slot, condition });
            return;
        }

        if let Condition::Compare(Comparison::Equal, left, right) = condition
            && let Some(left) = Operand::of(left)
            && let Some(right) = Operand::of(right)
            && (left.slots | right.slots).is_subset(certain | outer)
        {
            self.equalities.push(Equality { left, right });
        }
        self.deferred.push(Deferred { slots, condition });
    }

    /// The conditions to apply as this slot is bound.
    pub(super) fn filters(&self, slot: Slot) -> impl Iterator<Item = &'s Condition> {
        self.filters.iter().filter(move |filter| filter.slot == slot).map(|filter| filter.condition)
    }

    /// Takes out the deferred conditions that read no slots but these.
    pub(super) fn take_ready(&mut self, set: SlotSet) -> impl Iterator<Item = &'s Condition> {
        let is_ready = move |deferred: &mut Deferred| deferred.slots.is_some_and(|slots| slots.is_subset(set));
        self.deferred.extract_if(.., is_ready).map(|deferred| deferred.condition)
    }

    /// The deferred conditions that were not taken out.
    pub(super) fn remaining(&self) -> impl Iterator<Item = &'s Condition> {
        self.deferred.iter().map(|deferred| deferred.condition)
    }
}

/// The slots that every match of the pattern gives a value.
pub fn certain_slots(pattern: &Pattern) -> SlotSet {
    let required = pattern.children.iter().filter(|child| child.presence == Presence::Required);
    required.fold(pattern.own_slots(), |slots, child| slots | certain_slots(child))
}
