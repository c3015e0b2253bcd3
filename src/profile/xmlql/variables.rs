//! Gives variables their slots, and knows which of them are in scope.
//!
//! Slots are numbered in the order of reading, so a variable's name has no part in the shape. A look-up searches
//! the variables in scope, of which there are at most [`MOST_SLOTS`].

use std::ops::Range;

use super::grammar::Pair;
use crate::profile::hint::suggestion;
use crate::profile::shape::{MOST_SLOTS, Part, Slot, SlotSet};
use crate::profile::syntax::{fault, range};
use crate::xml::Fault;

/// A pattern, known by its offset in the query.
#[derive(Clone, Copy, PartialEq)]
pub struct PatternId(usize);

impl PatternId {
    pub fn of(pattern: &Pair) -> Self {
        Self(pattern.as_span().start())
    }
}

struct Variable<'i> {
    name: &'i str,
    first_slot: Slot,
    /// The innermost NOT or OPTIONAL pattern around its first occurrence.
    not_or_optional: Option<PatternId>,
}

/// The variables of the queries around the one being read.
pub struct OuterScope {
    count: usize,
}

#[derive(Default)]
pub struct Variables<'i> {
    /// Those of the query being read, after those of the queries around it.
    in_scope: Vec<Variable<'i>>,
    /// Where in `in_scope` the WHERE being read starts.
    where_start: usize,
    /// The slots that hold an element or its content, and so can follow IN.
    containers: SlotSet,
    /// The innermost NOT or OPTIONAL pattern being read.
    pub not_or_optional: Option<PatternId>,
    /// By slot: that of the variable's first occurrence.
    pub first_slots: Vec<Slot>,
    /// By slot: where it is written.
    pub places: Vec<Range<usize>>,
}

impl<'i> Variables<'i> {
    pub fn enter_query(&mut self) -> OuterScope {
        self.where_start = self.in_scope.len();
        OuterScope { count: self.in_scope.len() }
    }

    pub fn leave_query(&mut self, outer: OuterScope) {
        self.in_scope.truncate(outer.count);
    }

    /// The slot for the element that an outermost pattern matches.
    pub fn anchor(&mut self, pattern: &Pair<'i>) -> Result<Slot, Fault> {
        self.new_slot(pattern, None)
    }

    /// A new slot, for an occurrence in a pattern.
    pub fn bind(&mut self, variable: &Pair<'i>, part: &Part) -> Result<Slot, Fault> {
        let first_slot = self.joined_slot(variable)?;
        let slot = self.new_slot(variable, first_slot)?;

        if first_slot.is_none() {
            let name = variable.as_str();
            self.in_scope.push(Variable { name, first_slot: slot, not_or_optional: self.not_or_optional });
        }
        if matches!(part, Part::Content | Part::Element) {
            self.containers.insert(slot);
        }
        Ok(slot)
    }

    /// The slot that a new occurrence is joined with, or `None` if it is the first.
    fn joined_slot(&self, variable: &Pair<'i>) -> Result<Option<Slot>, Fault> {
        let name = variable.as_str();
        let Some(index) = self.in_scope.iter().position(|known| known.name == name) else { return Ok(None) };

        let known = &self.in_scope[index];
        let is_of_this_where = index >= self.where_start;
        if is_of_this_where && known.not_or_optional != self.not_or_optional {
            let message =
                format!("`{name}` stands inside NOT or OPTIONAL, so no other pattern of this WHERE may name it");
            return Err(fault(variable, message));
        }
        Ok(Some(known.first_slot))
    }

    fn new_slot(&mut self, at: &Pair<'i>, first_slot: Option<Slot>) -> Result<Slot, Fault> {
        if self.first_slots.len() == MOST_SLOTS {
            let message = format!("the query has more variables and outermost patterns than the limit of {MOST_SLOTS}");
            return Err(fault(at, message));
        }

        let slot = self.first_slots.len() as Slot;
        self.first_slots.push(first_slot.unwrap_or(slot));
        self.places.push(range(at));
        Ok(slot)
    }

    /// The slot that an occurrence outside a pattern reads.
    pub fn look_up(&self, variable: &Pair<'i>) -> Result<Slot, Fault> {
        let name = variable.as_str();
        if let Some(known) = self.in_scope.iter().find(|known| known.name == name) {
            return Ok(known.first_slot);
        }

        let hint = suggestion(name, self.in_scope.iter().map(|known| known.name));
        Err(fault(variable, format!("no pattern binds the variable `{name}`{hint}")))
    }

    pub fn is_container(&self, slot: Slot) -> bool {
        self.containers.contains(slot)
    }
}
