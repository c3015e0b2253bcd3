//! An XML-QL query with its conditions, values and templates, each of which can hold a query again.

use serde::{Deserialize, Serialize};

use super::constant::ConstantId;
use super::operator::{Comparison, Conversion, TextTest};
use super::pattern::{Outermost, Slot};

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
    /// The queries in braces at its end, which see its variables.
    pub blocks: Vec<Select>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SortKey {
    pub value: Value,
    pub descending: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Condition {
    Compare(Comparison, Value, Value),
    In(Value, ConstantId),
    Text(TextTest, Value, Value),
    Matches(Value, ConstantId),
    /// The values that are searched as one text, and the search.
    Mentions(Vec<Value>, ConstantId),
    /// An area, a latitude and a longitude.
    Covers(Box<[Value; 3]>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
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
    pub name: TextOrValue,
    /// With the namespace declarations that the element needs.
    pub attributes: Vec<TemplateAttribute>,
    pub skolem: Option<Skolem>,
    pub children: Vec<Template>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TemplateAttribute {
    pub name: String,
    pub value: TextOrValue,
}

/// `ID=F(…)`. Elements that agree in it are merged.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Skolem {
    pub function: String,
    pub arguments: Vec<Value>,
}

/// A name or an attribute's value in a template.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum TextOrValue {
    Text(String),
    Value(Value),
}
