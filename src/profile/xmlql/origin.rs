//! Where each outermost pattern is looked for, and an order of the patterns in which every `IN $variable` is bound.
//!
//! A pattern without an `IN` takes the next one that it can: in `WHERE <a/>, <b/> IN "feed"`, both lie in `feed`.
//! Ordering is quadratic in the number of patterns, which the limit on slots bounds.

use super::grammar::{Pair, Rule, unquote};
use super::variables::Variables;
use crate::profile::shape::{Origin, Outermost, Pattern, Slot, SlotSet};
use crate::profile::syntax::fault;
use crate::xml::Fault;
use crate::xml::text::normalize;

/// An outermost pattern as the query has it.
pub struct Written<'i> {
    pub anchor: Slot,
    pub pattern: Pattern,
    /// What follows its own `IN`.
    pub source: Option<Pair<'i>>,
}

/// A pattern that has its origin, but not yet its place in the order.
struct Waiting<'i> {
    outermost: Outermost,
    source: Option<Pair<'i>>,
}

/// Gives each pattern its origin, and puts it after the pattern that binds its `IN $variable`.
pub fn resolve<'i>(patterns: Vec<Written<'i>>, variables: &Variables<'i>) -> Result<Vec<Outermost>, Fault> {
    let mut stated = Vec::with_capacity(patterns.len());
    for written in &patterns {
        let origin = written.source.as_ref().map(|source| read(source, variables)).transpose()?;
        stated.push(origin);
    }

    let mut waiting = Vec::with_capacity(patterns.len());
    for (index, Written { anchor, pattern, source }) in patterns.into_iter().enumerate() {
        let origin = match &stated[index] {
            Some(own) => own.clone(),
            None => inherited(&stated[index + 1..], anchor),
        };
        waiting.push(Waiting { outermost: Outermost { pattern, origin, anchor }, source });
    }
    in_binding_order(waiting)
}

fn read<'i>(source: &Pair<'i>, variables: &Variables<'i>) -> Result<Origin, Fault> {
    if source.as_rule() == Rule::string {
        let name = normalize(&unquote(source)).into_owned();
        if name.is_empty() {
            return Err(fault(source, "a source's name cannot be empty"));
        }
        return Ok(Origin::Source(name));
    }

    let slot = variables.look_up(source)?;
    if !variables.is_container(slot) {
        let message = format!("IN needs an element or its content, and `{}` holds neither", source.as_str());
        return Err(fault(source, message));
    }
    Ok(Origin::Variable(slot))
}

/// The origin of the pattern at `anchor`, from those that the `later` patterns state.
fn inherited(later: &[Option<Origin>], anchor: Slot) -> Origin {
    let can_take = |origin: &&Origin| match origin {
        // A pattern cannot lie in a variable that it, or a later one, is still to bind.
        Origin::Variable(slot) => *slot <= anchor,
        Origin::Any | Origin::Source(_) => true,
    };
    later.iter().flatten().find(can_take).cloned().unwrap_or(Origin::Any)
}

fn in_binding_order(mut waiting: Vec<Waiting>) -> Result<Vec<Outermost>, Fault> {
    let mut ordered = Vec::with_capacity(waiting.len());
    while let Some(first) = waiting.first() {
        let unbound = waiting.iter().fold(SlotSet::EMPTY, |slots, other| slots | other.outermost.pattern.slots());
        let Some(ready) = waiting.iter().position(|other| other.is_ready(unbound)) else {
            let offset = first.source.as_ref().map_or(0, |source| source.as_span().start());
            return Err(Fault::new(offset, "a pattern cannot lie IN a variable that depends on that pattern"));
        };
        ordered.push(waiting.remove(ready).outermost);
    }
    Ok(ordered)
}

impl Waiting<'_> {
    fn is_ready(&self, unbound: SlotSet) -> bool {
        match self.outermost.origin {
            Origin::Variable(slot) => !unbound.contains(slot),
            Origin::Any | Origin::Source(_) => true,
        }
    }
}
