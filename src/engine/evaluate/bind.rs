//! The bindings of a WHERE.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

pub use super::path::Start;
use super::path::{Nodes, Walker};
use super::table::{Binding, Cell, Equality, Indexed, Span, Table};
use super::{DocumentId, Evaluation, Overrun};
use crate::profile::shape::{
    Comparison, Condition, Origin, Outermost, Part, Path, Pattern, Presence, Select, Slot, Value,
};
use crate::profile::walk::{Slots, bit, each_slot};
use crate::xml::tree::NodeId;

/// A WHERE's conditions, sorted by how early each can be applied.
#[derive(Default)]
pub struct Rules<'s> {
    ordered: bool,
    /// Applied as their one variable is bound.
    filters: SmallVec<[(Slot, &'s Condition); 2]>,
    /// Used as keys of joins, and applied again later.
    equalities: Vec<Equality<'s>>,
    /// Applied once these slots are bound, or with `None` at the end.
    later: Vec<(Option<Slots>, &'s Condition)>,
}

impl<'s> Rules<'s> {
    pub fn only_order(ordered: bool) -> Self {
        Self { ordered, ..Self::default() }
    }

    fn new(select: &'s Select, conditions: &'s [Condition], outer: Slots) -> Self {
        let mut rules = Self::only_order(select.ordered);
        let certain = select.patterns.iter().fold(0, |slots, outermost| slots | certain_slots(&outermost.pattern));
        conditions.iter().for_each(|condition| rules.add(condition, certain, outer));
        rules
    }

    fn add(&mut self, condition: &'s Condition, certain: Slots, outer: Slots) {
        match (condition, condition.slots()) {
            (Condition::All(parts), _) => parts.iter().for_each(|part| self.add(part, certain, outer)),
            (_, Some(slots)) if slots.is_power_of_two() && slots & certain != 0 => {
                self.filters.push((slots.trailing_zeros() as Slot, condition))
            }
            (_, slots) => {
                if let Condition::Compare(Comparison::Equal, left, right) = condition
                    && let (Some(left_slots), Some(right_slots)) = (left.slots(), right.slots())
                    && (left_slots | right_slots) & !(certain | outer) == 0
                {
                    self.equalities.push(Equality([(left, left_slots), (right, right_slots)]));
                }
                self.later.push((slots, condition));
            }
        }
    }
}

/// The slots that every match of the pattern gives a value.
fn certain_slots(pattern: &Pattern) -> Slots {
    let required = pattern.children.iter().filter(|child| child.presence == Presence::Required);
    required.fold(pattern.own_slots(), |slots, child| slots | certain_slots(child))
}

/// An element of one of the run's documents.
#[derive(Clone, Copy)]
pub struct At {
    pub document: DocumentId,
    pub node: NodeId,
}

impl At {
    fn cell(self, part: u16) -> Cell {
        Cell { node: self.node, part, document: self.document }
    }
}

impl Evaluation<'_, '_> {
    pub fn blank(&self) -> SmallVec<[Cell; 8]> {
        smallvec![Cell::BLANK; self.plan.shape.first_slots.len()]
    }

    fn first_occurrences(&self, slots: Slots) -> Slots {
        each_slot(slots)
            .filter(|&slot| self.plan.shape.first_slots[slot as usize] == slot)
            .fold(0, |slots, slot| slots | bit(slot))
    }

    /// Each binding that extends `outer` and meets these conditions, once, in document order.
    pub fn bindings(
        &self,
        select: &Select,
        conditions: &[Condition],
        outer: Binding,
        anchors: Option<&[NodeId]>,
    ) -> Result<Table, Overrun> {
        let mut rules = Rules::new(select, conditions, outer.slots);
        let mut table = Table::of(outer);
        let mut waiting: SmallVec<[&Outermost; 2]> = select.patterns.iter().collect();
        while !waiting.is_empty() && !table.is_empty() {
            let is_ready = |outermost: &&Outermost| !matches!(outermost.origin, Origin::Variable(slot) if table.slots & bit(slot) == 0);
            let is_cheap = |outermost: &&Outermost| {
                matches!(outermost.origin, Origin::Variable(_))
                    || self.is_connected(table.slots, outermost.pattern.slots(), &rules.equalities)
            };
            let next =
                waiting.iter().position(|outermost| waiting.len() > 1 && is_ready(outermost) && is_cheap(outermost));
            table = self.extend(&table, waiting.remove(next.unwrap_or(0)), &rules, outer.slots, anchors)?;
            let bound = table.slots;
            for (_, condition) in
                rules.later.extract_if(.., |(slots, _)| slots.is_some_and(|slots| slots & !bound == 0))
            {
                table = table.filter(|cells| self.holds(condition, Binding { cells, slots: bound }))?;
            }
        }
        let anchors = select.patterns.iter().fold(0, |slots, outermost| slots | bit(outermost.anchor));
        table = self.in_document_order(table, anchors, outer.slots)?;
        for (_, condition) in rules.later {
            table = table.filter(|cells| self.holds(condition, Binding { cells, slots: table.slots }))?;
        }
        Ok(table)
    }

    pub(super) fn in_document_order(&self, table: Table, anchors: Slots, outer: Slots) -> Result<Table, Overrun> {
        if table.len() < 2 {
            return Ok(table);
        }
        self.meter.work(table.len() * table.row_cost())?;
        let variables = self.first_occurrences(table.slots & !outer & !anchors);
        Ok(table.sorted_distinct(&each_slot(anchors).chain(each_slot(variables)).map(usize::from).collect::<Vec<_>>()))
    }

    fn extend(
        &self,
        table: &Table,
        outermost: &Outermost,
        rules: &Rules,
        outer: Slots,
        anchors: Option<&[NodeId]>,
    ) -> Result<Table, Overrun> {
        let slots = outermost.pattern.slots();
        let first = |slot: Slot| bit(self.plan.shape.first_slots[slot as usize]);
        let encloses_outer = each_slot(slots & !certain_slots(&outermost.pattern)).any(|slot| first(slot) & outer != 0);
        if let (Origin::Variable(place), false) = (&outermost.origin, encloses_outer) {
            return self.extend_inside(table, outermost, *place, rules);
        } else if encloses_outer {
            let mut extended = Table::empty(self.blank().len(), table.slots);
            table.rows().try_for_each(|cells| {
                self.outermost(outermost, Binding { cells, slots: table.slots }, rules, None, &mut extended)
            })?;
            return Ok(extended);
        }
        let matches = || {
            let blank = self.blank();
            let mut matches = Table::empty(blank.len(), 0);
            self.outermost(outermost, Binding { cells: &blank, slots: 0 }, rules, anchors, &mut matches)
                .map(|()| matches)
        };
        if table.slots == 0 {
            return matches();
        }
        let known = self.tables.borrow().get(&outermost.anchor).cloned();
        let matches = known.map_or_else(|| matches().map(|matches| Rc::new(Indexed::from(matches))), Ok)?;
        self.tables.borrow_mut().insert(outermost.anchor, Rc::clone(&matches));
        self.join(table, &matches, &rules.equalities, false)
    }

    /// For a pattern that lies IN a variable: it is matched once for each run of rows that share that variable's cell.
    fn extend_inside(
        &self,
        table: &Table,
        outermost: &Outermost,
        place: Slot,
        rules: &Rules,
    ) -> Result<Table, Overrun> {
        let (mut extended, mut blank) = (Table::empty(self.blank().len(), table.slots), self.blank());
        let (cell, mut indexes) = (|index: usize| table.row(index)[place as usize], Vec::from_iter(0..table.len()));
        indexes.sort_by_key(|&index| cell(index));
        for run in indexes.chunk_by(|&a, &b| cell(a) == cell(b)) {
            if let [only] = *run {
                let outer = Binding { cells: table.row(only), slots: table.slots };
                self.outermost(outermost, outer, rules, None, &mut extended)?;
                continue;
            }
            blank[place as usize] = cell(run[0]);
            let mut matches = Table::empty(blank.len(), 0);
            self.outermost(outermost, Binding { cells: &blank, slots: 0 }, rules, None, &mut matches)?;
            let joined = self.join(&table.select(run.iter().copied()), &matches.into(), &rules.equalities, false)?;
            extended.slots |= joined.slots;
            joined.rows().zip(&joined.spans).for_each(|(row, &span)| _ = extended.push(row, span));
        }
        Ok(extended)
    }

    /// Where an outermost pattern's path begins, if there is anything to read.
    pub fn start_of(&self, origin: &Origin, outer: Binding) -> Option<(DocumentId, Start)> {
        let Origin::Variable(slot) = origin else { return Some((self.documents.of_origin(origin)?, Start::Anywhere)) };
        let cell = outer.cells[*slot as usize];
        match cell.part {
            Cell::CONTENT => Some((cell.document, Start::Inside(cell.node))),
            Cell::ELEMENT => Some((cell.document, Start::At(cell.node))),
            _ => None,
        }
    }

    pub fn follow(&self, path: &Path, document: DocumentId, start: Start) -> Result<Nodes, Overrun> {
        Walker { content: self.content(document), meter: &self.meter }.follow(path, start)
    }

    fn outermost(
        &self,
        outermost: &Outermost,
        outer: Binding,
        rules: &Rules,
        anchors: Option<&[NodeId]>,
        out: &mut Table,
    ) -> Result<(), Overrun> {
        let Some((document, start)) = self.start_of(&outermost.origin, outer) else { return Ok(()) };
        let (nodes, depth) = match (anchors, &self.plan.shortcut) {
            (Some(anchors), Some(shortcut)) => (Nodes::from_slice(anchors), shortcut.anchor_depth),
            _ => (self.follow(&outermost.pattern.path, document, start)?, 0),
        };
        let pattern = (0..depth).fold(&outermost.pattern, |pattern, _| &pattern.children[0]);
        for node in nodes {
            let before = out.len();
            self.matches(pattern, At { document, node }, outer, rules, out)?;
            let anchor = At { document, node: self.content(document).ancestor(node, depth) }.cell(Cell::ELEMENT);
            (before..out.len()).for_each(|index| out.row_mut(index)[outermost.anchor as usize] = anchor);
        }
        out.slots |= bit(outermost.anchor);
        Ok(())
    }

    /// Appends each way in which the pattern matches this element. Its path is not tested.
    pub fn matches(
        &self,
        pattern: &Pattern,
        at: At,
        outer: Binding,
        rules: &Rules,
        out: &mut Table,
    ) -> Result<(), Overrun> {
        self.meter.work(out.row_cost())?;
        for (part, constant) in &pattern.equals {
            let is_equal =
                |cell| Ok(self.cell_value(cell)?.text().is_some_and(|text| text == self.constant(*constant).text()));
            if !self
                .cells(part, at)?
                .into_iter()
                .map(is_equal)
                .find(|equal| !matches!(equal, Ok(false)))
                .unwrap_or(Ok(false))?
            {
                return Ok(());
            }
        }
        let mut table = Table::of(outer);
        for (part, slot) in &pattern.binds {
            table = self.bind(&table, *slot, &self.cells(part, at)?, rules)?;
        }
        for child in &pattern.children {
            if table.is_empty() {
                return Ok(());
            }
            table = self.with_child(table, child, at, outer, rules)?;
        }
        let node = self.content(at.document).node(at.node);
        out.slots |= table.slots;
        table.rows().for_each(|row| _ = out.push(row, Span { start: node.start, end: node.end }));
        Ok(())
    }

    pub fn cells(&self, part: &Part, at: At) -> Result<SmallVec<[Cell; 2]>, Overrun> {
        Ok(smallvec![at.cell(match part {
            Part::Content => Cell::CONTENT,
            Part::Element => Cell::ELEMENT,
            Part::Tag => Cell::TAG,
            Part::Index => Cell::INDEX,
            Part::Attribute(name) => {
                let content = self.content(at.document);
                self.meter.read((content.node(at.node).content_start - content.node(at.node).start) as usize)?;
                return Ok(content
                    .attributes_named(at.node, Some(name))
                    .map(|(place, _)| at.cell(place as u16))
                    .collect());
            }
        })])
    }

    fn bind(&self, table: &Table, slot: Slot, cells: &[Cell], rules: &Rules) -> Result<Table, Overrun> {
        let first_slots = &self.plan.shape.first_slots;
        let twin = each_slot(table.slots).find(|&other| first_slots[other as usize] == first_slots[slot as usize]);
        let slots = table.slots | bit(slot);
        let mut bound = Table::empty(first_slots.len(), slots);
        for row in table.rows() {
            for &cell in cells {
                self.meter.work(table.row_cost())?;
                let row = bound.push(row, Span::default());
                row[slot as usize] = cell;
                let binding = Binding { cells: row, slots };
                let mut keep = match twin {
                    Some(twin) => self.value(&Value::Variable(twin), binding)?.text().is_some_and(
                        |text| matches!(self.cell_value(cell).map(|own| own.text()), Ok(Some(own)) if own == text),
                    ),
                    None => true,
                };
                for (_, filter) in rules.filters.iter().filter(|(filtered, _)| *filtered == slot) {
                    keep = keep && self.holds(filter, binding)?;
                }
                if !keep {
                    bound.pop();
                }
            }
        }
        Ok(bound)
    }

    fn with_child(
        &self,
        mut table: Table,
        child: &Pattern,
        parent: At,
        outer: Binding,
        rules: &Rules,
    ) -> Result<Table, Overrun> {
        let in_order = rules.ordered && child.presence == Presence::Required;
        let slots = child.slots();
        let one_is_enough = child.presence == Presence::Absent || (slots == 0 && !in_order);
        let mut found = Table::empty(outer.cells.len(), outer.slots);
        for node in self.follow(&child.path, parent.document, Start::Inside(parent.node))? {
            self.matches(child, At { node, ..parent }, outer, rules, &mut found)?;
            if one_is_enough && !found.is_empty() {
                break;
            }
        }
        match (child.presence, found.is_empty()) {
            (Presence::Absent, false) | (Presence::Required, true) => Ok(table.select([])),
            (_, true) => {
                let missing = self.first_occurrences(slots);
                table.slots |= missing;
                for index in 0..table.len() {
                    each_slot(missing)
                        .for_each(|slot| table.row_mut(index)[slot as usize] = parent.cell(Cell::MISSING));
                }
                Ok(table)
            }
            _ if one_is_enough => Ok(table),
            _ if slots == 0 => Ok(after_earliest(&table, &mut found.spans)),
            (presence, _) => {
                if presence == Presence::Optional {
                    // An outer variable that it names was compared inside it, and must not take part in joins.
                    found.slots = outer.slots | self.first_occurrences(found.slots);
                }
                self.join_sibling(&table, found, rules, in_order)
            }
        }
    }

    fn join_sibling(&self, table: &Table, found: Table, rules: &Rules, in_order: bool) -> Result<Table, Overrun> {
        if !rules.ordered {
            return self.join(table, &found.into(), &rules.equalities, false);
        }
        let found = Indexed::from(found);
        if in_order {
            let joined = self.join(table, &found, &rules.equalities, true)?;
            let columns: Vec<_> = each_slot(joined.slots).map(usize::from).collect();
            return Ok(joined.sorted_distinct(&columns));
        }
        // An OPTIONAL pattern takes no part in the order, so each row keeps its own end.
        let mut joined = Table::empty(self.blank().len(), table.slots | found.table.slots);
        for index in 0..table.len() {
            self.join(&table.select([index]), &found, &[], false)?
                .rows()
                .for_each(|row| _ = joined.push(row, table.spans[index]));
        }
        Ok(joined)
    }
}

/// Moves each row's end to that of the match which ends first among those that begin after it.
fn after_earliest(table: &Table, matches: &mut [Span]) -> Table {
    matches.sort_unstable_by_key(|span| span.start);
    for index in (1..matches.len()).rev() {
        matches[index - 1].end = matches[index - 1].end.min(matches[index].end);
    }
    let mut moved = table.select([]);
    for (row, before) in table.rows().zip(&table.spans) {
        if let Some(&next) = matches.get(matches.partition_point(|span| span.start < before.end)) {
            moved.push(row, next);
        }
    }
    moved
}
