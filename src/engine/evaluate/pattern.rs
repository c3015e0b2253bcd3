//! One pattern against one element: its constants, then its variables, then its children, each joined to those before.
//!
//! A child that binds nothing costs only the search for one match. Order is decided greedily: of the ways to reach one
//! binding, the one that ends first is kept, which is exact, since an earlier end never rules a later sibling out.

use smallvec::{SmallVec, smallvec};

use super::Evaluation;
use super::budget::Overrun;
use super::cell::{Cell, CellPart};
use super::documents::{DocumentId, Element};
use super::join::HashedTable;
use super::path::{Nodes, Start, Walker};
use super::rules::{Order, Rules};
use super::table::{Binding, Span, Table};
use crate::profile::shape::{ConstantId, Name, Part, Path, Pattern, Presence, Slot, SlotSet};

type Cells = SmallVec<[Cell; 2]>;

impl Evaluation<'_, '_> {
    pub fn follow(&self, path: &Path, document: DocumentId, start: Start) -> Result<Nodes, Overrun> {
        Walker { tree: self.tree(document), meter: &self.meter }.follow(path, start)
    }

    /// Appends each way in which the pattern matches this element. Its path is not tested.
    pub fn match_element(
        &self,
        pattern: &Pattern,
        element: Element,
        outer: Binding,
        rules: &Rules,
        out: &mut Table,
    ) -> Result<(), Overrun> {
        self.meter.work(out.binding_cost())?;
        for (part, constant) in &pattern.equals {
            if !self.has_constant(element, part, *constant)? {
                return Ok(());
            }
        }

        let mut table = Table::of(outer);
        for (part, slot) in &pattern.binds {
            table = self.bind(&table, *slot, &self.cells(part, element)?, rules)?;
        }
        for child in &pattern.children {
            if table.is_empty() {
                return Ok(());
            }
            table = self.with_child(table, child, element, outer, rules)?;
        }

        let node = self.tree(element.document).node(element.node);
        out.append_with_span(&table, Span { start: node.start, end: node.end });
        Ok(())
    }

