//! All that decides what a query's text means, besides that text.

use super::builder::{Builder, Namespace};
use super::limits::Limits;
use super::literal::{Filling, Literal};
use super::query::Query;
use super::{xmlql, xpath};
use crate::xml::Fault;

/// [`Setting::parse`], or a quicker way to the same result.
pub trait ReadQuery: Fn(Setting, &str) -> Result<Query, Fault> {}
impl<F: Fn(Setting, &str) -> Result<Query, Fault>> ReadQuery for F {}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Syntax {
    XmlQl,
    XPath { source: Option<String> },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Setting {
    pub syntax: Syntax,
    /// Those that `<Profile>` declares.
    pub namespaces: Vec<Namespace>,
}

impl Setting {
    /// For a query that stands in no profile.
    pub fn of_bare(text: &str) -> Self {
        let syntax = if xmlql::is_meant(text) { Syntax::XmlQl } else { Syntax::XPath { source: None } };
        Self { syntax, namespaces: Vec::new() }
    }

    pub fn parse(&self, text: &str, limits: Limits) -> Result<Query, Fault> {
        let builder = Builder::new(&self.namespaces, limits);
        match &self.syntax {
            Syntax::XmlQl => xmlql::parse(text, builder),
            Syntax::XPath { source } => xpath::parse(text, source.clone(), builder),
        }
    }

    /// `None` unless the text starts with a good literal of this kind.
    pub fn filling(&self, literal: Literal, text: &str) -> Option<Filling> {
        match self.syntax {
            Syntax::XmlQl => xmlql::filling(literal, text),
            Syntax::XPath { .. } => xpath::filling(literal, text),
        }
    }
}
