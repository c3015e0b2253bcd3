//! From content lists to fragments, for the rows that the pass triggered. It never reads the document again.

pub mod bind;
mod budget;
mod construct;
mod path;
mod pieces;
pub mod table;
pub mod value;
pub mod xpath;

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use smallvec::SmallVec;

pub use budget::{Budget, Meter, Overrun};

use super::fragment::Fragment;
use super::ids::GroupId;
use super::plan::Plan;
use crate::profile::regex::Regex;
use crate::profile::shape::{Constant, Form, Origin, Select, Slot};
use crate::xml::tree::{NodeId, Tree};
use table::{Cell, Indexed};

/// Which of a run's documents.
pub type DocumentId = u16;

/// The content lists of one run. The first is the arriving document's.
pub struct Documents<'d> {
    pub contents: Vec<Tree<'d>>,
    /// The other sources that were read.
    pub others: HashMap<&'d str, DocumentId>,
    /// The arriving document's source. Without one, it stands for every source that is not among the others.
    pub source: Option<&'d str>,
}

impl Documents<'_> {
    pub fn of(&self, source: Option<&str>) -> Option<DocumentId> {
        match source {
            Some(name) if self.source != source => {
                self.others.get(name).copied().or(self.source.is_none().then_some(0))
            }
            _ => Some(0),
        }
    }

    fn of_origin(&self, origin: &Origin) -> Option<DocumentId> {
        self.of(if let Origin::Source(name) = origin { Some(name) } else { None })
    }
}

/// Fragments by group and by the cells that fill its template, so that members share them.
pub type Constructed = RefCell<HashMap<(GroupId, SmallVec<[Cell; 4]>), Fragment>>;

/// Compiled regular expressions, kept by a thread, and their size in bytes.
#[derive(Default)]
pub struct Regexes(RefCell<(HashMap<String, Option<Regex>>, usize)>);

/// One row's evaluation against one run's documents.
pub struct Evaluation<'a, 'd> {
    pub documents: &'a Documents<'d>,
    pub plan: &'a Plan,
    pub constants: &'a [Constant],
    pub meter: Meter,
    regexes: &'a Regexes,
    /// The matches of outermost patterns that depend on no outer variable, by their anchor slots.
    tables: RefCell<HashMap<Slot, Rc<Indexed>>>,
    /// The values of the aggregates that depend on no outer variable.
    aggregates: RefCell<HashMap<*const Select, Option<f64>>>,
}

/// What the caller knows and wants of the outermost query.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    /// The only elements at which the plan's shortcut can match.
    pub anchors: Option<&'a [NodeId]>,
    /// One fragment is enough.
    pub any: bool,
    pub shared: Option<(GroupId, &'a Constructed)>,
}

impl<'a, 'd> Evaluation<'a, 'd> {
    pub fn new(
        documents: &'a Documents<'d>,
        plan: &'a Plan,
        constants: &'a [Constant],
        budget: &Budget,
        regexes: &'a Regexes,
    ) -> Self {
        let others = plan.sources.iter().filter_map(|source| documents.others.get(&**source)).copied();
        let bytes = others.chain([0]).map(|id| documents.contents[id as usize].text.len()).sum();
        Self {
            documents,
            plan,
            constants,
            meter: budget.meter(bytes),
            regexes,
            tables: RefCell::default(),
            aggregates: RefCell::default(),
        }
    }

    pub fn fragments(&self, request: Request) -> Result<Vec<Fragment>, Overrun> {
        match &self.plan.shape.form {
            Form::XmlQl(select) => self.construct_outermost(select, request),
            Form::XPath(xpath) => self.select_fragments(xpath, request.any),
        }
    }

    pub fn content(&self, document: DocumentId) -> &'a Tree<'d> {
        &self.documents.contents[document as usize]
    }

    pub fn constant(&self, id: u32) -> &'a Constant {
        &self.constants[id as usize]
    }
}
