//! Reads XPath into a shape and its constants.
//!
//! A query that is accepted is an absolute path that only goes down; the rest of XPath 1.0 is refused by name. Paths
//! and predicates hold each other, so one [`Reader`] descends through both.

mod expression;
pub(super) mod grammar;
mod literals;
mod location;

use super::builder::{Builder, Level};
use super::query::Query;
use super::shape::{Form, Location, NodeTest, XPath};
use super::syntax::{fault, next};
use crate::xml::Fault;
use grammar::{Rule, unsupported};
pub use literals::filling;

struct Reader<'p> {
    builder: Builder<'p>,
}

pub fn parse(text: &str, source: Option<String>, builder: Builder) -> Result<Query, Fault> {
    let mut parts = grammar::parse(text)?.peekable();
    let ordered = parts.next_if(|part| part.as_rule() == Rule::ordered).is_some();
    let whole = next(&mut parts)?;
    let after = next(&mut parts)?;

    let mut reader = Reader { builder };
    if whole.as_rule() == Rule::call {
        // What is wrong with the call itself is said first.
        reader.call(whole.clone())?;
        return Err(fault(&whole, "an XPath profile must select nodes; put this test in a predicate, as in //item[…]"));
    }

    let mut path = reader.location(whole, Level::Outermost)?;
    if after.as_rule() == Rule::operator {
        return Err(unsupported(&after));
    }
    make_absolute(&mut path);

    let form = Form::XPath(XPath { ordered, source, path });
    Ok(reader.builder.finish(text, form, Vec::new()))
}

/// `item/title` is read as `//item/title`, and `./item` as `/./item`.
fn make_absolute(path: &mut Location) {
    if path.absolute {
        return;
    }
    path.absolute = true;

    let first = &mut path.steps[0];
    if !matches!(first.test, NodeTest::Itself) {
        first.descend = true;
    }
}
