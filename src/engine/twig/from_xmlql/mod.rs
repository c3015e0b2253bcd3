//! XML-QL to a twig.
//!
//! Every pattern, also of a nested query, gets steps. Only the required patterns and the conditions of the outermost
//! query are needed. Joins, `NOT`, regular paths, `ORDERED` and `LIMIT` are left to the evaluator, and make the twig
//! inexact.

mod conditions;
mod observed;
mod paths;
mod patterns;

use typed_index_collections::TiVec;

use super::need::{Field, Need};
use super::shortcut::{Pivot, Shortcut};
use super::steps::{Twig, USUAL_STEPS};
use crate::engine::ids::StepId;
use crate::profile::shape::{Origin, Part, Pattern, Presence, Select, Slot, Template, TextOrValue};

/// Where an element lies in the twig.
#[derive(Clone, Copy)]
struct Position {
    step: StepId,
    /// It may also lie anywhere below that step.
    or_below: bool,
}

impl Position {
    fn at(step: StepId) -> Self {
        Self { step, or_below: false }
    }

    fn at_or_below(step: StepId) -> Self {
        Self { step, or_below: true }
    }
}

/// What a pattern binds a slot to.
#[derive(Clone, Copy)]
struct Variable<'s> {
    position: Position,
    part: &'s Part,
    presence: Presence,
}

/// What is asked of one step.
#[derive(Default)]
struct StepNeeds {
    needs: Vec<Need>,
    /// Whether a result needs an element there.
    is_required: bool,
}

struct Compiler<'s> {
    twig: Twig,
    step_needs: TiVec<StepId, StepNeeds>,
    /// By slot.
    variables: Vec<Option<Variable<'s>>>,
    /// The roots of the sources whose documents can change the result.
    triggering_roots: Vec<StepId>,
    /// The step of each pattern whose path is one step.
    pattern_steps: Vec<(&'s Pattern, StepId)>,
    /// Whether the outermost query's patterns are done.
    is_in_nested: bool,
}

pub fn compile(select: &Select, first_slots: &[Slot]) -> Twig {
    let mut compiler = Compiler {
        twig: Twig::empty(),
        step_needs: TiVec::new(),
        variables: vec![None; first_slots.len()],
        triggering_roots: Vec::new(),
        pattern_steps: Vec::with_capacity(USUAL_STEPS),
        is_in_nested: false,
    };
    compiler.add_patterns(select);
    for condition in &select.conditions {
        compiler.add_condition(condition);
        compiler.observe(condition);
        compiler.note_necessary(condition);
    }

    let reads_any_source = select.patterns.iter().any(|outermost| outermost.origin == Origin::Any);
    if reads_any_source || compiler.triggering_roots.is_empty() {
        compiler.triggering_roots = vec![compiler.twig.root(None)];
    }

    let has_one_origin = select.patterns.windows(2).all(|pair| pair[0].origin == pair[1].origin);
    if has_one_origin && compiler.triggering_roots.len() == 1 {
        let has_joins = first_slots.iter().enumerate().any(|(slot, &first)| slot != first as usize);
        let may_drop_matches = has_joins || select.ordered || select.limit.is_some();
        compiler.twig.exact &= !may_drop_matches && compiler.always_gives_fragment(select);
        compiler.twig.shortcut = compiler.shortcut(select);
    } else {
        compiler.twig.exact = false;
        // The pass decides tests only in the arriving document.
        if compiler.twig.steps.keys().filter(|&step| compiler.twig.is_root(step)).count() > 1 {
            compiler.twig.observed.clear();
        }
    }
    compiler.finish()
}

impl Compiler<'_> {
    fn needs_of(&mut self, step: StepId) -> &mut StepNeeds {
        self.cover_new_steps();
        &mut self.step_needs[step]
    }

    fn cover_new_steps(&mut self) {
        self.step_needs.resize_with(self.twig.steps.len(), StepNeeds::default);
    }

    /// Whether no binding can fill the template with nothing.
    fn always_gives_fragment(&self, select: &Select) -> bool {
        match &select.template {
            Some(Template::Element(element)) => matches!(element.name, TextOrValue::Text(_)),
            Some(Template::Variable(slot)) => self.variables[*slot as usize]
                .is_some_and(|variable| *variable.part == Part::Element && variable.presence == Presence::Required),
            _ => false,
        }
    }

    fn shortcut(&self, select: &Select) -> Option<Shortcut> {
        let step_of = |pattern: &Pattern| {
            let (_, step) = self.pattern_steps.iter().find(|(known, _)| std::ptr::eq(*known, pattern))?;
            Some(*step)
        };

        let mut shortcut = Shortcut::find(select, step_of)?;
        if self.twig.exact {
            shortcut.pivot = Pivot::find(select, step_of);
        }
        Some(shortcut)
    }

    /// Folds each step's needs into its parent's, from the leaves up.
    fn finish(mut self) -> Twig {
        self.cover_new_steps();
        let witness_step = self.twig.shortcut.as_ref().and_then(Shortcut::witness_step);

        while let Some((step, StepNeeds { needs, is_required })) = self.step_needs.pop_key_value() {
            let mut need = Need::All(step, needs);
            if witness_step == Some(step) {
                need = Need::Witness(step, Box::new(need));
            }

            if self.triggering_roots.contains(&step) {
                self.twig.needs.push(need);
            } else if is_required && let Some(parent) = self.twig.parent(step) {
                self.step_needs[parent].needs.push(need);
            }
        }
        self.twig
    }
}

/// `None` for a position among siblings, which no probe reads.
fn field_of(part: &Part) -> Option<Field> {
    match part {
        Part::Content | Part::Element => Some(Field::Value),
        Part::Tag => Some(Field::Tag),
        Part::Attribute(name) => Some(Field::Attribute(Some(name.clone()))),
        Part::Index => None,
    }
}
