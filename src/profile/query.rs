//! A query as it is handed to the engine. It has passed every check, so adding it cannot fail.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;

use super::literal::Blank;
use super::shape::{Constant, Form, Shape};

/// A checked XML-QL or XPath query.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) shape: Arc<Shape>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) wording: Wording,
}

/// What the author wrote, for explanations. It is no part of the shape.
#[derive(Clone, Debug, Default)]
pub struct Wording {
    pub text: String,
    /// By slot.
    pub variables: Vec<Range<usize>>,
    /// The outermost WHERE's conditions, or the predicates of an XPath's own steps.
    pub conditions: Vec<Range<usize>>,
    /// In no set order.
    pub(super) blanks: Vec<Blank>,
}

impl Query {
    /// The sources that the query names, each once. A query that names none follows them all.
    pub fn sources(&self) -> Vec<&str> {
        let mut sources = Vec::new();
        match &self.shape.form {
            Form::XmlQl(select) => select.visit(&mut |select| sources.extend(select.named_sources())),
            Form::XPath(xpath) => sources.extend(xpath.source.as_deref()),
        }

        let mut seen = HashSet::default();
        sources.retain(|&source| seen.insert(source));
        sources
    }
}
