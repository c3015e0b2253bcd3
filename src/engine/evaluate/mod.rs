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
use super::index::GroupId;
use super::twig::{Edge, Shortcut, Twig};
use crate::profile::regex::Regex;
use crate::profile::shape::{Constant, Form, Origin, Part, Pattern, Select, Shape, Slot};
use crate::profile::walk::{Slots, bit};
use crate::xml::tree::{NodeId, Tree};
use table::{Cell, Indexed};

/// What is worked out once for a group, when one of its rows first needs evaluating.
pub struct Plan {
    pub shape: Shape,
    pub shortcut: Option<Shortcut>,
    /// Equal for all groups whose views give the same fragments.
    pub view: Vec<u8>,
    /// The named sources that it reads.
    pub sources: Vec<String>,
    /// The slots that hold positions, which are numbers.
    numeric_slots: Slots,
}

impl Plan {
    pub fn new(shape: Shape) -> Self {
        fn positions(pattern: &Pattern) -> Slots {
            let own = pattern
                .binds
                .iter()
                .filter(|(part, _)| *part == Part::Index)
                .fold(0, |slots, &(_, slot)| slots | bit(slot));
            pattern.children.iter().fold(own, |slots, child| slots | positions(child))
        }
        let Twig { steps, shortcut, .. } = Twig::of(&shape);
        let (mut numeric_slots, mut view) = (0, Vec::new());
        if let Form::XmlQl(select) = &shape.form {
            select.visit(&mut |select| {
                select.patterns.iter().for_each(|outermost| numeric_slots |= positions(&outermost.pattern))
            });
            if let Some(pivot) = shortcut.as_ref().and_then(|shortcut| shortcut.pivot.as_ref()) {
                view = postcard::to_allocvec(&(&pivot.view.binds, &pivot.view.children, &select.template, &select.key))
                    .expect("writing to a vector cannot fail");
            }
        }
        let sources = steps
            .into_iter()
            .filter_map(|step| if let Edge::Root(source) = step.edge { source } else { None })
            .collect();
        Self { shape, shortcut, view, sources, numeric_slots }
    }
}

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
