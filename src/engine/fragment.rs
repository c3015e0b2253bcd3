//! One result of a query.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::xml::fragment::digest;

/// A piece of XML that stands alone. Clones share their text.
#[derive(Clone)]
pub struct Fragment(Arc<Inner>);

struct Inner {
    xml: String,
    key: Option<u128>,
    digest: OnceLock<u128>,
}

impl Fragment {
    pub(crate) fn new(xml: String, key: Option<u128>) -> Self {
        Self(Arc::new(Inner { xml, key, digest: OnceLock::new() }))
    }

    /// The XML: an element, text, or a mix of them.
    pub fn as_str(&self) -> &str {
        &self.0.xml
    }

    /// The hash of its `KEY`, if the query has one and each of its variables had a value.
    pub(crate) fn key(&self) -> Option<u128> {
        self.0.key
    }

    /// Equal for fragments whose expanded names, attributes and normalised text are.
    pub(crate) fn digest(&self) -> u128 {
        *self.0.digest.get_or_init(|| digest(&self.0.xml))
    }

    /// What makes it the same item in another version of a document.
    pub(crate) fn identity(&self) -> u128 {
        self.key().unwrap_or_else(|| self.digest())
    }
}

impl fmt::Display for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// A set of hashes that needs no allocation while it is small.
#[derive(Default)]
pub(crate) struct Seen {
    few: smallvec::SmallVec<[u128; 8]>,
    many: foldhash::HashSet<u128>,
}

impl Seen {
    /// Whether it is new.
    pub fn insert(&mut self, hash: u128) -> bool {
        if self.few.contains(&hash) {
            false
        } else if self.few.len() < self.few.inline_size() {
            self.few.push(hash);
            true
        } else {
            self.many.insert(hash)
        }
    }
}

/// Keeps the first of each key, and the first of equal fragments.
pub(crate) fn distinct<'a>(fragments: impl Iterator<Item = &'a Fragment>) -> Arc<[Fragment]> {
    let (mut keys, mut digests) = (Seen::default(), Seen::default());
    fragments
        .filter(|fragment| fragment.key().is_none_or(|key| keys.insert(key)) && digests.insert(fragment.digest()))
        .cloned()
        .collect()
}
