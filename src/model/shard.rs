//! Virtual partitions of the subscribers, and a shard's share of them. The schema calls a partition `slice`.

use std::fmt;
use std::str::FromStr;

use super::ids::{Id, SubscriberId};

/// Stored rows depend on it, and on [`Partition::of`].
const PARTITIONS: i64 = 1 << 16;
const MOST_SHARDS: i64 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, sqlx::Type)]
#[sqlx(transparent)]
pub struct Partition(i64);

impl Partition {
    pub fn of(subscriber: SubscriberId) -> Self {
        let hash = xxhash_rust::xxh3::xxh3_64(&subscriber.number().to_le_bytes());
        Self((hash % PARTITIONS as u64) as i64)
    }

    pub fn number(self) -> i64 {
        self.0
    }
}

/// Those from `low` up to, but without, `high`.
#[derive(Clone, Copy, Debug, PartialEq, sqlx::FromRow)]
pub struct Partitions {
    pub low: Partition,
    pub high: Partition,
}

impl Partitions {
    pub const ALL: Self = Self { low: Partition(0), high: Partition(PARTITIONS) };

    pub fn contains(self, partition: Partition) -> bool {
        self.low <= partition && partition < self.high
    }

    /// What is left on either side of an overlapping range.
    pub fn without(self, other: Self) -> impl Iterator<Item = Self> {
        let below = Self { low: self.low, high: other.low };
        let above = Self { low: other.high, high: self.high };
        [below, above].into_iter().filter(|rest| rest.low < rest.high)
    }
}

/// `I/N`, with I from 1.
#[derive(Clone, Copy, Debug, PartialEq, sqlx::FromRow)]
pub struct Shard {
    #[sqlx(rename = "shard")]
    pub index: i64,
    #[sqlx(rename = "shards")]
    pub count: i64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Every shard of so many.
    pub fn all_of(count: i64) -> impl Iterator<Item = Self> {
        (1..=count).map(move |index| Self { index, count })
    }

    pub fn partitions(self) -> Partitions {
        let end_of = |index: i64| Partition(index * PARTITIONS / self.count);
        Partitions { low: end_of(self.index - 1), high: end_of(self.index) }
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let (index, count) = numbers.ok_or("write I/N, such as 1/2")?;
        if !(1..=MOST_SHARDS).contains(&count) {
            return Err(format!("N must be from 1 to {MOST_SHARDS}"));
        }
        if !(1..=count).contains(&index) {
            return Err(format!("I counts from 1 and cannot be above N, so it must be from 1 to {count}"));
        }
        Ok(Self { index, count })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn partition_of(subscriber: i64) -> i64 {
        Partition::of(SubscriberId::from_number(subscriber)).0
    }

    #[test]
    fn shards_cover_every_partition_once() {
        for count in [1, 2, 3, 7, 1024] {
            let ranges = Shard::all_of(count).map(Shard::partitions);
            let all: Vec<_> = ranges.flat_map(|range| range.low.0..range.high.0).collect();
            assert_eq!(all, (0..PARTITIONS).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_million_profiles_spread_evenly_over_eight_shards() {
        // Ten profiles each, under ids as regular as a bulk import's.
        let mut sizes = [0; 8];
        for number in 0..100_000 {
            sizes[(partition_of((1 << 57) + number) * 8 / PARTITIONS) as usize] += 10;
        }
        assert!(sizes.iter().all(|&size| size < 125_000 * 105 / 100), "{sizes:?}");
    }

    #[test]
    fn the_stored_hash_does_not_change() {
        assert_eq!([1, 2, 1 << 57].map(partition_of), [31022, 57923, 20764]);
    }
}
