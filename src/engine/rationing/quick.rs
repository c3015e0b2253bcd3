//! The first turn. Its cost is at most a small ration for each triggered profile, and two pools for them all.
//!
//! Rows draw on the first pool as they come, which is all that most documents need. If it runs dry, the second is
//! divided among the groups that went without. So a few costly rows cannot take what ordinary ones need.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::{Built, SMALL_RATION, build_within};
use crate::engine::evaluate::{Cost, Overrun, Spent, Wanted};
use crate::engine::fragment_builder::FragmentBuilder;
use crate::engine::ids::GroupId;
use crate::engine::pass::Triggered;

const FIRST_POOL: Cost = Cost { steps: 2_000_000, bytes: 4 << 20 };
const SECOND_POOL: Cost = Cost { steps: 6_000_000, bytes: 16 << 20 };
/// What one row may draw, besides enough to read and copy the document once.
const DRAW: Cost = Cost { steps: 50_000, bytes: 64 << 10 };
const BYTES_READ_PER_STEP: u64 = 4;

pub struct Rations<'a> {
    wanted: Wanted,
    draw: Cost,
    pool: Cost,
    went_without: BTreeMap<GroupId, Vec<Triggered<'a>>>,
}

impl<'a> Rations<'a> {
    pub fn new(document_bytes: usize, wanted: Wanted) -> Self {
        let bytes = document_bytes as u64;
        let draw = DRAW + Cost { steps: bytes / BYTES_READ_PER_STEP, bytes };
        Self { wanted, draw, pool: FIRST_POOL, went_without: BTreeMap::new() }
    }

    /// `None` if it gets another try in [`Self::finish`].
    #[inline]
    pub fn build(
        &mut self,
        builder: &mut FragmentBuilder,
        triggered: Triggered<'a>,
        put_off_before: &HashSet<u64>,
    ) -> Option<Built> {
        if !put_off_before.is_empty() && triggered.row.profiles.iter().all(|profile| put_off_before.contains(profile)) {
            return Some(self.draw_on_pool(builder, triggered, Cost::default()));
        }
        let is_dry = self.pool.is_used_up();
        let built = self.draw_on_pool(builder, triggered, if is_dry { Cost::default() } else { self.draw });
        if is_dry && matches!(built, Err(Overrun::Share)) {
            self.went_without.entry(triggered.row.group).or_default().push(triggered);
            return None;
        }
        Some(built)
    }

    /// Each group's part follows its number of profiles. What one leaves goes to those after it.
    pub fn finish(mut self, builder: &mut FragmentBuilder, mut found: impl FnMut(&FragmentBuilder, Triggered, Built)) {
        let profiles_in = |rows: &[Triggered]| rows.iter().map(|triggered| triggered.row.profiles.len()).sum::<usize>();
        let groups = std::mem::take(&mut self.went_without);
        let mut profiles_left: usize = groups.values().map(|rows| profiles_in(rows)).sum();
        let mut left = SECOND_POOL;

        for rows in groups.into_values() {
            let profiles = profiles_in(&rows);
            self.pool = left * profiles / profiles_left;
            left -= self.pool;
            profiles_left -= profiles;
            for triggered in rows {
                let built = self.draw_on_pool(builder, triggered, self.draw.at_most(self.pool));
                found(builder, triggered, built);
            }
            left += self.pool;
        }
    }

    #[inline]
    fn draw_on_pool(&mut self, builder: &mut FragmentBuilder, triggered: Triggered, draw: Cost) -> Built {
        let own = SMALL_RATION * triggered.row.profiles.len();
        let (built, Spent { cost, reused_bytes }) = build_within(builder, triggered, self.wanted, own + draw);
        // A fragment that another row has built takes no more memory.
        self.pool -= cost - own - Cost { steps: 0, bytes: reused_bytes };
        built
    }
}
