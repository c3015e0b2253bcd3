//! The query inside a profile, which may be raw, in CDATA or escaped, and the way back to its place there.

use crate::xml::text::{Reference, reference};

/// A stretch of the query's element, with its offset in the profile. Comments are left out.
pub enum Stretch<'a> {
    Text(&'a str, usize),
    CData(&'a str, usize),
}

pub struct QueryText {
    pub text: String,
    /// From this offset of the query on, it continues at that offset of the profile.
    shifts: Vec<(usize, usize)>,
}

impl QueryText {
    /// `start` is the offset to blame for an empty query.
    pub fn join(stretches: &[Stretch], start: usize) -> Self {
        let is_raw = stretches.iter().any(|stretch| matches!(stretch, Stretch::Text(text, _) if text.contains('<')));
        let mut query = Self { text: String::new(), shifts: vec![(0, start)] };
        for stretch in stretches {
            match *stretch {
                Stretch::Text(text, offset) if !is_raw => query.push_escaped(text, offset),
                Stretch::Text(text, offset) | Stretch::CData(text, offset) => query.push(text, offset),
            }
        }
        query
    }

    fn push(&mut self, text: &str, offset: usize) {
        self.shifts.push((self.text.len(), offset));
        self.text.push_str(text);
    }

    fn push_escaped(&mut self, text: &str, offset: usize) {
        let mut done = 0;
        for (at, _) in text.match_indices('&') {
            if let Some((Reference::Character(character), length)) = reference(&text[at..]) {
                self.push(&text[done..at], offset + done);
                self.text.push(character);
                done = at + length;
            }
        }
        self.push(&text[done..], offset + done);
    }

    pub fn offset_in_profile(&self, offset: usize) -> usize {
        let (here, there) = self.shifts[self.shifts.partition_point(|&(here, _)| here <= offset) - 1];
        there + offset - here
    }
}
