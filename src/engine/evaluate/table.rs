//! Tables of bindings, and their hash join.

use std::cell::RefCell;

use foldhash::HashMap;
use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::value::Scalar;
use super::{DocumentId, Evaluation, Overrun};
use crate::profile::shape::Value;
use crate::profile::walk::{Slots, each_slot};
use crate::xml::tree::NodeId;

/// What a variable is bound to. Cells sort in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    pub node: NodeId,
    /// An attribute's place in its element, or one of the constants below.
    pub part: u16,
    pub document: DocumentId,
}

impl Cell {
    pub const CONTENT: u16 = u16::MAX - 4;
    pub const ELEMENT: u16 = u16::MAX - 3;
    pub const TAG: u16 = u16::MAX - 2;
    pub const INDEX: u16 = u16::MAX - 1;
    /// No value. It sorts at the element that lacks it.
    pub const MISSING: u16 = u16::MAX;
    pub const BLANK: Self = Self { node: 0, part: Self::MISSING, document: 0 };
}

/// Offsets in a document. For a pattern's match, its element's; for a run of ordered siblings, `end` is the last one's.
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// One binding: a cell for every slot of the query, of which those in `slots` are set.
#[derive(Clone, Copy)]
pub struct Binding<'r> {
    pub cells: &'r [Cell],
    pub slots: Slots,
}

#[derive(Clone)]
pub struct Table {
    width: usize,
    pub slots: Slots,
    cells: SmallVec<[Cell; 8]>,
    pub spans: SmallVec<[Span; 2]>,
}

impl Table {
    pub fn empty(width: usize, slots: Slots) -> Self {
        Self { width, slots, cells: SmallVec::new(), spans: SmallVec::new() }
    }

    pub fn of(binding: Binding) -> Self {
        let mut table = Self::empty(binding.cells.len(), binding.slots);
        table.push(binding.cells, Span::default());
        table
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The steps that one row costs, which also bounds the memory.
    pub fn row_cost(&self) -> usize {
        1 + self.width / 2
    }

    pub fn row(&self, index: usize) -> &[Cell] {
        &self.cells[index * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [Cell] {
        &mut self.cells[index * self.width..][..self.width]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Cell]> {
        (0..self.len()).map(|index| self.row(index))
    }

    /// Gives the new row.
    pub fn push(&mut self, row: &[Cell], span: Span) -> &mut [Cell] {
        self.cells.extend_from_slice(row);
        self.spans.push(span);
        self.row_mut(self.len() - 1)
    }

    pub fn pop(&mut self) {
        self.spans.pop();
        self.cells.truncate(self.len() * self.width);
    }

    /// The rows at these indexes, in that order.
    pub fn select(&self, indexes: impl IntoIterator<Item = usize>) -> Self {
        let mut selected = Self::empty(self.width, self.slots);
        indexes.into_iter().for_each(|index| _ = selected.push(self.row(index), self.spans[index]));
        selected
    }

    pub fn filter(&self, mut keep: impl FnMut(&[Cell]) -> Result<bool, Overrun>) -> Result<Self, Overrun> {
        let mut kept = Self::empty(self.width, self.slots);
        for (row, &span) in self.rows().zip(&self.spans) {
            if keep(row)? {
                kept.push(row, span);
            }
        }
        Ok(kept)
    }

    /// Sorts by these columns. Of the rows that are equal in them, the one that ends first stays.
    pub fn sorted_distinct(self, columns: &[usize]) -> Self {
        if self.len() < 2 {
            return self;
        }
        let key = |index: usize| {
            columns.iter().map(move |&column| (index, column)).map(|(index, column)| self.row(index)[column])
        };
        let mut order: Vec<_> = (0..self.len()).collect();
        order.sort_by(|&a, &b| key(a).cmp(key(b)).then(self.spans[a].end.cmp(&self.spans[b].end)));
        order.dedup_by(|a, b| key(*a).eq(key(*b)));
        self.select(order)
    }
}

type Buckets = HashMap<u128, SmallVec<[u32; 2]>>;

/// A table that may be joined many times, and so keeps its hash table for the slots last joined to it.
pub struct Indexed {
    pub table: Table,
    buckets: RefCell<Option<(Slots, Buckets)>>,
}

impl From<Table> for Indexed {
    fn from(table: Table) -> Self {
        Self { table, buckets: RefCell::new(None) }
    }
}

/// A condition `left = right`, with the slots that each side reads.
pub struct Equality<'s>(pub [(&'s Value, Slots); 2]);

