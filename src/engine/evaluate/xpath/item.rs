//! The nodes of XPath's data model, as ranges of the document. Content lists hold only elements, so attributes and
//! texts become items when a step asks for them.

use std::ops::Range;

use smallvec::SmallVec;

use crate::xml::tree::{DOCUMENT, NodeId, Tree};

/// An item's `not_before` while nothing has to precede its next step.
pub const UNBOUNDED: u32 = 0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Document,
    Element,
    Attribute,
    Text,
}

/// Items sort in document order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Item {
    pub(super) start: u32,
    pub(super) kind: Kind,
    pub(super) end: u32,
    /// The element that it is, or belongs to.
    pub node: NodeId,
    /// In an ordered twig, the offset before which its next step may not begin.
    pub(super) not_before: u32,
}

pub type Items = SmallVec<[Item; 4]>;

impl Item {
    pub(super) fn document(tree: &Tree) -> Self {
        Self { kind: Kind::Document, ..Self::element(tree, DOCUMENT) }
    }

    #[inline]
    pub(super) fn element(tree: &Tree, node: NodeId) -> Self {
        let element = tree.node(node);
        Self { start: element.start, kind: Kind::Element, end: element.end, node, not_before: UNBOUNDED }
    }

    /// An attribute's value or a text of this element.
    pub(super) fn leaf(kind: Kind, owner: NodeId, range: Range<u32>) -> Self {
        Self { start: range.start, kind, end: range.end, node: owner, not_before: UNBOUNDED }
    }

    pub fn is_leaf(self) -> bool {
        matches!(self.kind, Kind::Attribute | Kind::Text)
    }

    pub(super) fn range(self) -> Range<u32> {
        self.start..self.end
    }
}
