//! The operators of both syntaxes. What they make of a text is in [`crate::profile::scalar`].

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::profile::regex::Case;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TextTest {
    Contains,
    StartsWith,
    EndsWith,
    HasWords,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Conversion {
    Lower,
    /// The form of a text that `mentions` reads. No query names it.
    Searchable,
    /// That in which the index seeks the literals of `matches`, perhaps after `lower`. No query names it either.
    Marked {
        after_lower: bool,
        case: Case,
    },
    Number,
    CommaNumber,
    /// XPath 1.0 knows no exponent and no plus sign.
    XPathNumber,
    Date,
}
