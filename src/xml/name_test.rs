//! A name as someone asks for it, which may fit several of the names that documents write.
//!
//! `*:title` fits both `title` and `dc:title`. Whether a name fits depends on the document, so the tree decides that.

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
    /// In any namespace, or in none.
    Any,
    /// The prefix as the document writes it.
    Prefix(Box<str>),
    /// In the namespace with this URI, under any prefix.
    Namespace(Box<str>),
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let local = &self.local;
        match &self.qualifier {
            Qualifier::Plain => f.write_str(local),
            Qualifier::Any => write!(f, "*:{local}"),
            Qualifier::Prefix(prefix) => write!(f, "{prefix}:{local}"),
            Qualifier::Namespace(uri) => write!(f, "{{{uri}}}{local}"),
        }
    }
}
