//! Regular paths over kept elements.
//!
//! A walk moves a whole set of elements at each step, so it never backtracks, and a repetition goes on from each
//! element only once. Every element that it looks at is charged for.

use std::ops::Range;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::budget::{Meter, Overrun};
use crate::profile::shape::{Name, Path, Qualifier};
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

/// Sorted and distinct.
pub type Nodes = SmallVec<[NodeId; 8]>;

/// Where a path begins.
#[derive(Clone, Copy)]
pub enum Start {
    /// Its first step is a child of this element.
    Inside(NodeId),
    /// Its first step is this element itself.
    At(NodeId),
    Anywhere,
}

pub struct Walker<'a, 'd> {
    pub tree: &'a Tree<'d>,
    pub meter: &'a Meter,
}

/// A [`Name`], or a part of a dotted one.
#[derive(Clone, Copy)]
struct NameTest<'n> {
    qualifier: &'n Qualifier,
    local: &'n str,
}

/// The set that a walk has reached: these elements, and perhaps still its start.
#[derive(Clone, Default)]
struct Reached {
    start: Option<Start>,
    nodes: Nodes,
}

impl Reached {
    fn add(&mut self, other: Self) {
        self.start = self.start.or(other.start);
        self.nodes.extend(other.nodes);
    }

    fn sorted_distinct(mut self) -> Self {
        self.nodes.sort_unstable();
        self.nodes.dedup();
        self
    }
}

impl Walker<'_, '_> {
    pub fn follow(&self, path: &Path, start: Start) -> Result<Nodes, Overrun> {
        let mut reached = self.walk(path, &Reached { start: Some(start), nodes: Nodes::new() })?;

        // With zero steps, the pattern applies to the parent itself.
        match reached.start {
            Some(Start::Inside(parent)) => reached.nodes.push(parent),
            Some(Start::Anywhere) => reached.nodes = all_elements(self.tree).collect(),
            Some(Start::At(_)) | None => return Ok(reached.nodes),
        }
        Ok(reached.sorted_distinct().nodes)
    }

    fn walk(&self, path: &Path, from: &Reached) -> Result<Reached, Overrun> {
        self.meter.work(1 + from.nodes.len())?;
        match path {
            Path::Any => self.step(None, from),
            Path::Name(name) => self.step(Some(NameTest { qualifier: &name.qualifier, local: &name.local }), from),
            Path::Dotted(name) => self.dotted(name, from),
            Path::Sequence(paths) => paths.iter().try_fold(from.clone(), |reached, path| self.walk(path, &reached)),
            Path::Choice(paths) => {
                let mut all = Reached::default();
                for path in paths {
                    all.add(self.walk(path, from)?);
                }
                Ok(all.sorted_distinct())
            }
            Path::Repeat { path, optional, many } => {
                let mut all = self.walk(path, from)?;
                if *many {
                    self.repeat(path, &mut all)?;
                }
                if *optional {
                    all.add(from.clone());
                }
                Ok(all.sorted_distinct())
            }
        }
    }

    /// Adds all that further rounds of the path reach.
    fn repeat(&self, path: &Path, all: &mut Reached) -> Result<(), Overrun> {
        let mut known: HashSet<_> = all.nodes.iter().copied().collect();
        let mut frontier = Reached { start: None, nodes: all.nodes.clone() };
        while !frontier.nodes.is_empty() {
            frontier = self.walk(path, &frontier)?;
            frontier.nodes.retain(|node| known.insert(*node));
            all.add(frontier.clone());
        }
        Ok(())
    }

    /// Any run of the parts may be one element's name.
    fn dotted(&self, name: &Name, from: &Reached) -> Result<Reached, Overrun> {
        /// What the parts before an offset in the name lead to.
        struct Prefix {
            length: usize,
            reached: Reached,
        }

        let dots = name.local.match_indices('.').map(|(dot, _)| dot);
        let mut prefixes = vec![Prefix { length: 0, reached: from.clone() }];
        for end in dots.chain([name.local.len()]) {
            let mut reached = Reached::default();
            for prefix in &prefixes {
                let qualifier = if prefix.length == 0 { &name.qualifier } else { &Qualifier::Plain };
                let rest = NameTest { qualifier, local: &name.local[prefix.length..end] };
                reached.add(self.step(Some(rest), &prefix.reached)?);
            }
            prefixes.push(Prefix { length: end + 1, reached: reached.sorted_distinct() });
        }
        Ok(prefixes.pop().map(|whole| whole.reached).unwrap_or_default())
    }

    /// One step to elements of this name, or of any.
    fn step(&self, name: Option<NameTest>, from: &Reached) -> Result<Reached, Overrun> {
        let tree = self.tree;
        let mut step = Step { tree, name, nodes: Nodes::new(), visited: 0 };

        match (from.start, name) {
            (None, _) => {}
            (Some(Start::Inside(parent)), _) => step.visit(tree.children(parent)),
            (Some(Start::At(node)), _) => step.visit([node]),
            (Some(Start::Anywhere), Some(name)) => {
                step.visit(tree.descendants_named(DOCUMENT, name.local).iter().copied());
            }
            (Some(Start::Anywhere), None) => step.visit(all_elements(tree)),
        }
        for &parent in &from.nodes {
            step.visit(tree.children(parent));
        }

        self.meter.work(step.visited)?;
        Ok(Reached { start: None, nodes: step.nodes }.sorted_distinct())
    }
}

/// Collects the elements that have a name, and counts those that it looked at.
struct Step<'a, 'd> {
    tree: &'a Tree<'d>,
    name: Option<NameTest<'a>>,
    nodes: Nodes,
    visited: usize,
}

impl Step<'_, '_> {
    #[inline]
    fn visit(&mut self, candidates: impl IntoIterator<Item = NodeId>) {
        for node in candidates {
            self.visited += 1;
            if self.name.is_none_or(|name| self.tree.is_named(node, name.qualifier, name.local)) {
                self.nodes.push(node);
            }
        }
    }
}

pub fn all_elements(tree: &Tree) -> Range<NodeId> {
    DOCUMENT + 1..tree.nodes.len() as NodeId
}
