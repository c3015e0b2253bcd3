//! The constants that are lifted out of a query. Its shape says of which kind each one is.

use serde::{Deserialize, Serialize};

use crate::profile::search::Search;

/// An index into a query's constants.
pub type ConstantId = u32;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constant {
    Text(String),
    Number(f64),
    Set(Vec<Constant>),
    Search(Box<Search>),
}

impl Constant {
    /// Empty for another kind.
    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    /// NaN for another kind.
    pub fn number(&self) -> f64 {
        if let Self::Number(number) = self { *number } else { f64::NAN }
    }

    /// `None` for another kind.
    pub fn search(&self) -> Option<&Search> {
        if let Self::Search(search) = self { Some(search) } else { None }
    }

    /// A constant that is no set is its own only member.
    pub fn members(&self) -> &[Constant] {
        if let Self::Set(members) = self { members } else { std::slice::from_ref(self) }
    }
}
