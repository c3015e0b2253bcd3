//! The content lists that one arrival's rows are evaluated on, and which of them stands for which source.

use foldhash::HashMap;

use crate::xml::tree::{NodeId, Tree};

/// One of an arrival's documents. It has 16 bits, so that a cell fits in eight bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DocumentId(u16);

impl DocumentId {
    pub const ARRIVING: Self = Self(0);
}

/// An element of one of the documents.
#[derive(Clone, Copy)]
pub struct Element {
    pub document: DocumentId,
    pub node: NodeId,
}

pub struct Documents<'d> {
    /// By [`DocumentId`].
    trees: Vec<Tree<'d>>,
    /// The other sources that were read.
    others: HashMap<&'d str, DocumentId>,
    /// The arriving document's source. Without one, it stands for every source that is not among the others.
    source: Option<&'d str>,
}

impl<'d> Documents<'d> {
    pub fn new(arriving: Tree<'d>, source: Option<&'d str>) -> Self {
        Self { trees: vec![arriving], others: HashMap::default(), source }
    }

    /// Whether this other source is still missing, and an id is left for it.
    pub fn can_add(&self, source: &str) -> bool {
        self.trees.len() <= usize::from(u16::MAX) && !self.others.contains_key(source)
    }

    pub fn add(&mut self, source: &'d str, tree: Tree<'d>) {
        self.others.insert(source, DocumentId(self.trees.len() as u16));
        self.trees.push(tree);
    }

    #[inline]
    pub fn tree(&self, DocumentId(index): DocumentId) -> &Tree<'d> {
        &self.trees[usize::from(index)]
    }

    /// The document that a query reads for this source, or for any.
    pub fn of(&self, source: Option<&str>) -> Option<DocumentId> {
        let Some(name) = source else { return Some(DocumentId::ARRIVING) };
        if self.source == source {
            return Some(DocumentId::ARRIVING);
        }

        match self.others.get(name) {
            Some(&other) => Some(other),
            None if self.source.is_none() => Some(DocumentId::ARRIVING),
            None => None,
        }
    }

    /// The size of the arriving document and of those of these sources, together.
    pub fn bytes_read(&self, sources: &[String]) -> usize {
        let mut bytes = self.tree(DocumentId::ARRIVING).text.len();
        for source in sources {
            if let Some(&other) = self.others.get(source.as_str()) {
                bytes += self.tree(other).text.len();
            }
        }
        bytes
    }
}
