//! An XPath query. It has no variables, and so no slots.

use serde::{Deserialize, Serialize};

use super::constant::ConstantId;
use super::operator::{Comparison, TextTest};
use crate::xml::name_test::Name;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct XPath {
    pub ordered: bool,
    pub source: Option<String>,
    pub path: Location,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Location {
    pub absolute: bool,
    pub steps: Vec<Step>,
}

impl Location {
    /// Its steps, less the `./` that it may start with.
    pub fn downward(&self) -> &[Step] {
        let is_idle =
            |step: &&Step| matches!(step.test, NodeTest::Itself) && !step.descend && step.predicates.is_empty();
        let idle_steps = self.steps.iter().take_while(is_idle).count();
        &self.steps[idle_steps..]
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    /// Whether `//` comes before it.
    pub descend: bool,
    pub test: NodeTest,
    pub predicates: Vec<Expression>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum NodeTest {
    /// `None` is `*`.
    Element(Option<Name>),
    /// `None` is `@*`.
    Attribute(Option<Name>),
    Text,
    Itself,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Expression {
    Path(Location),
    Text(ConstantId),
    Number(ConstantId),
    Position,
    Last,
    Compare(Comparison, Box<[Expression; 2]>),
    Search(TextTest, Box<[Expression; 2]>),
    All(Vec<Expression>),
    Any(Vec<Expression>),
    Not(Box<Expression>),
}
