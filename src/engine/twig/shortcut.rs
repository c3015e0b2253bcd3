//! How much of the evaluator's work the pass has already done, for a query with one outermost pattern.
//!
//! The pass notes the *anchors*: the elements at which a member's whole need held. Evaluation starts there. If the
//! twig is exact and no constant is tested between some *pivot* and the variables that the result uses, then the
//! fragments depend on the pivot's element alone, and one *view* builds them for all members of all groups. A shortcut
//! changes no result. It costs the pass a note for each anchor and pivot.
//!
//! ```text
//! WHERE <alert><info><event>Flood</><area><name>$n</><code>7</></></></> CONSTRUCT <place>$n</>
//! ```
//!
//! Here `alert` only leads to `info`, so that is the anchor. The pivot is `area`, because the names that a member gets
//! depend on which areas have its code. The view is `<area><name>$n</></>`, whatever the event and the code. Since the
//! pivot lies below the anchor, the pass also notes the row's *witness*: the fact that an area has that code and a
//! name.

use crate::engine::ids::StepId;
use crate::profile::shape::{Origin, Pattern, Presence, Select, SlotSet};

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
    /// One without a pivot, which holds for inexact twigs too.
    pub(super) fn find(select: &Select, step_of: impl Fn(&Pattern) -> Option<StepId>) -> Option<Self> {
        let anchor = anchor_of(select)?;
        Some(Self { anchor_step: step_of(anchor.pattern)?, anchor_depth: anchor.depth, pivot: None })
    }

    pub(super) fn witness_step(&self) -> Option<StepId> {
        let pivot = self.pivot.as_ref()?;
        (pivot.depth > 0).then_some(pivot.step)
    }
}

impl Pivot {
    /// The query's twig must be exact.
    pub(super) fn find(select: &Select, step_of: impl Fn(&Pattern) -> Option<StepId>) -> Option<Self> {
        let anchor = anchor_of(select)?.pattern;
        let variables = Variables::of(select)?;
        let Descent { pattern, depth } = variables.pivot_from(anchor)?;

        let view = Pattern {
            presence: Presence::Required,
            path: pattern.path.clone(),
            equals: Vec::new(),
            binds: pattern.binds.clone(),
            children: variables.contributors(pattern).cloned().collect(),
        };
        Some(Self { step: step_of(pattern)?, depth, view })
    }
}

/// A pattern, and how far it lies below the one where the search began.
struct Descent<'s> {
    pattern: &'s Pattern,
    depth: usize,
}

fn anchor_of(select: &Select) -> Option<Descent<'_>> {
    let [outermost] = &select.patterns[..] else { return None };
    if matches!(outermost.origin, Origin::Variable(_)) || !outermost.pattern.path.is_simple() {
        return None;
    }
    Some(skip_bare(&outermost.pattern))
}

/// Descends through patterns that only lead to one child.
fn skip_bare(mut pattern: &Pattern) -> Descent<'_> {
    let mut depth = 0;
    while pattern.equals.is_empty()
        && pattern.binds.is_empty()
        && let [only] = &pattern.children[..]
        && is_plain_step(only)
    {
        pattern = only;
        depth += 1;
    }
    Descent { pattern, depth }
}

fn is_plain_step(pattern: &Pattern) -> bool {
    pattern.presence == Presence::Required && pattern.path.is_simple()
}

/// What a query does with its variables.
struct Variables {
    /// Those that fill the template or the key.
    used: SlotSet,
    /// Those that a condition reads.
    tested: SlotSet,
}

impl Variables {
    /// `None` if a fragment depends on more than the values of variables.
    fn of(select: &Select) -> Option<Self> {
        let template = select.template.as_ref()?;
        if template.has_skolem() || !select.blocks.is_empty() || !select.order_by.is_empty() {
            return None;
        }

        let mut used = template.plain_slots()?;
        for &slot in &select.key {
            used.insert(slot);
        }
        let mut tested = SlotSet::EMPTY;
        for condition in &select.conditions {
            tested |= condition.slots()?;
        }
        Some(Self { used, tested })
    }

    /// The anchor itself, or else a pattern in the only child that the result draws on.
    fn pivot_from<'s>(&self, anchor: &'s Pattern) -> Option<Descent<'s>> {
        if self.can_be_pivot(anchor) {
            return Some(Descent { pattern: anchor, depth: 0 });
        }

        let mut contributors = self.contributors(anchor);
        let child = contributors.next()?;
        let is_only_contributor = contributors.next().is_none() && !anchor.own_slots().overlaps(self.used);
        if !is_only_contributor || !is_plain_step(child) {
            return None;
        }

        let Descent { pattern, depth } = skip_bare(child);
        self.can_be_pivot(pattern).then_some(Descent { pattern, depth: depth + 1 })
    }

    fn can_be_pivot(&self, pattern: &Pattern) -> bool {
        self.contributors(pattern).all(|child| self.is_untested(child))
    }

    /// The children that bind a variable which the result uses.
    fn contributors<'s>(&self, pattern: &'s Pattern) -> impl Iterator<Item = &'s Pattern> {
        pattern.children.iter().filter(|child| child.slots().overlaps(self.used))
    }

    fn is_untested(&self, pattern: &Pattern) -> bool {
        pattern.equals.is_empty()
            && !pattern.own_slots().overlaps(self.tested)
            && pattern.children.iter().all(|child| self.is_untested(child))
    }
}
