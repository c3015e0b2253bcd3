//! One thread's compiled regular expressions. The index keeps only their text, and each is compiled on first use.
//!
//! The cache is emptied when it outgrows its bound. A search is charged for its worst case, cached or not.

use std::cell::RefCell;

use foldhash::HashMap;

use super::budget::{Meter, Overrun};
use crate::profile::regex::Regex;

const MOST_BYTES: usize = 64 << 20;
/// Searching one byte at this many of an expression's positions is charged as reading it once.
const POSITIONS_PER_READ: usize = 2;
/// Compiling is charged so much beforehand, and then by the size of what it made.
const STEPS_TO_COMPILE: usize = 15_000;
const BYTES_COMPILED_PER_STEP: usize = 2;

#[derive(Default)]
pub struct RegexCache {
    compiled: RefCell<Compiled>,
}

#[derive(Default)]
struct Compiled {
    /// `None` for one that does not compile.
    by_source: HashMap<String, Option<Regex>>,
    bytes: usize,
}

impl RegexCache {
    pub fn is_match(&self, source: &str, text: &str, meter: &Meter) -> Result<bool, Overrun> {
        let mut compiled = self.compiled.borrow_mut();
        let Some(regex) = compiled.get_or_compile(source, meter)? else { return Ok(false) };

        let reads = regex.positions.div_ceil(POSITIONS_PER_READ);
        meter.read(text.len().saturating_mul(reads))?;
        Ok(regex.is_match(text))
    }
}

impl Compiled {
    fn get_or_compile(&mut self, source: &str, meter: &Meter) -> Result<Option<&Regex>, Overrun> {
        if !self.by_source.contains_key(source) {
            meter.allow_overhead(STEPS_TO_COMPILE)?;
            if self.bytes > MOST_BYTES {
                *self = Self::default();
            }
            let regex = Regex::new(source).ok();
            let bytes = regex.as_ref().map_or(0, Regex::bytes);
            self.bytes += bytes;
            self.by_source.insert(source.to_owned(), regex);
            meter.add_overhead(bytes / BYTES_COMPILED_PER_STEP);
        }
        Ok(self.by_source[source].as_ref())
    }
}
