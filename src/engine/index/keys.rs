//! An atom's constant as bytes, so that one hash table serves texts, numbers and places alike.

use std::ops::Deref;

use smallvec::SmallVec;

/// With its length and variant it takes 32 bytes, and has room for a circle's three numbers.
const LONGEST_INLINE: usize = 30;

/// Up to three numbers.
pub type Key = SmallVec<[u8; 24]>;

/// Most need no allocation.
pub enum StoredKey {
    Short { length: u8, bytes: [u8; LONGEST_INLINE] },
    Long(Box<[u8]>),
}

impl From<&[u8]> for StoredKey {
    fn from(key: &[u8]) -> Self {
        let mut bytes = [0; LONGEST_INLINE];
        let Some(room) = bytes.get_mut(..key.len()) else { return Self::Long(key.into()) };
        room.copy_from_slice(key);
        Self::Short { length: key.len() as u8, bytes }
    }
}

impl Deref for StoredKey {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Short { length, bytes } => &bytes[..usize::from(*length)],
            Self::Long(bytes) => bytes,
        }
    }
}

pub fn key_of_numbers(numbers: impl IntoIterator<Item = f64>) -> Key {
    let mut key = Key::new();
    for number in numbers {
        key.extend_from_slice(&number.to_le_bytes());
    }
    key
}

/// One of the numbers that a key was made of, or 0 if it has fewer.
pub fn number_in(key: &[u8], index: usize) -> f64 {
    let (numbers, _) = key.as_chunks();
    numbers.get(index).map_or(0.0, |&bytes| f64::from_le_bytes(bytes))
}