    fn has_constant(&self, element: Element, part: &Part, constant: ConstantId) -> Result<bool, Overrun> {
        for cell in self.cells(part, element)? {
            let text = self.cell_value(cell)?.text();
            if text.is_some_and(|text| text == self.constant(constant).text()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// An element has exactly one of each part, but any number of attributes that fit a name.
    pub fn cells(&self, part: &Part, element: Element) -> Result<Cells, Overrun> {
        let part = match part {
            Part::Content => CellPart::CONTENT,
            Part::Element => CellPart::ELEMENT,
            Part::Tag => CellPart::TAG,
            Part::Index => CellPart::INDEX,
            Part::Attribute(name) => return self.attribute_cells(name, element),
        };
        Ok(smallvec![Cell::of(element, part)])
    }

    fn attribute_cells(&self, name: &Name, element: Element) -> Result<Cells, Overrun> {
        let tree = self.tree(element.document);
        let node = tree.node(element.node);
        self.meter.read((node.content_start - node.start) as usize)?;

        let attributes = tree.attributes_named(element.node, Some(name));
        Ok(attributes.map(|(position, _)| Cell::of(element, CellPart::attribute(position))).collect())
    }

    /// Extends each binding by each of the cells that the slot may take there.
    fn bind(&self, table: &Table, slot: Slot, cells: &[Cell], rules: &Rules) -> Result<Table, Overrun> {
        let earlier = self.other_occurrence(slot, table.slots);
        let slots = table.slots | SlotSet::of(slot);

        let mut extended = Table::empty(self.width(), slots);
        for binding in table.bindings() {
            for &cell in cells {
                self.meter.work(table.binding_cost())?;
                // It is tried in place, which spares a copy.
                let trial = extended.push(binding.cells, Span::default());
                trial[slot as usize] = cell;
                if !self.admits(Binding { cells: trial, slots }, slot, earlier, rules)? {
                    extended.pop();
                }
            }
        }
        Ok(extended)
    }

    /// Whether a slot just bound agrees with its variable's earlier occurrence, and passes its filters.
    #[inline]
    fn admits(&self, binding: Binding, slot: Slot, earlier: Option<Slot>, rules: &Rules) -> Result<bool, Overrun> {
        if let Some(earlier) = earlier {
            let Some(expected) = self.cell_value(binding[earlier])?.text() else { return Ok(false) };
            if self.cell_value(binding[slot])?.text() != Some(expected) {
                return Ok(false);
            }
        }

        for filter in rules.filters(slot) {
            if !self.holds(filter, binding)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The bindings so far, narrowed or extended by one more child pattern.
    fn with_child(
        &self,
        table: Table,
        child: &Pattern,
        parent: Element,
        outer: Binding,
        rules: &Rules,
    ) -> Result<Table, Overrun> {
        let child_slots = child.slots();
        let is_in_order = rules.order == Order::AsWritten && child.presence == Presence::Required;
        let one_is_enough = child.presence == Presence::Absent || (child_slots.is_empty() && !is_in_order);

        let mut found = Table::empty(outer.cells.len(), outer.slots);
        for node in self.follow(&child.path, parent.document, Start::Inside(parent.node))? {
            if self.clues.iter().any(|clue| clue.rules_out(child_slots, self.tree(parent.document), node)) {
                continue;
            }
            self.match_element(child, Element { node, ..parent }, outer, rules, &mut found)?;
            if one_is_enough && !found.is_empty() {
                break;
            }
        }

        if found.is_empty() {
            return Ok(match child.presence {
                Presence::Required => table.empty_like(),
                Presence::Optional | Presence::Absent => self.with_missing(table, child_slots, parent),
            });
        }
        match child.presence {
            Presence::Absent => Ok(table.empty_like()),
            _ if one_is_enough => Ok(table),
            _ if child_slots.is_empty() => Ok(after_earliest(&table, &mut found.spans)),
            Presence::Required => self.join_required(&table, found, rules),
            Presence::Optional => {
                // An outer variable that it names was compared inside it, and must not take part in joins.
                found.slots = outer.slots | self.first_occurrences(found.slots);
                self.join_optional(&table, found, rules)
            }
        }
    }

    /// Binds the variables of a child that is not there to no value.
    fn with_missing(&self, mut table: Table, child_slots: SlotSet, parent: Element) -> Table {
        let missing = self.first_occurrences(child_slots);
        table.slots |= missing;
        for index in 0..table.len() {
            for slot in missing.iter() {
                table.set(index, slot, Cell::of(parent, CellPart::MISSING));
            }
        }
        table
    }

    fn join_required(&self, table: &Table, found: Table, rules: &Rules) -> Result<Table, Overrun> {
        let joined = self.join(table, &found.into(), &rules.equalities, rules.order)?;
        if rules.order == Order::Any {
            return Ok(joined);
        }

        let all_slots: Vec<_> = joined.slots.iter().collect();
        Ok(joined.sorted_distinct(&all_slots))
    }

    fn join_optional(&self, table: &Table, found: Table, rules: &Rules) -> Result<Table, Overrun> {
        if rules.order == Order::Any {
            return self.join(table, &found.into(), &rules.equalities, Order::Any);
        }

        // An OPTIONAL pattern takes no part in the order, so each binding keeps its own end.
        let mut joined = Table::empty(self.width(), table.slots | found.slots);
        let found = HashedTable::from(found);
        for (index, &span) in table.spans.iter().enumerate() {
            let extensions = self.join(&table.select([index]), &found, &[], Order::Any)?;
            joined.append_with_span(&extensions, span);
        }
        Ok(joined)
    }

    /// Those of the slots that are the first occurrences of their variables.
    pub(super) fn first_occurrences(&self, slots: SlotSet) -> SlotSet {
        let firsts = slots.iter().filter(|&slot| self.first_slot(slot) == slot);
        firsts.collect()
    }

    /// An occurrence of this slot's variable among those.
    pub(super) fn other_occurrence(&self, slot: Slot, among: SlotSet) -> Option<Slot> {
        among.iter().find(|&other| self.first_slot(other) == self.first_slot(slot))
    }
}

/// Moves each binding's end to that of the match which ends first among those that begin after it.
fn after_earliest(table: &Table, matches: &mut [Span]) -> Table {
    // Each match takes the least end of itself and those that begin later.
    matches.sort_unstable_by_key(|span| span.start);
    for index in (1..matches.len()).rev() {
        matches[index - 1].end = matches[index - 1].end.min(matches[index].end);
    }

    let mut moved = table.empty_like();
    for (binding, before) in table.bindings().zip(&table.spans) {
        let first_after = matches.partition_point(|span| span.start < before.end);
        if let Some(&span) = matches.get(first_after) {
            moved.push(binding.cells, span);
        }
    }
    moved
}
