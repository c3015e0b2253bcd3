//! A twig's tree of steps, with one root for each source. A step comes after its parent.

use typed_index_collections::TiVec;

use super::need::{Need, Test};
use super::shortcut::Shortcut;
use crate::engine::ids::StepId;
use crate::profile::shape::{ConstantId, Name, SlotSet};

/// Most twigs have fewer steps than this.
pub const USUAL_STEPS: usize = 16;

#[derive(Debug)]
pub struct Twig {
    pub steps: TiVec<StepId, Step>,
    /// One for each source that triggers the query, at that source's root or below.
    pub needs: Vec<Need>,
    pub exact: bool,
    pub shortcut: Option<Shortcut>,
    /// Tests that the pass can decide for each element. With a shortcut, they all lie within its anchors.
    pub observed: Vec<Test>,
    /// Those of them that every binding must pass.
    pub necessary: Vec<NecessaryTest>,
}

#[derive(Debug)]
pub struct NecessaryTest {
    /// Its first.
    pub constant: ConstantId,
    /// Those that it reads.
    pub slots: SlotSet,
}

#[derive(Debug)]
pub struct Step {
    /// A root is its own parent.
    pub parent: StepId,
    pub edge: Edge,
}

#[derive(Debug, PartialEq)]
pub enum Edge {
    /// The document node of this source, or of any.
    Root(Option<String>),
    /// `None` is any name.
    Child(Option<Name>),
    Descendant(Option<Name>),
}

impl Twig {
    /// It is exact until a compiler meets something that it cannot express.
    pub(super) fn empty() -> Self {
        Self {
            steps: TiVec::with_capacity(USUAL_STEPS),
            needs: Vec::new(),
            exact: true,
            shortcut: None,
            observed: Vec::new(),
            necessary: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, parent: StepId, edge: Edge) -> StepId {
        self.steps.push_and_get_key(Step { parent, edge })
    }

    /// The source's root, made if need be.
    pub(super) fn root(&mut self, source: Option<&str>) -> StepId {
        let is_sought = |step: &Step| matches!(&step.edge, Edge::Root(name) if name.as_deref() == source);
        if let Some(known) = self.steps.iter().position(is_sought) {
            return known.into();
        }

        let itself = self.steps.next_key();
        self.add(itself, Edge::Root(source.map(str::to_owned)))
    }

    /// `None` for a root.
    pub fn parent(&self, step: StepId) -> Option<StepId> {
        let parent = self.steps[step].parent;
        (parent != step).then_some(parent)
    }

    pub fn is_root(&self, step: StepId) -> bool {
        self.parent(step).is_none()
    }

    pub fn root_of(&self, mut step: StepId) -> StepId {
        while let Some(parent) = self.parent(step) {
            step = parent;
        }
        step
    }

    /// `None` for the steps of different sources.
    pub(super) fn common_ancestor(&self, mut a: StepId, mut b: StepId) -> Option<StepId> {
        while a != b {
            // The later one cannot be an ancestor of the other.
            if a > b {
                a = self.parent(a)?;
            } else {
                b = self.parent(b)?;
            }
        }
        Some(a)
    }

    /// How far a step lies below its ancestor, if only a few child steps lead there.
    pub fn levels_between(&self, mut step: StepId, ancestor: StepId) -> Option<u8> {
        let mut levels = 0_u8;
        while step != ancestor {
            let Step { parent, edge: Edge::Child(_) } = self.steps[step] else { return None };
            levels = levels.checked_add(1)?;
            step = parent;
        }
        Some(levels)
    }

    /// The depth of the step's elements, if only child steps lead to it.
    pub fn fixed_depth(&self, step: StepId) -> Option<u32> {
        let mut step = &self.steps[step];
        let mut depth = 0;
        loop {
            match step.edge {
                Edge::Root(_) => return Some(depth),
                Edge::Child(_) => depth += 1,
                Edge::Descendant(_) => return None,
            }
            step = &self.steps[step.parent];
        }
    }
}
