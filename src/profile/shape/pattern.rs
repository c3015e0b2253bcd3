//! XML-QL's patterns: which elements must be there, and what is bound to them.

use serde::{Deserialize, Serialize};

use super::constant::ConstantId;
use crate::xml::name_test::Name;

/// A column of a binding. Each occurrence of a variable in a pattern has its own, and so has each outermost match.
pub type Slot = u8;
/// As many as a `SlotSet` has bits.
pub const MOST_SLOTS: usize = 128;

/// A pattern that stands directly in a WHERE.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outermost {
    pub pattern: Pattern,
    pub origin: Origin,
    /// Holds the matched element, for document order.
    pub anchor: Slot,
}

/// Where a pattern is looked for: what its `IN` names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    /// The arriving document, from whichever source.
    Any,
    Source(String),
    Variable(Slot),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pattern {
    pub presence: Presence,
    pub path: Path,
    pub equals: Vec<(Part, ConstantId)>,
    pub binds: Vec<(Part, Slot)>,
    pub children: Vec<Pattern>,
}

/// Whether `OPTIONAL` or `NOT` stands before a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Presence {
    Required,
    Optional,
    Absent,
}

/// A part of an element that a pattern tests or binds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Part {
    Content,
    Element,
    /// Its name.
    Tag,
    /// Its position among its siblings.
    Index,
    Attribute(Name),
}

/// The elements that lead from a pattern's parent to its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Path {
    Name(Name),
    Any,
    /// Names joined by dots: any run of them may be one element's name. Only the first may have a prefix.
    Dotted(Name),
    Sequence(Vec<Path>),
    Choice(Vec<Path>),
    /// `?` is optional, `+` is many, and `*` is both.
    Repeat {
        path: Box<Path>,
        optional: bool,
        many: bool,
    },
}
