//! What a variable is bound to: a place in a document, in eight bytes. Its text is read only when needed.

use super::documents::{DocumentId, Element};
use crate::xml::tree::{DOCUMENT, NodeId};

/// Cells sort in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    pub node: NodeId,
    pub part: CellPart,
    pub document: DocumentId,
}

const _: () = assert!(size_of::<Cell>() == 8);

impl Cell {
    /// What a slot holds before it is bound.
    pub const BLANK: Self = Self { node: DOCUMENT, part: CellPart::MISSING, document: DocumentId::ARRIVING };

    pub fn of(element: Element, part: CellPart) -> Self {
        Self { node: element.node, part, document: element.document }
    }
}

/// One of the constants below, or else an attribute. A tag has far fewer attributes than would reach the constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CellPart(u16);

impl CellPart {
    pub const CONTENT: Self = Self(u16::MAX - 4);
    pub const ELEMENT: Self = Self(u16::MAX - 3);
    pub const TAG: Self = Self(u16::MAX - 2);
    pub const INDEX: Self = Self(u16::MAX - 1);
    /// No value. It sorts at the element that lacks it.
    pub const MISSING: Self = Self(u16::MAX);

    /// The attribute at this position in its tag.
    pub fn attribute(position: usize) -> Self {
        Self(position as u16)
    }

    pub fn attribute_position(self) -> usize {
        self.0.into()
    }
}
