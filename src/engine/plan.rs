//! What the evaluator needs of a group, worked out once.
//!
//! A plan holds the decoded shape, which is many times the size of its bytes. So a group gets one only when one of its
//! rows is first evaluated.

use super::twig::{Edge, NecessaryTest, Pivot, Shortcut, Twig};
use crate::profile::shape::{Form, Part, Pattern, Select, Shape, SlotSet};

pub struct Plan {
    pub shape: Shape,
    pub shortcut: Option<Shortcut>,
    pub necessary: Vec<NecessaryTest>,
    /// Equal for all groups whose views give the same fragments. Empty without a view.
    pub view_key: Vec<u8>,
    /// The named sources that it reads.
    pub sources: Vec<String>,
    /// The slots that hold positions, which are numbers.
    pub numeric_slots: SlotSet,
}

impl Plan {
    pub fn new(shape: Shape) -> Self {
        let Twig { steps, shortcut, necessary, .. } = Twig::of(&shape);
        let named_source = |edge| match edge {
            Edge::Root(source) => source,
            Edge::Child(_) | Edge::Descendant(_) => None,
        };
        let sources = steps.into_iter().filter_map(|step| named_source(step.edge)).collect();

        let mut plan =
            Self { shape, shortcut, necessary, view_key: Vec::new(), sources, numeric_slots: SlotSet::EMPTY };
        if let Form::XmlQl(select) = &plan.shape.form {
            plan.numeric_slots = numeric_slots(select);
            if let Some(pivot) = plan.pivot() {
                plan.view_key = view_key(select, &pivot.view);
            }
        }
        plan
    }

    pub fn pivot(&self) -> Option<&Pivot> {
        self.shortcut.as_ref()?.pivot.as_ref()
    }
}

/// All that a view's fragments depend on. Its path is left out, since it is applied to an element already found.
fn view_key(select: &Select, view: &Pattern) -> Vec<u8> {
    let parts = (&view.binds, &view.children, &select.template, &select.key);
    postcard::to_allocvec(&parts).expect("writing to a vector cannot fail")
}

fn numeric_slots(select: &Select) -> SlotSet {
    let mut slots = SlotSet::EMPTY;
    select.visit(&mut |select| {
        for outermost in &select.patterns {
            slots |= position_slots(&outermost.pattern);
        }
    });
    slots
}

fn position_slots(pattern: &Pattern) -> SlotSet {
    let mut slots = SlotSet::EMPTY;
    for (part, slot) in &pattern.binds {
        if *part == Part::Index {
            slots.insert(*slot);
        }
    }
    for child in &pattern.children {
        slots |= position_slots(child);
    }
    slots
}
