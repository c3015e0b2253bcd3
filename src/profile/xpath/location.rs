//! Location paths. The grammar gives their slashes, node tests and predicates in a row, and steps are made of them.

use super::Reader;
use super::grammar::{Pair, Rule, unsupported};
use crate::profile::builder::Level;
use crate::profile::shape::{Location, Name, NodeTest, Step};
use crate::profile::syntax::first_child;
use crate::xml::Fault;

impl Reader<'_> {
    pub(super) fn location(&mut self, path: Pair, level: Level) -> Result<Location, Fault> {
        self.builder.enter(&path)?;
        let absolute = path.as_str().starts_with('/');

        let mut steps: Vec<Step> = Vec::new();
        let mut descend = false;
        for part in path.into_inner() {
            match part.as_rule() {
                Rule::root => {}
                Rule::descend => descend = true,
                Rule::expression => {
                    self.builder.note_condition(&part, level);
                    let predicate = self.expression(part)?;
                    if let Some(step) = steps.last_mut() {
                        step.predicates.push(predicate);
                    }
                }
                _ => {
                    let test = self.node_test(&part)?;
                    self.builder.count_step(&part)?;
                    steps.push(Step { descend, test, predicates: Vec::new() });
                    descend = false;
                }
            }
        }

        self.builder.leave();
        Ok(Location { absolute, steps })
    }

    fn node_test(&self, pair: &Pair) -> Result<NodeTest, Fault> {
        match pair.as_rule() {
            Rule::plain_name | Rule::name | Rule::any => Ok(NodeTest::Element(self.name(pair)?)),
            Rule::attribute => Ok(NodeTest::Attribute(self.name(&first_child(pair.clone())?)?)),
            Rule::itself => Ok(NodeTest::Itself),
            Rule::node_test if pair.as_str().starts_with("text") => Ok(NodeTest::Text),
            _ => Err(unsupported(pair)),
        }
    }

    /// `None` stands for any name.
    #[inline]
    fn name(&self, pair: &Pair) -> Result<Option<Name>, Fault> {
        match pair.as_str() {
            "*" | "*:*" => Ok(None),
            written if written.ends_with('*') => Err(unsupported(pair)),
            written => self.builder.name(written, pair).map(Some),
        }
    }
}
