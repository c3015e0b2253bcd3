//! The one form to which both syntaxes compile. A *twig* is a tree of steps, which is a group's FSM, with a *need*:
//! what must hold at those steps for a member to match.
//!
//! The steps reach every element that the evaluator can ask for, and the need is true of every document that gives a
//! result. Where the need also *implies* a result, the twig is *exact*. Otherwise each triggered row costs an
//! evaluation. A twig is about as large as its query.
//!
//! `//info[event='Flood']/headline` is exact. With `not(…)` around its predicate it would have the same steps, but
//! need only a headline, and be inexact.
//!
//! ```text
//! steps                    need
//! any source
//! └─ //info                all of:
//!    ├─ /event               its value equals constant 0
//!    └─ /headline            it is there
//! ```

mod from_xmlql;
mod from_xpath;
mod need;
mod ordered;
mod shortcut;
mod steps;

pub use need::{Check, Field, Need, Test};
pub use ordered::{OrderedName, ordered_names};
pub use shortcut::{Pivot, Shortcut};
pub use steps::{Edge, NecessaryTest, Twig};

use crate::profile::shape::{Form, Shape};

impl Twig {
    pub fn of(shape: &Shape) -> Self {
        match &shape.form {
            Form::XmlQl(select) => from_xmlql::compile(select, &shape.first_slots),
            Form::XPath(xpath) => from_xpath::compile(xpath),
        }
    }
}
