//! The record of what was repaired in one document.
//!
//! Every repair goes through [`Repairs::make`], so none is silent, and strict reading refuses each of them. Only the
//! first of each kind is worded and kept: a million bare `&`s cost one message and a count.

use super::error::{DocumentError, Fault};

pub struct Repairs {
    are_allowed: bool,
    made: Vec<Repair>,
}

struct Repair {
    /// What was done. Repairs with one remedy are of one kind.
    remedy: &'static str,
    first: Fault,
    more: usize,
}

impl Repairs {
    pub fn allowed() -> Self {
        Self { are_allowed: true, made: Vec::new() }
    }

    pub fn forbidden() -> Self {
        Self { are_allowed: false, made: Vec::new() }
    }

    pub fn are_allowed(&self) -> bool {
        self.are_allowed
    }

    /// Notes a repair, or fails with its cause where none may be made.
    pub fn make(&mut self, offset: usize, remedy: &'static str, cause: impl FnOnce() -> String) -> Result<(), Fault> {
        if !self.are_allowed {
            return Err(Fault::new(offset, cause()));
        }

        match self.made.iter_mut().find(|repair| repair.remedy == remedy) {
            Some(repair) => repair.more += 1,
            None => self.made.push(Repair { remedy, first: Fault::new(offset, cause()), more: 0 }),
        }
        Ok(())
    }

    /// One line for each kind of repair, with its first place in `text`.
    pub fn into_warnings(self, text: &str) -> Vec<String> {
        self.into_warnings_by(|fault| fault.locate(text))
    }

    pub fn into_warnings_by(self, locate: impl Fn(Fault) -> DocumentError) -> Vec<String> {
        self.made.into_iter().map(|repair| repair.into_warning(&locate)).collect()
    }
}

impl Repair {
    fn into_warning(self, locate: impl Fn(Fault) -> DocumentError) -> String {
        let cause = locate(self.first);
        let remedy = self.remedy;
        match self.more {
            0 => format!("{cause}; {remedy}"),
            more => format!("{cause}; {remedy} ({more} more like it)"),
        }
    }
}
