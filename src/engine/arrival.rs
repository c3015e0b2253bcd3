//! What a caller hands in for matching. It only borrows documents, so it costs nothing to make.

use crate::xml::Document;

/// A document to match, with the documents of other sources that queries may join it with.
#[derive(Clone, Debug)]
pub struct Arrival<'d> {
    pub(super) document: &'d Document,
    pub(super) source: Option<&'d str>,
    others: Vec<OtherSource<'d>>,
}

/// The current version of a source other than the arriving document's.
#[derive(Clone, Copy, Debug)]
pub(super) struct OtherSource<'d> {
    pub name: &'d str,
    pub document: &'d Document,
}

impl<'d> Arrival<'d> {
    /// The document stands for every source that [`Arrival::with`] does not name.
    pub fn new(document: &'d Document) -> Self {
        Self { document, source: None, others: Vec::new() }
    }

    /// The document belongs to this source alone.
    #[must_use]
    pub fn from_source(self, source: &'d str) -> Self {
        Self { source: Some(source), ..self }
    }

    /// Gives another source's current version.
    #[must_use]
    pub fn with(mut self, source: &'d str, document: &'d Document) -> Self {
        self.others.push(OtherSource { name: source, document });
        self
    }

    pub(super) fn has_others(&self) -> bool {
        !self.others.is_empty()
    }

    /// The version last given for a source. The arriving document's own source has no other.
    pub(super) fn other(&self, source: &str) -> Option<OtherSource<'d>> {
        if self.source == Some(source) {
            return None;
        }
        self.others.iter().rfind(|other| other.name == source).copied()
    }
}
