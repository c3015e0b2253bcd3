//! Virtual partitions, and a shard's share of them.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

/// The number of virtual partitions. Stored rows depend on it, and on [`slice_of`].
pub const SLICES: i64 = 1 << 16;
const MOST_SHARDS: i64 = 1024;

pub fn slice_of(subscriber: i64) -> i64 {
    (xxhash_rust::xxh3::xxh3_64(&subscriber.to_le_bytes()) % SLICES as u64) as i64
}

/// `I/N`, with I from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shard {
    pub index: i64,
    pub count: i64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    pub fn slices(self) -> Range<i64> {
        (self.index - 1) * SLICES / self.count..self.index * SLICES / self.count
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers.ok_or("write I/N, such as 1/2")? {
            (_, count) if !(1..=MOST_SHARDS).contains(&count) => Err(format!("N must be from 1 to {MOST_SHARDS}")),
            (index, count) if !(1..=count).contains(&index) => {
                Err(format!("I counts from 1 and cannot be above N, so it must be from 1 to {count}"))
            }
            (index, count) => Ok(Self { index, count }),
        }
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

    #[test]
    fn shards_cover_every_slice_once() {
        for count in [1, 2, 3, 7, 1024] {
            let all: Vec<_> = (1..=count).flat_map(|index| Shard { index, count }.slices()).collect();
            assert_eq!(all, (0..SLICES).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_million_profiles_spread_evenly_over_eight_shards() {
        // Ten profiles each, under ids as regular as a bulk import's.
        let mut sizes = [0; 8];
        (0..100_000).for_each(|number| sizes[(slice_of((1 << 57) + number) * 8 / SLICES) as usize] += 10);
        assert!(sizes.iter().all(|&size| size < 125_000 * 105 / 100), "{sizes:?}");
    }

    #[test]
    fn the_stored_hash_does_not_change() {
        assert_eq!([1, 2, 1 << 57].map(slice_of), [31022, 57923, 20764]);
    }
}
