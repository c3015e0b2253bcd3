//! The tree of every element, at the cost of one scan and one node for each.

use super::elements::{DOCUMENT, NodeId, Tree};
use crate::xml::document::Document;
use crate::xml::error::DocumentError;
use crate::xml::scan::{StartTag, Visitor, scan};
use crate::xml::scopes::Scopes;

impl<'d> Tree<'d> {
    /// Keeps every element, for explanations and outlines.
    pub fn whole(document: &'d Document) -> Result<Self, DocumentError> {
        let mut builder = Builder { tree: Self::new(document), open: vec![OpenNode { id: DOCUMENT, children: 0 }] };
        let mut scopes = Scopes::default();
        scan(document, &mut scopes, &mut builder)?;
        Ok(builder.tree.finish(scopes))
    }
}

struct Builder<'d> {
    tree: Tree<'d>,
    /// Never empty: the document stays open.
    open: Vec<OpenNode>,
}

struct OpenNode {
    id: NodeId,
    /// How many it has so far.
    children: u32,
}

impl<'d> Visitor<'d> for Builder<'d> {
    fn start(&mut self, tag: &StartTag<'_, 'd>, _: &Scopes<'d>) {
        let innermost = self.open.len() - 1;
        let parent = &mut self.open[innermost];

        let name = self.tree.name_id(tag);
        let id = self.tree.open(tag, name, parent.id, parent.children);
        parent.children += 1;
        self.open.push(OpenNode { id, children: 0 });
    }

    fn end(&mut self, content_end: usize, end: usize) {
        if let Some(node) = self.open.pop() {
            self.tree.close(node.id, content_end, end);
        }
    }
}
