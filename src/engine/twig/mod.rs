//! The one form to which both syntaxes compile: a group's FSM, and what must hold in it for a member to match.
//!
//! Invariant: the steps reach every element that the evaluator can ask for, and the need is true of every
//! document that gives a result. Where the need also *implies* a result, the twig is exact.

mod from_xmlql;
mod from_xpath;
mod shortcut;

pub use shortcut::{Pivot, Shortcut};

use crate::profile::shape::{Comparison, ConstantId, Conversion, Form, Name, Shape, TextTest};

pub type StepId = usize;

#[derive(Debug, PartialEq)]
pub enum Edge {
    /// The document node of this source, or of any.
    Root(Option<String>),
    /// `None` is any name.
    Child(Option<Name>),
    Descendant(Option<Name>),
}

#[derive(Debug)]
pub struct Step {
    /// A root is its own parent.
    pub parent: StepId,
    pub edge: Edge,
}

/// What of an element is looked up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Value,
    /// Each text node directly inside it.
    Texts,
    Tag,
    Attribute(Option<Name>),
}

#[derive(Clone, Debug)]
pub enum Check {
    Present,
    Literal(String),
    /// A text, a number, or one of a set's members.
    Equals(ConstantId),
    Threshold(Comparison, ConstantId),
    Text(TextTest, ConstantId),
    Covers {
        lat: ConstantId,
        lon: ConstantId,
    },
    Near {
        lat: ConstantId,
        lon: ConstantId,
        comparison: Comparison,
        km: ConstantId,
    },
}

#[derive(Debug)]
pub struct Test {
    pub step: StepId,
    pub field: Field,
    pub conversion: Option<Conversion>,
    pub check: Check,
}

/// Something that holds at an element of some step. Its parts lie at that step or below it, each on its own.
#[derive(Debug)]
pub enum Need {
    Test(Test),
    All(StepId, Vec<Need>),
    Any(StepId, Vec<Need>),
    /// True everywhere if this constant is the empty text.
    UnlessEmpty(ConstantId, Box<Need>),
    /// The elements of this step where it holds are noted for the group's view.
    Witness(StepId, Box<Need>),
}

impl Need {
    fn test(step: StepId, field: Field, check: Check) -> Self {
        Self::Test(Test { step, field, conversion: None, check })
    }
}

#[derive(Debug)]
pub struct Twig {
    /// A step comes after its parent.
    pub steps: Vec<Step>,
    /// One for each source that triggers the query, at that source's root or below.
    pub needs: Vec<Need>,
    pub exact: bool,
    pub shortcut: Option<Shortcut>,
}

impl Twig {
    pub fn of(shape: &Shape) -> Self {
        let empty = Self { steps: Vec::with_capacity(16), needs: Vec::new(), exact: true, shortcut: None };
        match &shape.form {
            Form::XmlQl(select) => from_xmlql::compile(empty, select, &shape.first_slots),
            Form::XPath(xpath) => from_xpath::compile(empty, xpath),
        }
    }

    fn add(&mut self, parent: StepId, edge: Edge) -> StepId {
        self.steps.push(Step { parent, edge });
        self.steps.len() - 1
    }

    fn root(&mut self, source: Option<&str>) -> StepId {
        let known =
            self.steps.iter().position(|step| matches!(&step.edge, Edge::Root(name) if name.as_deref() == source));
        known.unwrap_or_else(|| self.add(self.steps.len(), Edge::Root(source.map(str::to_owned))))
    }

    pub fn is_root(&self, step: StepId) -> bool {
        self.steps[step].parent == step
    }

    /// The depth of the step's elements, if only child steps lead to it.
    pub fn fixed_depth(&self, step: StepId) -> Option<u32> {
        let mut path = std::iter::successors(Some(&self.steps[step]), |step| Some(&self.steps[step.parent]))
            .take_while(|step| !matches!(step.edge, Edge::Root(_)));
        path.try_fold(0, |depth, step| matches!(step.edge, Edge::Child(_)).then_some(depth + 1))
    }

    pub fn root_of(&self, mut step: StepId) -> StepId {
        while !self.is_root(step) {
            step = self.steps[step].parent;
        }
        step
    }
}
