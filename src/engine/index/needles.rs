//! Many substrings sought at once, with cheap additions and removals, which Aho-Corasick does not allow.
//!
//! Needles are known here by their length and their *gram*: their first few bytes. That says which slices of a text
//! could be one, and the probes' hash table says which are. A position in a text costs a look-up for each width of
//! gram in use, however many needles there are.

use foldhash::HashMap;

use crate::profile::shape::TextTest;

/// Only so many bytes of a needle are indexed, which bounds the work at each position of a text.
pub const LONGEST_NEEDLE: usize = 32;
/// A shorter needle is its own gram.
const WIDEST_GRAM: usize = 4;

/// A gram's bytes, after a 1 that tells the widths apart.
#[derive(PartialEq, Eq, Hash)]
struct Gram(u64);

impl Gram {
    fn of(bytes: &[u8]) -> Self {
        Self(bytes.iter().take(WIDEST_GRAM).fold(1, |gram, &byte| (gram << 8) | u64::from(byte)))
    }
}

/// A set of lengths from 1 to [`LONGEST_NEEDLE`], as bits. It gives them from the shortest up.
#[derive(Clone, Copy, Default)]
struct Lengths(u32);

impl Lengths {
    fn insert(&mut self, length: usize) {
        self.0 |= 1 << (length - 1);
    }
}

impl Iterator for Lengths {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let shortest = self.0.trailing_zeros() as usize + 1;
        self.0 &= self.0 - 1;
        Some(shortest)
    }
}

/// The needles with one gram.
#[derive(Default)]
struct Bucket {
    count: u32,
    /// It may still have the length of a needle that was removed.
    lengths: Lengths,
}

#[derive(Default)]
pub struct Needles {
    by_gram: HashMap<Gram, Bucket>,
    /// How many needles there are of each length, from 1.
    count_by_length: [u32; LONGEST_NEEDLE],
}

impl Needles {
    pub fn add(&mut self, needle: &[u8]) {
        self.count_by_length[needle.len() - 1] += 1;

        let bucket = self.by_gram.entry(Gram::of(needle)).or_default();
        bucket.count += 1;
        bucket.lengths.insert(needle.len());
    }

    pub fn remove(&mut self, needle: &[u8]) {
        self.count_by_length[needle.len() - 1] -= 1;

        let bucket = self.by_gram.entry(Gram::of(needle)).or_default();
        bucket.count -= 1;
        if bucket.count == 0 {
            self.by_gram.remove(&Gram::of(needle));
        }
    }

    /// Visits each slice of the text that could be a needle which passes the test.
    pub fn visit_candidates(&self, test: TextTest, text: &[u8], mut visitor: impl FnMut(&[u8])) {
        match test {
            TextTest::StartsWith => {
                for length in self.lengths_within(text) {
                    visitor(&text[..length]);
                }
            }
            TextTest::EndsWith => {
                for length in self.lengths_within(text) {
                    visitor(&text[text.len() - length..]);
                }
            }
            TextTest::Contains | TextTest::HasWords => self.visit_substrings(text, visitor),
        }
    }

    fn visit_substrings(&self, text: &[u8], mut visitor: impl FnMut(&[u8])) {
        let mut gram_widths = Lengths::default();
        for length in self.lengths_within(text) {
            gram_widths.insert(length.min(WIDEST_GRAM));
        }

        for width in gram_widths {
            for (start, window) in text.windows(width).enumerate() {
                let Some(bucket) = self.by_gram.get(&Gram::of(window)) else { continue };
                for length in bucket.lengths {
                    if let Some(candidate) = text.get(start..start + length) {
                        visitor(candidate);
                    }
                }
            }
        }
    }

    /// The lengths of the needles that fit in the text.
    fn lengths_within(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let counts = self.count_by_length.iter().take(text.len());
        (1..).zip(counts).filter(|&(_, &count)| count > 0).map(|(length, _)| length)
    }
}
