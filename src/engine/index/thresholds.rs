//! The constants that one probe compares a number with. A search costs one descent of a B-tree, and what it finds.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included, Unbounded};

use super::keys::number_in;
use crate::engine::ids::FactId;
use crate::profile::shape::Comparison;

#[derive(Default)]
pub struct Thresholds {
    by_rank: BTreeMap<i64, FactId>,
}

impl Thresholds {
    pub fn add(&mut self, key: &[u8], fact: FactId) {
        self.by_rank.insert(rank(number_in(key, 0)), fact);
    }

    pub fn remove(&mut self, key: &[u8]) {
        self.by_rank.remove(&rank(number_in(key, 0)));
    }

    /// The fact of each threshold with which the number compares so.
    #[inline]
    pub fn passed_by(&self, number: f64, comparison: Comparison) -> impl Iterator<Item = FactId> {
        let rank = rank(number);
        let passed = match comparison {
            Comparison::Greater => (Unbounded, Excluded(rank)),
            Comparison::GreaterOrEqual => (Unbounded, Included(rank)),
            Comparison::Less => (Excluded(rank), Unbounded),
            _ => (Included(rank), Unbounded),
        };
        self.by_rank.range(passed).map(|(_, &fact)| fact)
    }
}

/// An integer that sorts as the number does. It is what [`f64::total_cmp`] compares, worked out once for each key.
fn rank(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
