//! Many substrings sought at once, with cheap additions and removals, which Aho-Corasick does not allow.
//!
//! Needles are known here by their length and first bytes. That says which slices of a text could be one, and
//! the probe's hash table says which are.

use foldhash::HashMap;

use crate::profile::shape::TextTest;

/// Only so many bytes of a needle are indexed, which bounds the work at each position of a text.
pub const LONGEST_NEEDLE: usize = 32;
const GRAM: usize = 4;

#[derive(Default)]
pub struct Needles {
    /// By a needle's first bytes: how many there are, and their lengths as bits (perhaps bits too many).
    by_gram: HashMap<u64, (u32, u32)>,
    /// How many needles there are of each length, from 1.
    by_length: [u32; LONGEST_NEEDLE],
}

fn gram(bytes: &[u8]) -> u64 {
    bytes.iter().take(GRAM).fold(1, |gram, &byte| gram << 8 | u64::from(byte))
}

impl Needles {
    pub fn add(&mut self, needle: &[u8]) {
        let (count, lengths) = self.by_gram.entry(gram(needle)).or_default();
        *count += 1;
        *lengths |= 1 << (needle.len() - 1);
        self.by_length[needle.len() - 1] += 1;
    }

    pub fn remove(&mut self, needle: &[u8]) {
        self.by_length[needle.len() - 1] -= 1;
        let (count, _) = self.by_gram.entry(gram(needle)).or_default();
        *count -= 1;
        if *count == 0 {
            self.by_gram.remove(&gram(needle));
        }
    }

    pub fn candidates(&self, test: TextTest, text: &[u8], mut each: impl FnMut(&[u8])) {
        let lengths = (1..=LONGEST_NEEDLE.min(text.len())).filter(|length| self.by_length[length - 1] > 0);
        match test {
            TextTest::StartsWith => lengths.for_each(|length| each(&text[..length])),
            TextTest::EndsWith => lengths.for_each(|length| each(&text[text.len() - length..])),
            _ => {
                let widths = lengths.fold(0u32, |widths, length| widths | 1 << length.min(GRAM));
                for width in (1..=GRAM).filter(|width| widths & 1 << width != 0) {
                    for (start, window) in text.windows(width).enumerate() {
                        let mut lengths = self.by_gram.get(&gram(window)).map_or(0, |&(_, lengths)| lengths);
                        while lengths != 0 {
                            text.get(start..=start + lengths.trailing_zeros() as usize).into_iter().for_each(&mut each);
                            lengths &= lengths - 1;
                        }
                    }
                }
            }
        }
    }
}
