//! Tables of bindings. All of a table's cells lie in one list, which needs no allocation while it is short.

use std::ops::Index;

use smallvec::{SmallVec, smallvec};

use super::budget::Overrun;
use super::cell::Cell;
use crate::profile::shape::{Slot, SlotSet};

/// How many of a binding's cells one step pays for.
const CELLS_PER_STEP: usize = 2;

/// Offsets in a document. For a pattern's match, its element's; for a run of ordered siblings, `end` is the last one's.
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// A cell for every slot of the query, of which those in `slots` are set.
#[derive(Clone, Copy)]
pub struct Binding<'t> {
    pub cells: &'t [Cell],
    pub slots: SlotSet,
}

impl Index<Slot> for Binding<'_> {
    type Output = Cell;

    #[inline]
    fn index(&self, slot: Slot) -> &Cell {
        &self.cells[slot as usize]
    }
}

type Cells = SmallVec<[Cell; 8]>;

/// The binding in which no slot is set, from which a query starts.
pub struct Blank {
    cells: Cells,
}

impl Blank {
    pub fn new(width: usize) -> Self {
        Self { cells: smallvec![Cell::BLANK; width] }
    }

    /// Makes a cell readable, though its slot does not count as set, and so is no key of any join.
    pub fn lend(&mut self, slot: Slot, cell: Cell) {
        self.cells[slot as usize] = cell;
    }

    pub fn binding(&self) -> Binding<'_> {
        Binding { cells: &self.cells, slots: SlotSet::EMPTY }
    }
}

/// Bindings that set the same slots, each with a span.
#[derive(Clone)]
pub struct Table {
    /// How many cells a binding has.
    width: usize,
    pub slots: SlotSet,
    cells: Cells,
    pub spans: SmallVec<[Span; 2]>,
}

impl Table {
    pub fn empty(width: usize, slots: SlotSet) -> Self {
        Self { width, slots, cells: SmallVec::new(), spans: SmallVec::new() }
    }

    /// One with the same slots and no bindings.
    pub fn empty_like(&self) -> Self {
        Self::empty(self.width, self.slots)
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

    /// The steps that one binding costs, which also bounds the memory.
    pub fn binding_cost(&self) -> usize {
        1 + self.width / CELLS_PER_STEP
    }

    #[inline]
    pub fn binding(&self, index: usize) -> Binding<'_> {
        Binding { cells: self.cells(index), slots: self.slots }
    }

    pub fn bindings(&self) -> impl Iterator<Item = Binding<'_>> {
        (0..self.len()).map(|index| self.binding(index))
    }

    #[inline]
    fn cells(&self, index: usize) -> &[Cell] {
        &self.cells[index * self.width..][..self.width]
    }

    #[inline]
    fn cells_mut(&mut self, index: usize) -> &mut [Cell] {
        &mut self.cells[index * self.width..][..self.width]
    }

    #[inline]
    pub fn set(&mut self, index: usize, slot: Slot, cell: Cell) {
        self.cells_mut(index)[slot as usize] = cell;
    }

    pub fn reserve(&mut self, bindings: usize) {
        self.cells.reserve_exact(bindings * self.width);
        self.spans.reserve_exact(bindings);
    }

    /// Gives the new binding's cells.
    pub fn push(&mut self, cells: &[Cell], span: Span) -> &mut [Cell] {
        self.cells.extend_from_slice(cells);
        self.spans.push(span);
        self.cells_mut(self.len() - 1)
    }

    pub fn pop(&mut self) {
        self.spans.pop();
        self.cells.truncate(self.len() * self.width);
    }

    /// Adds another table's slots, and its bindings with their own spans.
    pub fn append(&mut self, other: &Self) {
        self.slots |= other.slots;
        for (binding, &span) in other.bindings().zip(&other.spans) {
            self.push(binding.cells, span);
        }
    }

    /// Adds another table's slots, and its bindings all with this span.
    pub fn append_with_span(&mut self, other: &Self, span: Span) {
        self.slots |= other.slots;
        for binding in other.bindings() {
            self.push(binding.cells, span);
        }
    }

    /// The bindings at these indexes, in that order.
    pub fn select(&self, indexes: impl IntoIterator<Item = usize>) -> Self {
        let mut selected = self.empty_like();
        for index in indexes {
            selected.push(self.cells(index), self.spans[index]);
        }
        selected
    }

    pub fn filter(&self, mut keep: impl FnMut(Binding) -> Result<bool, Overrun>) -> Result<Self, Overrun> {
        let mut kept = self.empty_like();
        for (binding, &span) in self.bindings().zip(&self.spans) {
            if keep(binding)? {
                kept.push(binding.cells, span);
            }
        }
        Ok(kept)
    }

    /// Sorts by these slots. Of the bindings that are equal in them, the one that ends first stays.
    pub fn sorted_distinct(self, by: &[Slot]) -> Self {
        if self.len() < 2 {
            return self;
        }

        let key = |index: usize| {
            let cells = self.cells(index);
            by.iter().map(move |&slot| cells[slot as usize])
        };
        let end = |index: usize| self.spans[index].end;

        let mut indexes: Vec<_> = (0..self.len()).collect();
        indexes.sort_by(|&a, &b| key(a).cmp(key(b)).then(end(a).cmp(&end(b))));
        indexes.dedup_by(|a, b| key(*a).eq(key(*b)));
        self.select(indexes)
    }
}
