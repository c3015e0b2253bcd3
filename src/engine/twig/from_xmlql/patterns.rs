//! Patterns to steps.
//!
//! A regular path becomes one descendant step and a test of its last name, beside a step for its first. That keeps the
//! FSM as small as the query, and leaves the exact path to the evaluator.

use super::paths::{End, Names, end_names, is_one_step};
use super::{Compiler, Position, StepNeeds, Variable, field_of};
use crate::engine::ids::StepId;
use crate::engine::twig::need::{Check, Field, Need};
use crate::engine::twig::steps::Edge;
use crate::profile::shape::{Name, Origin, Part, Path, Pattern, Presence, Select, Slot};

/// What a pattern without `IN` reads.
#[derive(Clone, Copy, PartialEq)]
enum DefaultSource {
    Any,
    /// Within a query on named sources, it reads whichever of them arrived, so it adds none to the triggering ones.
    Enclosing,
}

impl<'s> Compiler<'s> {
    /// Adds the patterns of the outermost query, and of all those inside it.
    pub(super) fn add_patterns(&mut self, select: &'s Select) {
        self.select(select, Presence::Required, DefaultSource::Any);
    }

    fn select(&mut self, select: &'s Select, presence: Presence, default_source: DefaultSource) {
        for outermost in &select.patterns {
            let source = match &outermost.origin {
                Origin::Variable(slot) => {
                    self.pattern_in_variable(*slot, &outermost.pattern, presence);
                    continue;
                }
                Origin::Source(name) => Some(&**name),
                Origin::Any => None,
            };

            let root = self.twig.root(source);
            let is_triggering = source.is_some() || default_source == DefaultSource::Any;
            if is_triggering && !self.triggering_roots.contains(&root) {
                self.triggering_roots.push(root);
            }
            self.pattern_in_source(root, &outermost.pattern, presence);
        }

        self.is_in_nested = true;
        for inner in select.subqueries() {
            let names_source = select.named_sources().next().is_some();
            let default_source = if names_source { DefaultSource::Enclosing } else { default_source };
            self.select(inner, Presence::Optional, default_source);
        }
    }

    fn pattern_in_source(&mut self, root: StepId, pattern: &'s Pattern, presence: Presence) {
        self.needs_of(root).is_required = true;
        let anywhere = Position::at_or_below(root);
        if !pattern.path.may_be_empty() {
            self.pattern(anywhere, pattern, presence);
            return;
        }

        // With zero steps, the pattern applies to every element.
        self.twig.exact &= presence != Presence::Required;
        let step = self.step(anywhere, Names::Any, presence);
        self.contents(Position::at(step), pattern, presence);
    }

    fn pattern_in_variable(&mut self, slot: Slot, pattern: &'s Pattern, presence: Presence) {
        let Some(variable) = self.variables[slot as usize] else { return };
        let presence = if variable.presence == Presence::Required { presence } else { Presence::Optional };
        self.twig.exact &= presence != Presence::Required;

        // In an element's content, the path begins at its children. In the element, it begins at that itself.
        let position = variable.position;
        if *variable.part == Part::Content {
            self.pattern(position, pattern, presence);
        } else if pattern.path.is_simple() {
            self.contents(position, pattern, presence);
        } else {
            self.twig.add(position.step, Edge::Descendant(None));
            self.contents(Position::at_or_below(position.step), pattern, presence);
        }
    }

    fn pattern(&mut self, parent: Position, pattern: &'s Pattern, presence: Presence) {
        let position = if pattern.path.is_simple() {
            let step = self.step(parent, end_names(&pattern.path, End::Last), presence);
            self.pattern_steps.push((pattern, step));
            Position::at(step)
        } else {
            self.regular_path(parent, &pattern.path, presence)
        };
        self.contents(position, pattern, presence);
    }

    /// Gives where the path ends.
    fn regular_path(&mut self, parent: Position, path: &Path, presence: Presence) -> Position {
        self.twig.exact &= presence != Presence::Required;
        let anywhere_below = Position::at_or_below(parent.step);

        if path.may_be_empty() {
            self.step(anywhere_below, Names::Any, Presence::Optional);
            return anywhere_below;
        }
        if is_one_step(path) {
            return Position::at(self.step(parent, end_names(path, End::Last), presence));
        }

        if presence == Presence::Required {
            self.step(parent, end_names(path, End::First), presence);
        }
        Position::at(self.step(anywhere_below, end_names(path, End::Last), presence))
    }

    /// A step to an element with one of these names. An edge carries only one, so several are tested by a probe.
    fn step(&mut self, parent: Position, names: Names, presence: Presence) -> StepId {
        let (on_edge, to_test) = match names {
            Names::Any => (None, None),
            Names::OneOf(mut names) if names.len() == 1 => (names.pop(), None),
            Names::OneOf(names) => (None, Some(names)),
        };

        let edge = if parent.or_below { Edge::Descendant(on_edge) } else { Edge::Child(on_edge) };
        let step = self.twig.add(parent.step, edge);

        let needs = to_test.map_or_else(Vec::new, |names| vec![has_one_of(step, names)]);
        *self.needs_of(step) = StepNeeds { needs, is_required: presence == Presence::Required };
        step
    }

    /// All of a pattern but its path.
    fn contents(&mut self, position: Position, pattern: &'s Pattern, presence: Presence) {
        let is_required = presence == Presence::Required;
        if is_required && !position.or_below {
            self.own_tests(position.step, pattern);
        }
        if !self.is_in_nested && !position.or_below {
            self.observe_pattern(position.step, pattern);
        }

        for (part, slot) in &pattern.binds {
            self.variables[*slot as usize] = Some(Variable { position, part, presence });
        }

        for child in &pattern.children {
            let is_negated = child.presence == Presence::Absent;
            if is_required && is_negated {
                self.twig.exact = false;
            }
            let child_presence = if is_required || is_negated { child.presence } else { presence };
            self.pattern(position, child, child_presence);
        }
    }

    /// The element must have the pattern's constants, and the attributes that it binds.
    fn own_tests(&mut self, step: StepId, pattern: &Pattern) {
        let needs = &mut self.needs_of(step).needs;
        for (part, constant) in &pattern.equals {
            if let Some(field) = field_of(part) {
                needs.push(Need::test(step, field, Check::Equals(*constant)));
            }
        }
        for (part, _) in &pattern.binds {
            if let Part::Attribute(name) = part {
                needs.push(Need::test(step, Field::Attribute(Some(name.clone())), Check::Present));
            }
        }
    }
}

fn has_one_of(step: StepId, names: Vec<Name>) -> Need {
    let has_name = |name: Name| Need::test(step, Field::Tag, Check::Literal(name.local));
    Need::Any(step, names.into_iter().map(has_name).collect())
}
