//! `mentions` under one binding.
//!
//! A text is made searchable once for all the rows of an arrival. Each is charged as if it had done that itself, so
//! whether a profile is stopped does not depend on the others.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::Evaluation;
use super::budget::{Meter, Overrun};
use super::cell::{Cell, CellPart};
use super::scalar::Scalar;
use super::table::Binding;
use crate::profile::search::{Search, Term, searchable};
use crate::profile::shape::Value;
use crate::xml::text::{Spaces, with_blocks_apart};

/// Nested elements repeat their text, so the cache could outgrow the document. It is emptied at this size.
const MOST_BYTES: usize = 32 << 20;
/// About what an entry takes besides its text.
const ENTRY_BYTES: usize = 64;
/// Making a text searchable is charged as reading it so many more times.
const READS_PER_FOLD: usize = 3;

/// The searchable texts of one arrival.
#[derive(Default)]
pub struct SearchableCache {
    folded: RefCell<Folded>,
}

#[derive(Default)]
struct Folded {
    by_cell: HashMap<Cell, Entry>,
    bytes: usize,
}

struct Entry {
    text: Rc<str>,
    /// What it cost.
    steps: usize,
}

impl Folded {
    fn insert(&mut self, cell: Cell, entry: Entry) {
        if self.bytes > MOST_BYTES {
            *self = Self::default();
        }
        self.bytes += ENTRY_BYTES + entry.text.len();
        self.by_cell.insert(cell, entry);
    }
}

/// The values that are searched together.
pub struct Searched<'m> {
    texts: SmallVec<[Rc<str>; 4]>,
    meter: &'m Meter,
}

impl Searched<'_> {
    pub fn has(&self, term: &Term) -> Result<bool, Overrun> {
        for text in &self.texts {
            self.meter.read(text.len())?;
            if text.contains(term.needle()) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Evaluation<'_, '_> {
    pub(super) fn mentions(&self, values: &[Value], search: &Search, binding: Binding) -> Result<bool, Overrun> {
        let searched = self.searched(values, binding)?;
        search.is_met(|term| searched.has(term))
    }

    pub fn searched(&self, values: &[Value], binding: Binding) -> Result<Searched<'_>, Overrun> {
        let mut texts = SmallVec::new();
        for value in values {
            texts.push(match value {
                Value::Variable(slot) => self.searchable_cell(binding[*slot])?,
                _ => self.fold(self.value(value, binding)?)?,
            });
        }
        Ok(Searched { texts, meter: &self.meter })
    }

    fn searchable_cell(&self, cell: Cell) -> Result<Rc<str>, Overrun> {
        let mut folded = self.searchables.folded.borrow_mut();
        if let Some(known) = folded.by_cell.get(&cell) {
            self.meter.work(known.steps)?;
            return Ok(Rc::clone(&known.text));
        }

        let spent_before = self.meter.steps_spent();
        let text = self.fold(self.spaced_value(cell)?)?;
        let steps = (self.meter.steps_spent() - spent_before) as usize;
        folded.insert(cell, Entry { text: Rc::clone(&text), steps });
        Ok(text)
    }

    fn spaced_value(&self, cell: Cell) -> Result<Scalar<'_>, Overrun> {
        if matches!(cell.part, CellPart::CONTENT | CellPart::ELEMENT)
            && let Cow::Owned(spaced) = with_blocks_apart(self.tree(cell.document).content(cell.node))
        {
            self.meter.read(spaced.len())?;
            return Ok(Scalar::Text(Spaces::Plain.value_of(&spaced).into_owned().into()));
        }
        self.cell_value(cell)
    }

    /// A missing value has no words.
    fn fold(&self, value: Scalar) -> Result<Rc<str>, Overrun> {
        let text = value.text().unwrap_or_default();
        self.meter.read(text.len().saturating_mul(READS_PER_FOLD))?;
        Ok(searchable(&text).into())
    }
}
