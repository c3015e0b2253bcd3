//! The texts, numbers and sets that a query writes out, and that another query of its shape may write otherwise.

use std::ops::Range;

use super::shape::{Constant, ConstantId};

/// How a literal is written, and what it must be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    Text,
    /// A pattern's content without quotes.
    BareText,
    /// A text in `date(…)` that reads as one.
    Date,
    Number,
    Latitude,
    Longitude,
    Set,
    Regex,
    Search,
}

/// A literal that decides nothing but one constant: not the shape, nor how the rest of the query is read.
#[derive(Clone, Debug)]
pub struct Blank {
    pub place: Range<usize>,
    pub literal: Literal,
    pub constant: ConstantId,
}

/// A literal that was read from the start of some text.
pub struct Filling {
    pub constant: Constant,
    pub length: usize,
}

impl Blank {
    /// Another number could run together with a word before it, as in `NOT-1`.
    pub fn stands_apart(&self, text: &str) -> bool {
        let is_number = matches!(self.literal, Literal::Number | Literal::Latitude | Literal::Longitude);
        !is_number || text[..self.place.start].ends_with([' ', '\t', '\n', '(', '[', ',', '=', '<', '>'])
    }
}
