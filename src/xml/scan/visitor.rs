//! What a scan reports. Text is not reported: it is the range between a start tag and its end tag.

use crate::xml::scopes::{NamespaceId, ScopeId, Scopes};
use crate::xml::tag::Attribute;

/// Its offsets are in the document's body.
pub struct StartTag<'a, 'd> {
    /// As written, with its prefix.
    pub name: &'d str,
    pub namespace: NamespaceId,
    pub scope: ScopeId,
    /// Without the namespace declarations.
    pub attributes: &'a [Attribute<'d>],
    /// The offset of the `<`.
    pub start: usize,
    /// The offset just past the `>`.
    pub content_start: usize,
}

pub trait Visitor<'d> {
    fn start(&mut self, tag: &StartTag<'_, 'd>, scopes: &Scopes<'d>);

    /// `content_end` is the offset of the end tag, and `end` is just past it.
    fn end(&mut self, content_end: usize, end: usize);
}

/// For a scan that only checks.
impl<'d> Visitor<'d> for () {
    fn start(&mut self, _: &StartTag<'_, 'd>, _: &Scopes<'d>) {}

    fn end(&mut self, _: usize, _: usize) {}
}
