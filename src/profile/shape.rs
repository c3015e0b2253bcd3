//! A query with its constants lifted out and its variables numbered. Queries of one shape form a group.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

pub use crate::xml::name_test::{Name, Qualifier};

/// A column of a binding. Each occurrence of a variable in a pattern has its own, and so has each outermost match.
pub type Slot = u8;
/// Sets of slots are kept as the bits of a `u128`.
pub const MOST_SLOTS: usize = 128;
pub type ConstantId = u32;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constant {
    Text(String),
    Number(f64),
    Set(Vec<Constant>),
}

impl Constant {
    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn number(&self) -> f64 {
        if let Self::Number(number) = self { *number } else { f64::NAN }
    }

    pub fn members(&self) -> &[Constant] {
        if let Self::Set(members) = self { members } else { std::slice::from_ref(self) }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shape {
    pub form: Form,
    /// For each slot, that of its variable's first occurrence. Slots that share one are joined.
    pub first_slots: Vec<Slot>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Form {
    XmlQl(Select),
    XPath(XPath),
}

/// One XML-QL query, outermost or nested.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Select {
    pub ordered: bool,
    /// A pattern comes after the one that binds its `IN $variable`.
    pub patterns: Vec<Outermost>,
    pub conditions: Vec<Condition>,
    pub order_by: Vec<SortKey>,
    pub limit: Option<ConstantId>,
    pub key: Vec<Slot>,
    pub template: Option<Template>,
    pub blocks: Vec<Select>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SortKey {
    pub value: Value,
    pub descending: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outermost {
    pub pattern: Pattern,
    pub origin: Origin,
    /// Holds the matched element, for document order.
    pub anchor: Slot,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    /// The arriving document, from whichever source.
    Any,
    Source(String),
    Variable(Slot),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pattern {
    pub presence: Presence,
    pub path: Path,
    pub equals: Vec<(Part, ConstantId)>,
    pub binds: Vec<(Part, Slot)>,
    pub children: Vec<Pattern>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Presence {
    Required,
    Optional,
    Absent,
}

/// A part of an element that a pattern tests or binds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Part {
    Content,
    Element,
    Tag,
    Index,
    Attribute(Name),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Path {
    Name(Name),
    Any,
    /// Names joined by dots: any run of them may be one element's name. Only the first may have a prefix.
    Dotted(Name),
    Sequence(Vec<Path>),
    Choice(Vec<Path>),
    Repeat {
        path: Box<Path>,
        optional: bool,
        many: bool,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Condition {
    Compare(Comparison, Value, Value),
    In(Value, ConstantId),
    Text(TextTest, Value, Value),
    Matches(Value, ConstantId),
    /// An area, a latitude and a longitude.
    Covers(Box<[Value; 3]>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TextTest {
    Contains,
    StartsWith,
    EndsWith,
    HasWords,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Value {
    Variable(Slot),
    Text(ConstantId),
    Number(ConstantId),
    Convert(Conversion, Box<Value>),
    /// A point, a latitude and a longitude.
    Distance(Box<[Value; 3]>),
    /// `count` has no value to aggregate.
    Aggregate(Aggregate, Option<Box<Value>>, Box<Select>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Conversion {
    Lower,
    Number,
    CommaNumber,
    /// XPath 1.0 knows no exponent and no plus sign.
    XPathNumber,
    Date,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Aggregate {
    Count,
    Min,
    Max,
    Sum,
    Average,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Template {
    Text(String),
    Variable(Slot),
    Computed(Value),
    Query(Box<Select>),
    Element(Box<TemplateElement>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TemplateElement {
    pub name: Filler,
    /// With the namespace declarations that the element needs.
    pub attributes: Vec<(String, Filler)>,
    pub skolem: Option<(String, Vec<Value>)>,
    pub children: Vec<Template>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Filler {
    Literal(String),
    Value(Value),
}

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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    /// Whether `//` comes before it.
    pub descend: bool,
    pub test: NodeTest,
    pub predicates: Vec<Expression>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum NodeTest {
    Element(Option<Name>),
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
