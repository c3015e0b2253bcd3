//! An atom's constant as bytes, so that one hash table serves texts, numbers and places alike.

use smallvec::SmallVec;

/// Most keys need no allocation.
pub type Key = SmallVec<[u8; 16]>;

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
