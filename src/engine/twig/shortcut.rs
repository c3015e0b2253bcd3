//! How much of the evaluator's work the pass has already done, for a query with one outermost pattern.
//!
//! The pass notes the *anchors*: the elements at which a member's whole need held. Evaluation starts there. If the
//! twig is exact and no constant is tested between some *pivot* and the variables that the result uses, then the
//! fragments depend on the pivot's element alone, and one *view* builds them for all members of all groups.

use super::StepId;
use crate::profile::shape::{Origin, Pattern, Presence, Select};
use crate::profile::walk::{Slots, bit};

#[derive(Debug)]
pub struct Shortcut {
    pub anchor_step: StepId,
    /// How far the anchor lies below the outermost match.
    pub anchor_depth: usize,
    pub pivot: Option<Pivot>,
}

#[derive(Debug)]
pub struct Pivot {
    step: StepId,
    /// How far it lies below the anchor.
    pub depth: usize,
    /// The pivot's pattern, cut down to what the result needs.
    pub view: Pattern,
}

impl Shortcut {
    pub(super) fn find(select: &Select, exact: bool, step_of: impl Fn(&Pattern) -> Option<StepId>) -> Option<Self> {
        let [outermost] = &select.patterns[..] else { return None };
        if matches!(outermost.origin, Origin::Variable(_)) || !outermost.pattern.path.is_simple() {
            return None;
        }
        let (anchor, anchor_depth) = through_bare(&outermost.pattern);
        let pivot = exact.then(|| Pivot::find(select, anchor, &step_of)).flatten();
        Some(Self { anchor_step: step_of(anchor)?, anchor_depth, pivot })
    }

    pub(super) fn witness_step(&self) -> Option<StepId> {
        self.pivot.as_ref().filter(|pivot| pivot.depth > 0).map(|pivot| pivot.step)
    }
}

impl Pivot {
    fn find(select: &Select, anchor: &Pattern, step_of: impl Fn(&Pattern) -> Option<StepId>) -> Option<Self> {
        let template = select
            .template
            .as_ref()
            .filter(|template| !template.has_skolem() && select.blocks.is_empty() && select.order_by.is_empty())?;
        let used = select.key.iter().fold(template.plain_slots()?, |slots, &slot| slots | bit(slot));
        let tested = select.conditions.iter().try_fold(0, |slots, condition| Some(slots | condition.slots()?))?;
        let contributors = |pattern: &'_ Pattern| -> Vec<usize> {
            (0..pattern.children.len()).filter(|&index| pattern.children[index].slots() & used != 0).collect()
        };
        let is_pivot = |pattern: &Pattern| {
            contributors(pattern).iter().all(|&index| is_untested(&pattern.children[index], tested))
        };
        let (pivot, depth) = match contributors(anchor)[..] {
            _ if is_pivot(anchor) => (anchor, 0),
            [only] if anchor.own_slots() & used == 0 && is_plain_step(&anchor.children[only]) => {
                let (pivot, depth) = through_bare(&anchor.children[only]);
                is_pivot(pivot).then_some((pivot, depth + 1))?
            }
            _ => return None,
        };
        let children = contributors(pivot).iter().map(|&index| pivot.children[index].clone()).collect();
        let view = Pattern {
            presence: Presence::Required,
            path: pivot.path.clone(),
            equals: Vec::new(),
            binds: pivot.binds.clone(),
            children,
        };
        Some(Self { step: step_of(pivot)?, depth, view })
    }
}

fn is_plain_step(pattern: &Pattern) -> bool {
    pattern.presence == Presence::Required && pattern.path.is_simple()
}

/// Descends through patterns that only lead to one child.
fn through_bare(mut pattern: &Pattern) -> (&Pattern, usize) {
    let mut depth = 0;
    while let ([only], [], []) = (&pattern.children[..], &pattern.equals[..], &pattern.binds[..])
        && is_plain_step(only)
    {
        (pattern, depth) = (only, depth + 1);
    }
    (pattern, depth)
}

fn is_untested(pattern: &Pattern, tested: Slots) -> bool {
    pattern.equals.is_empty()
        && pattern.own_slots() & tested == 0
        && pattern.children.iter().all(|child| is_untested(child, tested))
}
