//! From content lists to fragments, for the rows that the pass triggered.
//!
//! It reads only the ranges that the pass kept. All work and all output are charged to the row's [`Meter`], so a row
//! gives either all its fragments or an [`Overrun`]. Most modules here add methods to [`Evaluation`].

mod bindings;
mod budget;
mod cell;
mod clues;
mod condition;
mod construct;
mod cost;
mod documents;
mod join;
mod mentions;
mod path;
mod pattern;
mod pieces;
mod regexes;
mod rules;
mod scalar;
mod shared;
mod table;
mod template;
mod value;
pub mod xpath;

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

pub use budget::{Budget, Meter, Overrun, Spent};
pub use clues::Clue;
pub use cost::Cost;
pub use documents::{DocumentId, Documents, Element};
pub use mentions::SearchableCache;
pub use path::{Start, all_elements};
pub use regexes::RegexCache;
pub use rules::{Order, Rules};
pub use shared::{FilledTemplates, Sharing};
pub use table::Table;

use super::fragment::Fragment;
use super::plan::Plan;
use crate::profile::shape::{Constant, ConstantId, Form, Select, Slot};
use crate::xml::tree::{NodeId, Tree};
use join::HashedTable;

/// One row's evaluation against the documents of one arrival.
pub struct Evaluation<'a, 'd> {
    pub documents: &'a Documents<'d>,
    pub plan: &'a Plan,
    pub constants: &'a [Constant],
    pub meter: Meter,
    pub clues: &'a [Clue<'a>],
    regexes: &'a RegexCache,
    searchables: &'a SearchableCache,
    /// The matches of outermost patterns that depend on no outer variable, by their anchor slots.
    tables: RefCell<HashMap<Slot, Rc<HashedTable>>>,
    /// The values of the aggregates that depend on no outer variable, by their queries' addresses.
    aggregates: RefCell<HashMap<*const Select, Option<f64>>>,
}

/// What the caller wants to know of a query.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// Only whether it has a result, so any one fragment is enough.
    Existence,
    Fragments,
}

/// What the caller knows that spares the outermost query work.
#[derive(Clone, Copy, Default)]
pub struct Hints<'a> {
    /// The only elements at which the plan's shortcut can match.
    pub anchors: Option<&'a [NodeId]>,
    pub sharing: Option<Sharing<'a>>,
}

impl<'a, 'd> Evaluation<'a, 'd> {
    pub fn new(
        documents: &'a Documents<'d>,
        plan: &'a Plan,
        constants: &'a [Constant],
        meter: Meter,
        regexes: &'a RegexCache,
        searchables: &'a SearchableCache,
    ) -> Self {
        Self {
            documents,
            plan,
            constants,
            meter,
            clues: &[],
            regexes,
            searchables,
            tables: RefCell::default(),
            aggregates: RefCell::default(),
        }
    }

    pub fn fragments(&self, wanted: Wanted, hints: Hints) -> Result<Vec<Fragment>, Overrun> {
        match &self.plan.shape.form {
            Form::XmlQl(select) => self.xmlql_fragments(select, wanted, hints),
            Form::XPath(xpath) => self.xpath_fragments(xpath, wanted),
        }
    }

    pub fn tree(&self, document: DocumentId) -> &'a Tree<'d> {
        self.documents.tree(document)
    }

    pub fn constant(&self, id: ConstantId) -> &'a Constant {
        &self.constants[id as usize]
    }

    /// The slot of the first occurrence of this slot's variable. Slots that share one are joined.
    pub fn first_slot(&self, slot: Slot) -> Slot {
        self.plan.shape.first_slots[slot as usize]
    }

    /// How many cells a binding has.
    fn width(&self) -> usize {
        self.plan.shape.first_slots.len()
    }
}
