//! A map between 32-bit numbers that costs 16 bytes when, as mostly, it has one entry or none.

use foldhash::HashMap;
use thin_vec::{ThinVec, thin_vec};

/// Up to here a search through the list is as quick as hashing, and a walk over it quicker.
const LONGEST_LIST: usize = 48;

#[derive(Default)]
pub enum Pairs {
    #[default]
    Empty,
    One([(u32, u32); 1]),
    Few(ThinVec<(u32, u32)>),
    Many(Box<HashMap<u32, u32>>),
}

impl Pairs {
    /// The entries, unless there are so many that they are hashed.
    #[inline]
    fn listed(&self) -> &[(u32, u32)] {
        match self {
            Self::One(one) => one,
            Self::Few(few) => few,
            _ => &[],
        }
    }

    /// The part that lies elsewhere in memory, and is worth fetching ahead.
    #[inline]
    pub fn spilled(&self) -> Option<&ThinVec<(u32, u32)>> {
        if let Self::Few(few) = self { Some(few) } else { None }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    /// Whether it is cheaper to look this many keys up than to walk over the entries.
    #[inline]
    pub fn prefers_lookups(&self, keys: usize) -> bool {
        matches!(self, Self::Many(many) if many.len() > 2 * keys)
    }

    #[inline]
    pub fn get(&self, key: u32) -> Option<u32> {
        match self {
            Self::Many(many) => many.get(&key).copied(),
            _ => self.listed().iter().find(|pair| pair.0 == key).map(|pair| pair.1),
        }
    }

    #[inline]
    pub fn for_each(&self, mut each: impl FnMut(u32, u32)) {
        match self {
            Self::Many(many) => many.iter().for_each(|(&key, &value)| each(key, value)),
            _ => self.listed().iter().for_each(|&(key, value)| each(key, value)),
        }
    }

    pub fn insert(&mut self, key: u32, value: u32) {
        match self {
            Self::Empty => *self = Self::One([(key, value)]),
            Self::One([one]) if one.0 == key => one.1 = value,
            Self::One([one]) => *self = Self::Few(thin_vec![*one, (key, value)]),
            Self::Few(few) => match few.iter().position(|pair| pair.0 == key) {
                Some(known) => few[known].1 = value,
                None if few.len() < LONGEST_LIST => few.push((key, value)),
                None => *self = Self::Many(Box::new(few.iter().copied().chain([(key, value)]).collect())),
            },
            Self::Many(many) => _ = many.insert(key, value),
        }
    }

    pub fn remove(&mut self, key: u32) {
        match self {
            Self::One([one]) if one.0 == key => *self = Self::Empty,
            Self::Empty | Self::One(_) => {}
            Self::Few(few) => {
                few.retain(|pair| pair.0 != key);
                if let [one] = few[..] {
                    *self = Self::One([one]);
                }
            }
            Self::Many(many) => {
                many.remove(&key);
                if many.len() <= LONGEST_LIST / 2 {
                    *self = Self::Few(many.drain().collect());
                } else if many.len() < many.capacity() / 4 {
                    many.shrink_to_fit();
                }
            }
        }
    }
}
