//! Rows that fill one template from the same cells share the fragment, but each is charged for its size.
//!
//! A template of nothing but variables is the same for all of a group's rows. One with constants or nested queries is
//! the same for those that differ only in their observed tests, such as all who filled one recipe with another word.

use std::cell::RefCell;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::Evaluation;
use super::budget::Overrun;
use super::cell::Cell;
use super::pieces::{Outcome, merge};
use super::table::{Binding, Table};
use super::template::DefaultNamespace;
use crate::engine::fragment::Fragment;
use crate::engine::ids::GroupId;
use crate::engine::index::OtherConstants;
use crate::profile::shape::{Select, Skolem, SlotSet, Template, TextOrValue};

/// The fragments that one arrival's rows have built so far.
#[derive(Default)]
pub struct FilledTemplates {
    fragments: RefCell<HashMap<Filling, Fragment>>,
}

#[derive(PartialEq, Eq, Hash)]
struct Filling {
    rows: SameTemplate,
    /// Binding after binding.
    cells: SmallVec<[Cell; 4]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SameTemplate {
    InGroup(GroupId),
    With(OtherConstants),
}

/// What a row has in common with others.
#[derive(Clone, Copy)]
pub struct Sharing<'a> {
    pub group: GroupId,
    /// Only an observed row has them.
    pub other_constants: Option<OtherConstants>,
    pub filled: &'a FilledTemplates,
}

/// The template of an outermost query, whose fragments can be shared.
pub(super) struct SharedTemplate<'a> {
    select: &'a Select,
    template: &'a Template,
    /// The function by which several bindings give one result.
    pub skolem: Option<&'a Skolem>,
    rows: SameTemplate,
    /// Those that decide a fragment and its key.
    slots: SlotSet,
    filled: &'a FilledTemplates,
}

/// The bindings that give one result.
type Merged<'t> = SmallVec<[Binding<'t>; 1]>;

impl<'a> Sharing<'a> {
    /// `bound` are the slots that the query's bindings set.
    pub(super) fn template_of(self, select: &'a Select, bound: SlotSet) -> Option<SharedTemplate<'a>> {
        let template = select.template.as_ref()?;
        let skolem = match template {
            Template::Element(element) if element.skolem.is_some() => {
                // Otherwise the function alone does not say which bindings give one result.
                let has_fixed_name = matches!(element.name, TextOrValue::Text(_));
                if !has_fixed_name || !select.key.is_empty() || !select.blocks.is_empty() {
                    return None;
                }
                element.skolem.as_ref()
            }
            _ => None,
        };

        let (rows, slots) = match template.plain_slots() {
            Some(slots) => (SameTemplate::InGroup(self.group), slots | select.key.iter().copied().collect()),
            None => (SameTemplate::With(self.other_constants?), bound),
        };
        Some(SharedTemplate { select, template, skolem, rows, slots, filled: self.filled })
    }
}

impl Evaluation<'_, '_> {
    /// In the order of each identity's first.
    pub(super) fn by_identity<'t>(&self, table: &'t Table, skolem: &Skolem) -> Result<Vec<Merged<'t>>, Overrun> {
        let mut positions = HashMap::default();
        let mut all: Vec<Merged> = Vec::new();
        for binding in table.bindings() {
            let identity = if table.len() > 1 { self.skolem_identity(skolem, binding)? } else { 0 };
            let position = *positions.entry(identity).or_insert(all.len());
            if position == all.len() {
                all.push(Merged::new());
            }
            all[position].push(binding);
        }
        Ok(all)
    }

    /// The one result of these bindings, without its origins.
    pub(super) fn shared_outcome(&self, shared: &SharedTemplate, bindings: &[Binding]) -> Result<Outcome, Overrun> {
        let cells = bindings.iter().flat_map(|&binding| shared.slots.iter().map(move |slot| binding[slot])).collect();
        let filling = Filling { rows: shared.rows, cells };
        if let Some(known) = shared.filled.fragments.borrow().get(&filling) {
            self.meter.reuse(known.as_str().len())?;
            return Ok(Outcome::Done(known.clone()));
        }

        let fill = |&binding| self.outcome(shared.select, shared.template, binding, DefaultNamespace::None);
        let outcomes = bindings.iter().map(fill).collect::<Result<_, _>>()?;
        let fragment = merge(outcomes, Outcome::as_open).swap_remove(0).into_fragment();
        shared.filled.fragments.borrow_mut().insert(filling, fragment.clone());
        Ok(Outcome::Done(fragment))
    }
}
