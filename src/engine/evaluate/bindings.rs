//! The bindings of a WHERE: its outermost patterns are matched one after another, and joined.
//!
//! Each binding comes once, in document order. A pattern that can be joined by a key goes before one that would make a
//! cross product, and a pattern that depends on no outer variable is matched once, however often its query is run.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Evaluation;
use super::budget::Overrun;
use super::cell::{Cell, CellPart};
use super::documents::{DocumentId, Element};
use super::join::HashedTable;
use super::path::{Nodes, Start};
use super::rules::{Order, Rules, certain_slots};
use super::table::{Binding, Blank, Table};
use crate::profile::shape::{Condition, Origin, Outermost, Select, Slot, SlotSet};
use crate::xml::tree::NodeId;

impl Evaluation<'_, '_> {
    pub fn blank(&self) -> Blank {
        Blank::new(self.width())
    }

    pub fn empty_table(&self) -> Table {
        Table::empty(self.width(), SlotSet::EMPTY)
    }

    /// Each binding that extends `outer` and meets these conditions. `anchors` are as in [`Hints`](super::Hints).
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
            let next = waiting.remove(self.choose_next(&waiting, table.slots, &rules));
            table = self.extend(&table, next, &rules, outer.slots, anchors)?;
            for condition in rules.take_ready(table.slots) {
                table = self.meeting(condition, &table)?;
            }
        }

        let anchor_slots = select.patterns.iter().map(|outermost| outermost.anchor).collect();
        table = self.in_document_order(table, anchor_slots, outer.slots)?;
        for condition in rules.remaining() {
            table = self.meeting(condition, &table)?;
        }
        Ok(table)
    }

    /// The first pattern that makes no cross product with the slots set so far, or else the very first.
    fn choose_next(&self, waiting: &[&Outermost], set: SlotSet, rules: &Rules) -> usize {
        if waiting.len() == 1 {
            return 0;
        }
        let is_cheap = |outermost: &&Outermost| match outermost.origin {
            Origin::Variable(slot) => set.contains(slot),
            Origin::Source(_) | Origin::Any => self.has_join_key(set, outermost.pattern.slots(), &rules.equalities),
        };
        waiting.iter().position(is_cheap).unwrap_or(0)
    }

    /// Sorts by the outermost matches and then by the query's own variables, and drops repeats.
    pub(super) fn in_document_order(&self, table: Table, anchors: SlotSet, outer: SlotSet) -> Result<Table, Overrun> {
        if table.len() < 2 {
            return Ok(table);
        }
        self.meter.work(table.len() * table.binding_cost())?;

        let variables = self.first_occurrences(table.slots - outer - anchors);
        let by: Vec<_> = anchors.iter().chain(variables.iter()).collect();
        Ok(table.sorted_distinct(&by))
    }

    /// Joins the table with the matches of one more outermost pattern.
    fn extend(
        &self,
        table: &Table,
        outermost: &Outermost,
        rules: &Rules,
        outer: SlotSet,
        anchors: Option<&[NodeId]>,
    ) -> Result<Table, Overrun> {
        if self.encloses_outer_variable(outermost, outer) {
            return self.extend_each(table, outermost, rules);
        }
        if let Origin::Variable(container) = outermost.origin {
            return self.extend_in_variable(table, outermost, container, rules);
        }
        if table.slots.is_empty() {
            return self.match_alone(outermost, &self.blank(), rules, anchors);
        }

        let matches = self.match_once(outermost, rules, anchors)?;
        self.join(table, &matches, &rules.equalities, Order::Any)
    }

    /// Whether it names an outer variable inside NOT or OPTIONAL, where no later join could compare it.
    fn encloses_outer_variable(&self, outermost: &Outermost, outer: SlotSet) -> bool {
        let enclosed = outermost.pattern.slots() - certain_slots(&outermost.pattern);
        enclosed.iter().any(|slot| outer.contains(self.first_slot(slot)))
    }

    /// Matches the pattern anew for each binding.
    fn extend_each(&self, table: &Table, outermost: &Outermost, rules: &Rules) -> Result<Table, Overrun> {
        let mut extended = table.empty_like();
        for binding in table.bindings() {
            self.match_outermost(outermost, binding, rules, None, &mut extended)?;
        }
        Ok(extended)
    }

    /// Matches a pattern that lies IN a variable once for all the bindings that share that variable's cell.
    fn extend_in_variable(
        &self,
        table: &Table,
        outermost: &Outermost,
        container: Slot,
        rules: &Rules,
    ) -> Result<Table, Overrun> {
        let container_of = |index: usize| table.binding(index)[container];
        let mut indexes: Vec<_> = (0..table.len()).collect();
        indexes.sort_by_key(|&index| container_of(index));

        let mut extended = table.empty_like();
        let mut blank = self.blank();
        for sharing in indexes.chunk_by(|&a, &b| container_of(a) == container_of(b)) {
            if let [only] = *sharing {
                self.match_outermost(outermost, table.binding(only), rules, None, &mut extended)?;
                continue;
            }

            blank.lend(container, container_of(sharing[0]));
            let matches = self.match_alone(outermost, &blank, rules, None)?;
            let left = table.select(sharing.iter().copied());
            extended.append(&self.join(&left, &matches.into(), &rules.equalities, Order::Any)?);
        }
        Ok(extended)
    }

    /// [`Self::match_alone`], remembered for the rest of the evaluation.
    fn match_once(
        &self,
        outermost: &Outermost,
        rules: &Rules,
        anchors: Option<&[NodeId]>,
    ) -> Result<Rc<HashedTable>, Overrun> {
        if let Some(known) = self.tables.borrow().get(&outermost.anchor) {
            return Ok(Rc::clone(known));
        }

        let matches = self.match_alone(outermost, &self.blank(), rules, anchors)?;
        let matches = Rc::new(HashedTable::from(matches));
        self.tables.borrow_mut().insert(outermost.anchor, Rc::clone(&matches));
        Ok(matches)
    }

    /// The pattern's matches, whatever other patterns have bound.
    fn match_alone(
        &self,
        outermost: &Outermost,
        blank: &Blank,
        rules: &Rules,
        anchors: Option<&[NodeId]>,
    ) -> Result<Table, Overrun> {
        let mut matches = self.empty_table();
        self.match_outermost(outermost, blank.binding(), rules, anchors, &mut matches)?;
        Ok(matches)
    }

    /// Appends the pattern's matches that extend `outer`.
    fn match_outermost(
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

        // The patterns above an anchor only lead to it, and the pass has matched them.
        let mut pattern = &outermost.pattern;
        for _ in 0..depth {
            pattern = &pattern.children[0];
        }

        for node in nodes {
            let first_new = out.len();
            self.match_element(pattern, Element { document, node }, outer, rules, out)?;

            let outermost_match = Element { document, node: self.tree(document).ancestor(node, depth) };
            for index in first_new..out.len() {
                out.set(index, outermost.anchor, Cell::of(outermost_match, CellPart::ELEMENT));
            }
        }
        out.slots.insert(outermost.anchor);
        Ok(())
    }

    /// Where an outermost pattern's path begins, if there is anything to read.
    pub fn start_of(&self, origin: &Origin, outer: Binding) -> Option<(DocumentId, Start)> {
        let source = match origin {
            Origin::Variable(slot) => return start_in(outer[*slot]),
            Origin::Source(name) => Some(name.as_str()),
            Origin::Any => None,
        };
        Some((self.documents.of(source)?, Start::Anywhere))
    }
}

fn start_in(container: Cell) -> Option<(DocumentId, Start)> {
    let start = match container.part {
        CellPart::CONTENT => Start::Inside(container.node),
        CellPart::ELEMENT => Start::At(container.node),
        _ => return None,
    };
    Some((container.document, start))
}
