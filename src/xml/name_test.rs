//! A name as someone asks for it, which may fit several of the names that documents write.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Name {
    pub qualifier: Qualifier,
    pub local: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Qualifier {
    /// Without a prefix, or (for an element) in the root's namespace.
    Plain,
    Any,
    /// The prefix as the document writes it.
    Prefix(Box<str>),
    Namespace(Box<str>),
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.qualifier {
            Qualifier::Plain => Ok(()),
            Qualifier::Any => f.write_str("*:"),
            Qualifier::Prefix(prefix) => write!(f, "{prefix}:"),
            Qualifier::Namespace(uri) => write!(f, "{{{uri}}}"),
        }?;
        f.write_str(&self.local)
    }
}
