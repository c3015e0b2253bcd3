//! A map between 32-bit values that takes 16 bytes, and no allocation while, as mostly, it has one entry or none.
//!
//! A few entries are a list, and many are a hash table, so no operation costs more than a short search.

use std::hash::Hash;

use foldhash::HashMap;
use thin_vec::{ThinVec, thin_vec};

/// Up to here a search through the list is as quick as hashing, and a walk over it quicker.
const LONGEST_LIST: usize = 48;

#[derive(Clone, Copy)]
pub struct Pair<K, V> {
    key: K,
    value: V,
}

#[derive(Default)]
pub enum Pairs<K, V> {
    #[default]
    Empty,
    One(Pair<K, V>),
    Few(ThinVec<Pair<K, V>>),
    Many(Box<HashMap<K, V>>),
}

impl<K, V> Pairs<K, V> {
    /// The list, if it lies elsewhere in memory and so is worth prefetching.
    #[inline]
    pub fn spilled(&self) -> Option<&ThinVec<Pair<K, V>>> {
        if let Self::Few(list) = self { Some(list) } else { None }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> Pairs<K, V> {
    /// The entries, unless there are so many that they are hashed.
    #[inline]
    fn listed(&self) -> &[Pair<K, V>] {
        match self {
            Self::One(only) => std::slice::from_ref(only),
            Self::Few(list) => list,
            Self::Empty | Self::Many(_) => &[],
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    pub fn len(&self) -> usize {
        if let Self::Many(table) = self { table.len() } else { self.listed().len() }
    }

    #[inline]
    pub fn get(&self, key: K) -> Option<V> {
        match self {
            Self::Many(table) => table.get(&key).copied(),
            _ => self.listed().iter().find(|pair| pair.key == key).map(|pair| pair.value),
        }
    }

    /// Visits each entry. An iterator would have to ask at every step which form the map has.
    #[inline(always)]
    pub fn visit(&self, mut visitor: impl FnMut(K, V)) {
        if let Self::Many(table) = self {
            for (&key, &value) in table.iter() {
                visitor(key, value);
            }
        } else {
            for pair in self.listed() {
                visitor(pair.key, pair.value);
            }
        }
    }

    pub fn insert(&mut self, key: K, value: V) {
        let new = Pair { key, value };
        match self {
            Self::Empty => *self = Self::One(new),
            Self::One(only) if only.key == key => only.value = value,
            Self::One(only) => *self = Self::Few(thin_vec![*only, new]),
            Self::Few(list) => match list.iter().position(|pair| pair.key == key) {
                Some(known) => list[known].value = value,
                None if list.len() < LONGEST_LIST => list.push(new),
                None => {
                    let table = list.iter().chain([&new]).map(|pair| (pair.key, pair.value)).collect();
                    *self = Self::Many(Box::new(table));
                }
            },
            Self::Many(table) => {
                table.insert(key, value);
            }
        }
    }

    pub fn remove(&mut self, key: K) {
        match self {
            Self::One(only) if only.key == key => *self = Self::Empty,
            Self::Empty | Self::One(_) => {}
            Self::Few(list) => {
                list.retain(|pair| pair.key != key);
                if let [only] = list[..] {
                    *self = Self::One(only);
                }
            }
            Self::Many(table) => {
                table.remove(&key);
                // Only at half the length, so that a map at the limit does not change form again and again.
                if table.len() <= LONGEST_LIST / 2 {
                    *self = Self::Few(table.drain().map(|(key, value)| Pair { key, value }).collect());
                } else if table.len() < table.capacity() / 4 {
                    table.shrink_to_fit();
                }
            }
        }
    }
}
