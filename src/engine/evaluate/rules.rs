//! A WHERE's conditions, sorted by how early each can be applied. The earlier, the fewer bindings are made in vain.

use smallvec::SmallVec;

use super::table::NO_SLOTS;
use crate::profile::shape::{Comparison, Condition, Pattern, Presence, Select, Slot, Value};
use crate::profile::walk::Slots;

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
    slots: Option<Slots>,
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
    pub slots: Slots,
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
    pub(super) fn new(select: &'s Select, conditions: &'s [Condition], outer: Slots) -> Self {
        let mut certain = NO_SLOTS;
        for outermost in &select.patterns {
            certain |= certain_slots(&outermost.pattern);
        }

        let mut rules = Self::without_conditions(Order::from_ordered(select.ordered));
        for condition in conditions {
            rules.add(condition, certain, outer);
        }
        rules
    }

    fn add(&mut self, condition: &'s Condition, certain: Slots, outer: Slots) {
        if let Condition::All(parts) = condition {
            for part in parts {
                self.add(part, certain, outer);
            }
            return;
        }

        let slots = condition.slots();
        if let Some(slot) = slots.filter(|slots| slots & certain != 0).and_then(only_slot) {
            self.filters.push(Filter { slot, condition });
            return;
        }

        if let Condition::Compare(Comparison::Equal, left, right) = condition
            && let Some(left) = Operand::of(left)
            && let Some(right) = Operand::of(right)
            && is_subset(left.slots | right.slots, certain | outer)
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
    pub(super) fn take_ready(&mut self, set: Slots) -> impl Iterator<Item = &'s Condition> {
        let is_ready = move |deferred: &mut Deferred| deferred.slots.is_some_and(|slots| is_subset(slots, set));
        self.deferred.extract_if(.., is_ready).map(|deferred| deferred.condition)
    }

    /// The deferred conditions that were not taken out.
    pub(super) fn remaining(&self) -> impl Iterator<Item = &'s Condition> {
        self.deferred.iter().map(|deferred| deferred.condition)
    }
}

/// The slots that every match of the pattern gives a value.
pub fn certain_slots(pattern: &Pattern) -> Slots {
    let required = pattern.children.iter().filter(|child| child.presence == Presence::Required);
    required.fold(pattern.own_slots(), |slots, child| slots | certain_slots(child))
}

pub fn is_subset(slots: Slots, of: Slots) -> bool {
    slots & !of == 0
}

fn only_slot(slots: Slots) -> Option<Slot> {
    slots.is_power_of_two().then(|| slots.trailing_zeros() as Slot)
}
