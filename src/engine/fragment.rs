//! One result of a query, and what makes two of them the same.
//!
//! A fragment's digest costs a parse of it, so that is worked out on first use, and shared by its clones.

use std::fmt;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::xml::fragment::digest;

/// A piece of XML that stands alone. Clones share their text.
#[derive(Clone)]
pub struct Fragment {
    shared: Arc<Shared>,
    origins: Origins,
}

/// Where the elements that gave a result start in the arriving document, in no order and perhaps with repeats.
pub(super) type Origins = SmallVec<[u32; 4]>;

struct Shared {
    xml: String,
    key: Option<u128>,
    digest: OnceLock<u128>,
}

/// A query's results, in order. Rows with the same results share one list.
pub(crate) type Fragments = Arc<[Fragment]>;

impl Fragment {
    pub(crate) fn new(xml: String, key: Option<u128>) -> Self {
        Self { shared: Arc::new(Shared { xml, key, digest: OnceLock::new() }), origins: Origins::new() }
    }

    /// Equal results are one fragment, which has the origins of them all.
    pub(crate) fn origins(&self) -> &[u32] {
        &self.origins
    }

    pub(super) fn add_origins(&mut self, origins: &[u32]) {
        self.origins.extend_from_slice(origins);
    }

    /// The XML: an element, text, or a mix of them.
    pub fn as_str(&self) -> &str {
        &self.shared.xml
    }

    pub(super) fn is_empty(&self) -> bool {
        self.as_str().is_empty()
    }

    /// The hash of its `KEY`, if the query has one and each of its variables had a value.
    pub(crate) fn key(&self) -> Option<u128> {
        self.shared.key
    }

    /// Equal for fragments whose expanded names, attributes and normalised text are.
    pub(crate) fn digest(&self) -> u128 {
        *self.shared.digest.get_or_init(|| digest(&self.shared.xml))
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
pub(super) struct HashesSeen {
    first_few: SmallVec<[u128; 8]>,
    /// Each with the number of those that came before it.
    others: HashMap<u128, usize>,
}

impl HashesSeen {
    /// Whether it is new.
    pub fn insert(&mut self, hash: u128) -> bool {
        if self.position(hash).is_some() {
            return false;
        }
        if self.first_few.len() < self.first_few.inline_size() {
            self.first_few.push(hash);
        } else {
            self.others.insert(hash, self.first_few.len() + self.others.len());
        }
        true
    }

    /// How many others were inserted before it.
    pub fn position(&self, hash: u128) -> Option<usize> {
        self.first_few.iter().position(|&known| known == hash).or_else(|| self.others.get(&hash).copied())
    }
}

/// Keeps the first of each key, and the first of equal fragments.
pub(crate) fn distinct<'a>(fragments: impl Iterator<Item = &'a Fragment>) -> Fragments {
    let mut keys = HashesSeen::default();
    let mut digests = HashesSeen::default();

    let mut kept: Vec<Fragment> = Vec::new();
    for fragment in fragments {
        let has_new_key = fragment.key().is_none_or(|key| keys.insert(key));
        if has_new_key && digests.insert(fragment.digest()) {
            kept.push(fragment.clone());
        } else if let Some(equal) = digests.position(fragment.digest()) {
            kept[equal].add_origins(fragment.origins());
        }
    }
    kept.into()
}
