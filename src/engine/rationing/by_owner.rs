//! The second turn. An owner's share is first divided equally among their rows, so the cheaper ones finish. The others
//! then have what is left, one after another. So an owner costs at most twice their share.

use foldhash::HashMap;

use super::{Built, SMALL_RATION, build_within};
use crate::engine::evaluate::{Cost, Overrun, Wanted};
use crate::engine::fragment_builder::FragmentBuilder;
use crate::engine::ids::RowId;
use crate::engine::index::Index;
use crate::engine::pass::Triggered;

/// Once so much is spent, no further owner is begun. This bounds the memory, and the time until results are stored.
const STINT: Cost = Cost { steps: 10_000_000, bytes: 8 << 20 };

#[derive(Clone)]
pub struct Owner {
    pub profiles: Vec<u64>,
    /// Their share, as so many times one profile's budget.
    pub work_budgets: u64,
    pub output_budgets: u64,
}

struct Turn<'t, 'a, 'd> {
    builder: &'t mut FragmentBuilder<'a, 'd>,
    triggered: &'t HashMap<RowId, Triggered<'t>>,
    wanted: Wanted,
    /// What no larger ration would change. A further owner of such a row pays nothing.
    settled: HashMap<RowId, Built>,
    stint: Cost,
}

/// Tells `found` what came of each triggered profile, and gives the owners that are put off. `budget` is one profile's.
pub fn evaluate_by_owner<'o>(
    index: &Index,
    builder: &mut FragmentBuilder,
    triggered: &HashMap<RowId, Triggered>,
    wanted: Wanted,
    budget: Cost,
    owners: &'o [Owner],
    mut found: impl FnMut(&FragmentBuilder, RowId, u64, Built),
) -> &'o [Owner] {
    let mut turn = Turn { builder, triggered, wanted, settled: HashMap::default(), stint: STINT };
    for (done, owner) in owners.iter().enumerate() {
        if turn.stint.is_used_up() {
            return &owners[done..];
        }
        let row_of = |&profile: &u64| Some((profile, index.row_of(profile).filter(|row| triggered.contains_key(row))?));
        let profiles: Vec<_> = owner.profiles.iter().filter_map(row_of).collect();
        let share = Cost {
            steps: budget.steps.saturating_mul(owner.work_budgets),
            bytes: budget.bytes.saturating_mul(owner.output_budgets),
        };
        turn.serve(profiles.iter().map(|&(_, row)| row), share);

        for (profile, row) in profiles {
            found(turn.builder, row, profile, turn.settled.get(&row).cloned().unwrap_or(Err(Overrun::Share)));
        }
    }
    &[]
}

impl Turn<'_, '_, '_> {
    fn serve(&mut self, rows: impl Iterator<Item = RowId>, share: Cost) {
        let mut seen = foldhash::HashSet::default();
        let rows: Vec<_> = rows.filter(|row| !self.settled.contains_key(row) && seen.insert(*row)).collect();
        // A lone row has its own budget, which may count the documents that it joins too.
        if let [only] = rows[..] {
            self.try_row(only, share.at_least(self.own_budget(only)));
            return;
        }

        let equal_part = (share / rows.len().max(1)).at_least(SMALL_RATION);
        let mut left = share;
        for &row in &rows {
            let cost = self.try_row(row, equal_part);
            if self.settled.get(&row).is_some_and(Result::is_ok) {
                left -= cost;
            }
        }
        for row in rows {
            let has_more_now = left.steps > equal_part.steps || left.bytes > equal_part.bytes;
            if !self.settled.contains_key(&row) && has_more_now {
                left -= self.try_row(row, left);
            }
        }
    }

    fn own_budget(&self, row: RowId) -> Cost {
        self.builder.budget_of(self.triggered[&row].row)
    }

    fn try_row(&mut self, id: RowId, ration: Cost) -> Cost {
        let (built, spent) = build_within(self.builder, self.triggered[&id], self.wanted, ration);
        if !matches!(built, Err(Overrun::Share)) {
            self.settled.insert(id, built);
        }
        self.stint -= spent.cost;
        spent.cost
    }
}
