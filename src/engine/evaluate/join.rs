//! The hash join of two tables of bindings.
//!
//! With a key, it costs the two tables and its result. Without one it is a cross product, and is charged as such. Keys
//! are compared by their 128-bit hashes alone.

use std::borrow::Cow;
use std::cell::RefCell;

use foldhash::HashMap;
use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::Evaluation;
use super::budget::Overrun;
use super::rules::{Equality, Operand, Order};
use super::table::{Binding, Table};
use crate::profile::shape::{SlotSet, Value};

/// The right side of a join. It may be joined many times, and so keeps its hash table.
pub struct HashedTable {
    table: Table,
    buckets: RefCell<Option<Buckets>>,
}

impl From<Table> for HashedTable {
    fn from(table: Table) -> Self {
        Self { table, buckets: RefCell::new(None) }
    }
}

struct Buckets {
    /// The slots of the left side that they were made for, which decide the key.
    left_slots: SlotSet,
    /// The indexes of the bindings with each key.
    by_key: HashMap<u128, SmallVec<[u32; 2]>>,
}

impl Buckets {
    fn get(&self, key: u128) -> &[u32] {
        self.by_key.get(&key).map_or(&[], |indexes| indexes)
    }
}

/// One column of a join's key: what is read on each side.
struct KeyColumn<'s> {
    left: Cow<'s, Value>,
    right: Cow<'s, Value>,
    is_numeric: bool,
}

#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

impl Evaluation<'_, '_> {
    /// Joins on the variables that both sides name, and on the equalities between them.
    /// With [`Order::AsWritten`], a right binding must begin after the left one's end.
    pub(super) fn join(
        &self,
        left: &Table,
        right: &HashedTable,
        equalities: &[Equality],
        order: Order,
    ) -> Result<Table, Overrun> {
        let mut kept_buckets = right.buckets.borrow_mut();
        let right = &right.table;
        let columns = self.key_columns(left.slots, right.slots, equalities);
        let buckets = match &mut *kept_buckets {
            _ if columns.is_empty() => None,
            Some(kept) if kept.left_slots == left.slots => Some(&*kept),
            outdated => Some(&*outdated.insert(self.buckets(right, &columns, left.slots)?)),
        };

        // All pairs are charged for first, so a join that is too large takes neither time nor memory.
        let mut partners = SmallVec::<[&[u32]; 4]>::new();
        let mut pairs = left.len().saturating_mul(right.len());
        if let Some(buckets) = buckets {
            for binding in left.bindings() {
                partners.push(self.key(&columns, Side::Left, binding)?.map_or(&[], |key| buckets.get(key)));
            }
            pairs = partners.iter().map(|indexes| indexes.len()).sum();
        }
        self.meter.work(pairs.saturating_mul(left.binding_cost()))?;

        let added_slots = right.slots - left.slots;
        let mut joined = Table::empty(self.width(), left.slots | right.slots);
        if order == Order::Any {
            joined.reserve(pairs);
        }
        for (position, (binding, before)) in left.bindings().zip(&left.spans).enumerate() {
            let pair_with = |index: usize| {
                let span = right.spans[index];
                if order == Order::Any || span.start >= before.end {
                    let cells = joined.push(binding.cells, span);
                    for slot in added_slots.iter() {
                        cells[slot as usize] = right.binding(index)[slot];
                    }
                }
            };
            match buckets {
                Some(_) => partners[position].iter().map(|&index| index as usize).for_each(pair_with),
                None => (0..right.len()).for_each(pair_with),
            }
        }
        Ok(joined)
    }

    /// Whether a join of tables with these slots has a key, and so is no cross product.
    pub(super) fn has_join_key(&self, left: SlotSet, right: SlotSet, equalities: &[Equality]) -> bool {
        !self.key_columns(left, right, equalities).is_empty()
    }

    fn key_columns<'s>(&self, left: SlotSet, right: SlotSet, equalities: &[Equality<'s>]) -> Vec<KeyColumn<'s>> {
        let mut columns = Vec::new();
        for right_slot in (right - left).iter() {
            if let Some(left_slot) = self.other_occurrence(right_slot, left - right) {
                columns.push(KeyColumn {
                    left: Cow::Owned(Value::Variable(left_slot)),
                    right: Cow::Owned(Value::Variable(right_slot)),
                    is_numeric: false,
                });
            }
        }

        let only_on_left = |operand: Operand| operand.slots.is_subset(left) && !operand.slots.is_subset(right);
        let only_on_right = |operand: Operand| operand.slots.is_subset(right) && !operand.slots.is_subset(left);
        for equality in equalities {
            if only_on_left(equality.left) && only_on_right(equality.right) {
                columns.push(self.equality_column(equality.left.value, equality.right.value));
            } else if only_on_left(equality.right) && only_on_right(equality.left) {
                columns.push(self.equality_column(equality.right.value, equality.left.value));
            }
        }
        columns
    }

    fn equality_column<'s>(&self, left: &'s Value, right: &'s Value) -> KeyColumn<'s> {
        let is_numeric = self.is_numeric(left) || self.is_numeric(right);
        KeyColumn { left: Cow::Borrowed(left), right: Cow::Borrowed(right), is_numeric }
    }

    fn buckets(&self, right: &Table, columns: &[KeyColumn], left_slots: SlotSet) -> Result<Buckets, Overrun> {
        let mut buckets = Buckets { left_slots, by_key: HashMap::default() };
        for (index, binding) in right.bindings().enumerate() {
            if let Some(key) = self.key(columns, Side::Right, binding)? {
                buckets.by_key.entry(key).or_default().push(index as u32);
            }
        }
        Ok(buckets)
    }

    /// `None` if a value is missing, so that the binding joins nothing.
    fn key(&self, columns: &[KeyColumn], side: Side, binding: Binding) -> Result<Option<u128>, Overrun> {
        let mut key = 0;
        for column in columns {
            let value = match side {
                Side::Left => self.value(&column.left, binding)?,
                Side::Right => self.value(&column.right, binding)?,
            };
            if column.is_numeric {
                let Some(number) = value.number() else { return Ok(None) };
                key = extend_key(key, &number.to_le_bytes());
            } else {
                let Some(text) = value.text() else { return Ok(None) };
                key = extend_key(key, text.as_bytes());
            }
        }
        Ok(Some(key))
    }
}

fn extend_key(key: u128, column: &[u8]) -> u128 {
    key.rotate_left(1) ^ xxh3_128_with_seed(column, key as u64)
}
