//! Regular paths over kept elements.

use smallvec::SmallVec;

use super::{Meter, Overrun};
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
    pub content: &'a Tree<'d>,
    pub meter: &'a Meter,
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

    fn tidied(mut self) -> Self {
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
            Some(Start::Anywhere) => reached.nodes = (1..self.content.nodes.len() as NodeId).collect(),
            _ => return Ok(reached.nodes),
        }
        Ok(reached.tidied().nodes)
    }

    fn walk(&self, path: &Path, from: &Reached) -> Result<Reached, Overrun> {
        self.meter.work(1 + from.nodes.len())?;
        match path {
            Path::Any => self.step(None, from),
            Path::Name(name) => self.step(Some((&name.qualifier, &name.local)), from),
            Path::Dotted(name) => self.dotted(name, from),
            Path::Sequence(paths) => paths.iter().try_fold(from.clone(), |reached, path| self.walk(path, &reached)),
            Path::Choice(paths) => {
                let mut all = Reached::default();
                paths.iter().try_for_each(|path| self.walk(path, from).map(|reached| all.add(reached)))?;
                Ok(all.tidied())
            }
            Path::Repeat { path, optional, many } => {
                let mut all = self.walk(path, from)?;
                let mut known: foldhash::HashSet<_> = all.nodes.iter().copied().collect();
                let mut frontier = Reached { start: None, nodes: all.nodes.clone() };
                while *many && !frontier.nodes.is_empty() {
                    frontier = self.walk(path, &frontier)?;
                    frontier.nodes.retain(|node| known.insert(*node));
                    all.add(frontier.clone());
                }
                if *optional {
                    all.add(from.clone());
                }
                Ok(all.tidied())
            }
        }
    }

    /// Any run of the parts may be one element's name.
    fn dotted(&self, name: &Name, from: &Reached) -> Result<Reached, Overrun> {
        let mut before = vec![(0, from.clone())];
        for end in name.local.match_indices('.').map(|(dot, _)| dot).chain([name.local.len()]) {
            let mut here = Reached::default();
            for (start, reached) in &before {
                let qualifier = if *start == 0 { &name.qualifier } else { &Qualifier::Plain };
                here.add(self.step(Some((qualifier, &name.local[*start..end])), reached)?);
            }
            before.push((end + 1, here.tidied()));
        }
        Ok(before.pop().unwrap_or_default().1)
    }

    fn step(&self, name: Option<(&Qualifier, &str)>, from: &Reached) -> Result<Reached, Overrun> {
        let (content, mut nodes, mut visited) = (self.content, Nodes::new(), 0);
        let mut visit = |node: NodeId| {
            visited += 1;
            if name.is_none_or(|(qualifier, local)| content.is_named(node, qualifier, local)) {
                nodes.push(node);
            }
        };
        match (from.start, name) {
            (None, _) => {}
            (Some(Start::Inside(parent)), _) => content.children(parent).for_each(&mut visit),
            (Some(Start::At(node)), _) => visit(node),
            (Some(Start::Anywhere), Some((_, local))) => {
                content.descendants_called(DOCUMENT, local).iter().copied().for_each(&mut visit)
            }
            (Some(Start::Anywhere), None) => (1..content.nodes.len() as NodeId).for_each(&mut visit),
        }
        from.nodes.iter().for_each(|&parent| content.children(parent).for_each(&mut visit));
        self.meter.work(visited)?;
        Ok(Reached { start: None, nodes }.tidied())
    }
}
