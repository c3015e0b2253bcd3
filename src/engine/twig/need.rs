//! What a twig asks of a document. Constants are named by their ids, so one need serves all of a group's rows.

use smallvec::{SmallVec, smallvec};

use crate::engine::ids::StepId;
use crate::profile::shape::{Comparison, ConstantId, Conversion, Name, TextTest};

/// Something that holds at an element of some step. Its parts lie at that step or below it, each on its own.
#[derive(Debug)]
pub enum Need {
    Test(Test),
    /// Without parts, it holds at every element of the step.
    All(StepId, Vec<Need>),
    Any(StepId, Vec<Need>),
    /// The fields of these tests, taken as one text, meet their search. Each has the same [`Check::Mentions`].
    Together(StepId, Vec<Test>),
    /// True everywhere if this constant is the empty text.
    UnlessEmpty(ConstantId, Box<Need>),
    /// The elements of this step where it holds are noted for the group's view.
    Witness(StepId, Box<Need>),
}

impl Need {
    /// A test of a field as it is written.
    pub(super) fn test(step: StepId, field: Field, check: Check) -> Self {
        Self::Test(Test { step, field, conversion: None, check })
    }
}

/// An element of the step has a field that, once converted, passes the check.
#[derive(Clone, Debug)]
pub struct Test {
    pub step: StepId,
    pub field: Field,
    pub conversion: Option<Conversion>,
    pub check: Check,
}

/// What of an element is looked up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Value,
    /// Each text node directly inside it.
    Texts,
    Tag,
    /// `None` is any attribute.
    Attribute(Option<Name>),
}

#[derive(Clone, Debug)]
pub enum Check {
    Present,
    /// A text that is part of the shape.
    Literal(String),
    /// A text, a number, or one of a set's members.
    Equals(ConstantId),
    Threshold(Comparison, ConstantId),
    Text(TextTest, ConstantId),
    Mentions(ConstantId),
    /// A regular expression.
    Matches(ConstantId),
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

impl Check {
    pub fn constants(&self) -> SmallVec<[ConstantId; 3]> {
        match *self {
            Self::Present | Self::Literal(_) => SmallVec::new(),
            Self::Equals(only)
            | Self::Threshold(_, only)
            | Self::Text(_, only)
            | Self::Mentions(only)
            | Self::Matches(only) => smallvec![only],
            Self::Covers { lat, lon } => smallvec![lat, lon],
            Self::Near { lat, lon, km, .. } => smallvec![lat, lon, km],
        }
    }
}
