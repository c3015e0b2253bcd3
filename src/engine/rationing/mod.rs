//! Matching for many owners, none of whom may hold up the others.
//!
//! It takes two turns. In the first, every row gets a small ration, which nearly all need less than; the others are
//! *put off*. In the second, which may come much later, those get their owners' shares. A panic costs only its row.

mod by_owner;
mod quick;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use foldhash::HashSet;

pub use by_owner::Owner;
pub(super) use by_owner::evaluate_by_owner;
pub(super) use quick::Rations;

use super::evaluate::{Cost, Overrun, Spent, Wanted};
use super::fragment_builder::FragmentBuilder;
use super::ids::FragmentListId;
use super::pass::Triggered;

#[derive(Clone, Default)]
pub enum Rationing {
    /// Each profile has its whole budget.
    #[default]
    None,
    /// These profiles were put off lately, and get only their small rations.
    Quick { put_off_before: Arc<HashSet<u64>> },
    /// Only these owners' profiles are evaluated, in this order. After a while, the remaining owners are put off.
    ByOwner(Arc<[Owner]>),
}

/// What any profile may spend, whatever others have. A step takes from 5 to 35 nanoseconds.
const SMALL_RATION: Cost = Cost { steps: 5000, bytes: 4 << 10 };

type Built = Result<FragmentListId, Overrun>;

#[inline]
fn build_within(builder: &mut FragmentBuilder, triggered: Triggered, wanted: Wanted, ration: Cost) -> (Built, Spent) {
    builder.ration = ration;
    // The builder's caches take only finished values, so they are sound after a panic.
    let built = catch_unwind(AssertUnwindSafe(|| builder.build(triggered, wanted)));
    (built.unwrap_or(Err(Overrun::Fault)), std::mem::take(&mut builder.spent))
}