/// One column of a join's key: what is read on each side, and whether as numbers.
struct KeyColumn<'s> {
    sides: [std::borrow::Cow<'s, Value>; 2],
    numeric: bool,
}

impl Evaluation<'_, '_> {
    fn key_columns<'s>(&self, left: Slots, right: Slots, equalities: &[Equality<'s>]) -> Vec<KeyColumn<'s>> {
        let first = |slot: u8| self.plan.shape.first_slots[slot as usize];
        let mut columns = Vec::new();
        for slot in each_slot(right & !left) {
            if let Some(twin) = each_slot(left & !right).find(|&other| first(other) == first(slot)) {
                columns.push(KeyColumn {
                    sides: [twin, slot].map(|slot| std::borrow::Cow::Owned(Value::Variable(slot))),
                    numeric: false,
                });
            }
        }
        for Equality([a, b]) in equalities {
            let lies_in = |slots: Slots, side: Slots, other: Slots| slots & !side == 0 && slots & !other != 0;
            if let Some(sides) =
                [[a, b], [b, a]].into_iter().find(|[l, r]| lies_in(l.1, left, right) && lies_in(r.1, right, left))
            {
                columns.push(KeyColumn {
                    sides: sides.map(|side| std::borrow::Cow::Borrowed(side.0)),
                    numeric: self.is_numeric(a.0) || self.is_numeric(b.0),
                });
            }
        }
        columns
    }

    /// Whether a join of tables with these slots has a key, and so is no cross product.
    pub(super) fn is_connected(&self, left: Slots, right: Slots, equalities: &[Equality]) -> bool {
        !self.key_columns(left, right, equalities).is_empty()
    }

    /// `None` if a value is missing, so that the row joins nothing.
    fn join_key(&self, columns: &[KeyColumn], side: usize, binding: Binding) -> Result<Option<u128>, Overrun> {
        let mut key = 0u128;
        for column in columns {
            let value = self.value(&column.sides[side], binding)?;
            let bytes = if column.numeric {
                value.number().map(|number| number.to_le_bytes().to_vec())
            } else {
                Scalar::text(value).map(|text| text.as_bytes().to_vec())
            };
            let Some(bytes) = bytes else { return Ok(None) };
            key = key.rotate_left(1) ^ xxh3_128_with_seed(&bytes, key as u64);
        }
        Ok(Some(key))
    }

    /// Joins on the variables that both sides name, and on the equalities between them.
    /// If `ordered`, a right row must begin after the left one's end.
    pub(super) fn join(
        &self,
        left: &Table,
        right: &Indexed,
        equalities: &[Equality],
        ordered: bool,
    ) -> Result<Table, Overrun> {
        let (table, added) = (&right.table, right.table.slots & !left.slots);
        let columns = self.key_columns(left.slots, table.slots, equalities);
        let mut buckets = right.buckets.borrow_mut();
        if !columns.is_empty() && buckets.as_ref().is_none_or(|(slots, _)| *slots != left.slots) {
            let mut built = Buckets::default();
            for (index, cells) in table.rows().enumerate() {
                if let Some(key) = self.join_key(&columns, 1, Binding { cells, slots: table.slots })? {
                    built.entry(key).or_default().push(index as u32);
                }
            }
            *buckets = Some((left.slots, built));
        }
        let mut joined = Table::empty(left.width, left.slots | table.slots);
        for (cells, before) in left.rows().zip(&left.spans) {
            let mut emit = |index: usize| {
                self.meter.work(left.row_cost())?;
                if !ordered || table.spans[index].start >= before.end {
                    let row = joined.push(cells, table.spans[index]);
                    each_slot(added).for_each(|slot| row[slot as usize] = table.row(index)[slot as usize]);
                }
                Ok(())
            };
            match buckets.as_ref().filter(|_| !columns.is_empty()) {
                None => (0..table.len()).try_for_each(emit)?,
                Some((_, buckets)) => {
                    let key = self.join_key(&columns, 0, Binding { cells, slots: left.slots })?;
                    key.and_then(|key| buckets.get(&key))
                        .into_iter()
                        .flatten()
                        .try_for_each(|&index| emit(index as usize))?;
                }
            }
        }
        Ok(joined)
    }
}
