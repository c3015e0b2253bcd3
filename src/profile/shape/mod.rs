//! A query with its constants lifted out and its variables numbered. Queries of one shape form a group.
//!
//! ```text
//! WHERE <item><city>Oslo</><price>$p</></>, $p < 100 CONSTRUCT <offer>$p</>
//! WHERE <item><city>Rome</><price>$x</></>, $x < 80  CONSTRUCT <offer>$x</>
//! ```
//!
//! These two have one shape, with the constants `["Oslo", 100]` and `["Rome", 80]`. Slot 0 holds the `<item>` that
//! matched, and slot 1 the price. Names, sources and a template's text stay in the shape, so queries that differ in
//! those form groups of their own.
//!
//! Each occurrence of a variable in a pattern has its own slot. In `WHERE <a>$x</>, <b>$x</>`, slots 1 and 3 hold
//! `$x`, and [`Shape::first_slots`] is `[0, 1, 2, 1]`, which joins them.

mod constant;
mod operator;
mod pattern;
mod select;
mod slot_set;
mod xpath;

use serde::{Deserialize, Serialize};

pub use crate::xml::name_test::{Name, Qualifier};
pub use constant::{Constant, ConstantId};
pub use operator::{Comparison, Conversion, TextTest};
pub use pattern::{MOST_SLOTS, Origin, Outermost, Part, Path, Pattern, Presence, Slot};
pub use select::{
    Aggregate, Condition, Select, Skolem, SortKey, Template, TemplateAttribute, TemplateElement, TextOrValue, Value,
};
pub use slot_set::SlotSet;
pub use xpath::{Expression, Location, NodeTest, Step, XPath};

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
