//! Many substrings sought at once, with cheap additions and removals, which Aho-Corasick does not allow.
//!
//! Needles are known here by their length and their *gram*: their first few bytes. That says which slices of a text
//! could be one, and the probes' hash table says which are. A position in a text costs a look-up for each width of
//! gram in use, however many needles there are. A long needle is sought by its *stem* first, so its full length is
//! tried only where the text has that much of it.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::profile::shape::TextTest;

/// Only so many bytes of a needle are indexed, which bounds the work at each position of a text.
pub const LONGEST_NEEDLE: usize = 256;
/// A shorter needle is its own stem.
const LONGEST_STEM: usize = 32;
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

/// A set of lengths from 1 to [`LONGEST_STEM`], as bits. It gives them from the shortest up.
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

/// The stems with one gram.
#[derive(Default)]
struct Bucket {
    count: u32,
    /// It may still have the length of a stem that was removed.
    lengths: Lengths,
}

pub struct Needles {
    test: TextTest,
    by_gram: HashMap<Gram, Bucket>,
    /// How many stems there are of each length, from 1.
    count_by_length: [u32; LONGEST_STEM],
    /// By stem: how many needles there are of each greater length.
    longer: HashMap<Box<[u8]>, BTreeMap<usize, u32>>,
}

/// The part of a text that a needle of this length would be, if the text is long enough.
pub fn part_for(test: TextTest, text: &[u8], length: usize) -> Option<&[u8]> {
    match test {
        TextTest::EndsWith => text.get(text.len().checked_sub(length)?..),
        TextTest::StartsWith | TextTest::Contains | TextTest::HasWords => text.get(..length),
    }
}

impl Needles {
    pub fn new(test: TextTest) -> Self {
        Self { test, by_gram: HashMap::default(), count_by_length: [0; LONGEST_STEM], longer: HashMap::default() }
    }

    pub fn add(&mut self, needle: &[u8]) {
        let stem = self.stem(needle);
        self.count_by_length[stem.len() - 1] += 1;

        let bucket = self.by_gram.entry(Gram::of(stem)).or_default();
        bucket.count += 1;
        bucket.lengths.insert(stem.len());

        if needle.len() > stem.len() {
            *self.longer.entry(stem.into()).or_default().entry(needle.len()).or_default() += 1;
        }
    }

    pub fn remove(&mut self, needle: &[u8]) {
        let stem = self.stem(needle);
        self.count_by_length[stem.len() - 1] -= 1;

        let bucket = self.by_gram.entry(Gram::of(stem)).or_default();
        bucket.count -= 1;
        if bucket.count == 0 {
            self.by_gram.remove(&Gram::of(stem));
        }

        if let Some(counts) = self.longer.get_mut(stem)
            && let Some(count) = counts.get_mut(&needle.len())
        {
            *count -= 1;
            counts.retain(|_, count| *count > 0);
            if counts.is_empty() {
                self.longer.remove(stem);
            }
        }
    }

    fn stem<'n>(&self, needle: &'n [u8]) -> &'n [u8] {
        part_for(self.test, needle, LONGEST_STEM).unwrap_or(needle)
    }

    /// Visits each slice of the text that could be a needle which passes the test.
    pub fn visit_candidates(&self, text: &[u8], mut visitor: impl FnMut(&[u8])) {
        match self.test {
            TextTest::StartsWith | TextTest::EndsWith => {
                for length in self.lengths_within(text) {
                    self.visit_with_stem(text, length, &mut visitor);
                }
            }
            TextTest::Contains | TextTest::HasWords => self.visit_substrings(text, visitor),
        }
    }

    /// Visits the text's stem of this length, and what the longer needles with that stem would be.
    #[inline]
    fn visit_with_stem(&self, text: &[u8], length: usize, visitor: &mut impl FnMut(&[u8])) {
        let Some(stem) = part_for(self.test, text, length) else { return };
        visitor(stem);

        if length == LONGEST_STEM
            && let Some(counts) = self.longer.get(stem)
        {
            counts.keys().map_while(|&length| part_for(self.test, text, length)).for_each(visitor);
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
                    self.visit_with_stem(&text[start..], length, &mut visitor);
                }
            }
        }
    }

    /// The lengths of the stems that fit in the text.
    fn lengths_within(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let counts = self.count_by_length.iter().take(text.len());
        (1..).zip(counts).filter(|&(_, &count)| count > 0).map(|(length, _)| length)
    }
}
