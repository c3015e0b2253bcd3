//! XML-QL to a twig.
//!
//! A regular path becomes one descendant step and a test of its last name. That keeps the FSM as small as the
//! query, and leaves the exact path to the evaluator.

use super::shortcut::Shortcut;
use super::{Check, Edge, Field, Need, StepId, Test, Twig};
use crate::profile::shape::{
    Comparison, Condition, Conversion, Filler, Name, Origin, Part, Path, Pattern, Presence, Qualifier, Select, Slot,
    Template, Value,
};

/// Where an element lies: at this step, or if `vague`, there or anywhere below.
#[derive(Clone, Copy)]
struct Place {
    step: StepId,
    vague: bool,
}

#[derive(Clone, Copy)]
struct Bound<'s> {
    place: Place,
    part: &'s Part,
    presence: Presence,
}

struct Compiler<'s> {
    twig: Twig,
    /// By step: its own tests, and whether a result needs an element there.
    nodes: Vec<(Vec<Need>, bool)>,
    bound: Vec<Option<Bound<'s>>>,
    /// The roots of the sources whose documents can change the result.
    triggers: Vec<StepId>,
    /// The step of each pattern node that has one of its own.
    pattern_steps: Vec<(&'s Pattern, StepId)>,
}

pub fn compile(twig: Twig, select: &Select, first_slots: &[Slot]) -> Twig {
    let mut compiler = Compiler {
        twig,
        nodes: Vec::new(),
        bound: vec![None; first_slots.len()],
        triggers: Vec::new(),
        pattern_steps: Vec::with_capacity(16),
    };
    compiler.select(select, Presence::Required, false);
    select.conditions.iter().for_each(|condition| compiler.absorb(condition));
    if compiler.triggers.is_empty() || select.patterns.iter().any(|outermost| outermost.origin == Origin::Any) {
        compiler.triggers = vec![compiler.twig.root(None)];
    }
    let has_joins = first_slots.iter().enumerate().any(|(slot, &first)| slot != first as usize);
    let one_source =
        compiler.triggers.len() == 1 && select.patterns.windows(2).all(|pair| pair[0].origin == pair[1].origin);
    compiler.twig.exact &=
        one_source && !has_joins && !select.ordered && select.limit.is_none() && compiler.always_gives_fragment(select);
    let step_of = |pattern: &Pattern| {
        compiler.pattern_steps.iter().find(|(known, _)| std::ptr::eq(*known, pattern)).map(|&(_, step)| step)
    };
    let shortcut = Shortcut::find(select, compiler.twig.exact, step_of).filter(|_| one_source);
    compiler.finish(shortcut)
}

impl<'s> Compiler<'s> {
    fn select(&mut self, select: &'s Select, presence: Presence, inside_named_source: bool) {
        for outermost in &select.patterns {
            let source = match &outermost.origin {
                Origin::Variable(slot) => {
                    self.inside_variable(*slot, &outermost.pattern, presence);
                    continue;
                }
                Origin::Source(name) => Some(&**name),
                Origin::Any => None,
            };
            let root = self.twig.root(source);
            // Within a query on named sources, a pattern without IN reads whichever of them arrived.
            if (source.is_some() || !inside_named_source) && !self.triggers.contains(&root) {
                self.triggers.push(root);
            }
            self.node(root).1 = true;
            self.pattern(Place { step: root, vague: true }, &outermost.pattern, presence, true);
        }
        for inner in select.inner() {
            self.select(inner, Presence::Optional, inside_named_source || select.named_sources().next().is_some());
        }
    }

    fn inside_variable(&mut self, slot: Slot, pattern: &'s Pattern, presence: Presence) {
        let Some(variable) = self.bound[slot as usize] else { return };
        let presence = if variable.presence == Presence::Required { presence } else { Presence::Optional };
        self.twig.exact &= presence != Presence::Required;
        if *variable.part == Part::Content {
            self.pattern(variable.place, pattern, presence, false);
        } else if pattern.path.is_simple() {
            self.inside(variable.place, pattern, presence);
        } else {
            self.twig.add(variable.place.step, Edge::Descendant(None));
            self.inside(Place { vague: true, ..variable.place }, pattern, presence);
        }
    }

    fn pattern(&mut self, parent: Place, pattern: &'s Pattern, presence: Presence, is_outermost: bool) {
        let required = presence == Presence::Required;
        let place = if pattern.path.is_simple() {
            let name = if let Path::Name(name) = &pattern.path { Some(vec![name.clone()]) } else { None };
            let step = self.step(parent, name, required);
            self.pattern_steps.push((pattern, step));
            Place { step, vague: false }
        } else if pattern.path.may_be_empty() {
            self.twig.exact &= !required;
            let below = Place { vague: true, ..parent };
            let step = self.step(below, None, required && is_outermost);
            if is_outermost { Place { step, vague: false } } else { below }
        } else {
            self.twig.exact &= !required;
            let is_one_step = is_one_step(&pattern.path);
            if required && !is_one_step {
                self.step(parent, end_names(&pattern.path, End::First), true);
            }
            Place {
                step: self.step(
                    Place { vague: parent.vague || !is_one_step, ..parent },
                    end_names(&pattern.path, End::Last),
                    required,
                ),
                vague: false,
            }
        };
        self.inside(place, pattern, presence);
    }

    /// A step to an element with one of these names, or with any.
    fn step(&mut self, parent: Place, mut names: Option<Vec<Name>>, required: bool) -> StepId {
        let only = names.take_if(|names| names.len() == 1).and_then(|mut names| names.pop());
        let step = self.twig.add(parent.step, if parent.vague { Edge::Descendant(only) } else { Edge::Child(only) });
        let tags = names.map(|names| {
            Need::Any(
                step,
                names.into_iter().map(|name| Need::test(step, Field::Tag, Check::Literal(name.local))).collect(),
            )
        });
        *self.node(step) = (tags.into_iter().collect(), required);
        step
    }

    fn inside(&mut self, place: Place, pattern: &'s Pattern, presence: Presence) {
        if presence == Presence::Required && !place.vague {
            let equals =
                pattern.equals.iter().filter_map(|(part, constant)| Some((field(part)?, Check::Equals(*constant))));
            let attributes = pattern.binds.iter().filter(|(part, _)| matches!(part, Part::Attribute(_)));
            let tests = equals.chain(attributes.filter_map(|(part, _)| Some((field(part)?, Check::Present))));
            self.node(place.step).0.extend(tests.map(|(field, check)| Need::test(place.step, field, check)));
        }
        for (part, slot) in &pattern.binds {
            self.bound[*slot as usize] = Some(Bound { place, part, presence });
        }
        for child in &pattern.children {
            self.twig.exact &= presence != Presence::Required || child.presence != Presence::Absent;
            let keeps_own = presence == Presence::Required || child.presence == Presence::Absent;
            self.pattern(place, child, if keeps_own { child.presence } else { presence }, false);
        }
    }

    fn node(&mut self, step: StepId) -> &mut (Vec<Need>, bool) {
        self.nodes.resize_with(self.twig.steps.len(), Default::default);
        &mut self.nodes[step]
    }

    /// Moves what it can of an outermost condition into the twig.
    fn absorb(&mut self, condition: &Condition) {
        if let Condition::All(parts) = condition {
            return parts.iter().for_each(|part| self.absorb(part));
        }
        let Some((mut step, need)) = self.condition(condition) else {
            self.twig.exact = false;
            return;
        };
        while !self.node(step).1 && !self.twig.is_root(step) {
            self.twig.exact = false;
            step = self.twig.steps[step].parent;
        }
        self.node(step).0.push(need);
    }

    fn condition(&mut self, condition: &Condition) -> Option<(StepId, Need)> {
        let (value, check) = match condition {
            Condition::All(parts) | Condition::Any(parts) => {
                return self.combination(parts, matches!(condition, Condition::All(_)));
            }
            Condition::Compare(comparison, left @ (Value::Text(_) | Value::Number(_)), right) => {
                comparison_check(comparison.mirrored(), right, left)?
            }
            Condition::Compare(comparison, left, right) => comparison_check(*comparison, left, right)?,
            Condition::In(value, set) if is_text(value) => (value, Check::Equals(*set)),
            Condition::Text(test, value, Value::Text(sought)) if is_text(value) => (value, Check::Text(*test, *sought)),
            Condition::Covers(arguments) => match &**arguments {
                [area @ Value::Variable(_), Value::Number(lat), Value::Number(lon)] => {
                    (area, Check::Covers { lat: *lat, lon: *lon })
                }
                _ => return None,
            },
            _ => return None,
        };
        let (conversion, variable) =
            if let Value::Convert(conversion, inner) = value { (Some(*conversion), &**inner) } else { (None, value) };
        let Value::Variable(slot) = variable else { return None };
        let bound =
            self.bound[*slot as usize].filter(|bound| !bound.place.vague && bound.presence != Presence::Absent)?;
        // Several attributes may have one local name, and each may pass a different test.
        self.twig.exact &= !matches!(bound.part, Part::Attribute(Name { qualifier: Qualifier::Any, .. }));
        Some((
            bound.place.step,
            Need::Test(Test { step: bound.place.step, field: field(bound.part)?, conversion, check }),
        ))
    }

    fn combination(&mut self, parts: &[Condition], is_all: bool) -> Option<(StepId, Need)> {
        let (steps, needs): (Vec<_>, Vec<_>) = parts.iter().filter_map(|part| self.condition(part)).unzip();
        if needs.len() < parts.len() && !is_all {
            return None;
        }
        self.twig.exact &= needs.len() == parts.len() && steps.windows(2).all(|pair| pair[0] == pair[1]);
        let step = steps.iter().try_fold(*steps.first()?, |a, &b| self.common_ancestor(a, b))?;
        Some((step, if is_all { Need::All(step, needs) } else { Need::Any(step, needs) }))
    }

    fn common_ancestor(&self, mut a: StepId, mut b: StepId) -> Option<StepId> {
        while a != b {
            let later = if a > b { &mut a } else { &mut b };
            *later = Some(self.twig.steps[*later].parent).filter(|parent| parent != later)?;
        }
        Some(a)
    }

    fn always_gives_fragment(&self, select: &Select) -> bool {
        match &select.template {
            Some(Template::Element(element)) => matches!(element.name, Filler::Literal(_)),
            Some(Template::Variable(slot)) => self.bound[*slot as usize]
                .is_some_and(|bound| *bound.part == Part::Element && bound.presence == Presence::Required),
            _ => false,
        }
    }

    /// Folds the steps into needs, from the leaves up.
    fn finish(mut self, shortcut: Option<Shortcut>) -> Twig {
        self.node(0);
        let witness = shortcut.as_ref().and_then(Shortcut::witness_step);
        for step in (0..self.nodes.len()).rev() {
            let (needs, required) = std::mem::take(&mut self.nodes[step]);
            let need = Need::All(step, needs);
            let need = if witness == Some(step) { Need::Witness(step, Box::new(need)) } else { need };
            if self.triggers.contains(&step) {
                self.twig.needs.push(need);
            } else if required && !self.twig.is_root(step) {
                self.nodes[self.twig.steps[step].parent].0.push(need);
            }
        }
        Twig { shortcut, ..self.twig }
    }
}

fn field(part: &Part) -> Option<Field> {
    match part {
        Part::Content | Part::Element => Some(Field::Value),
        Part::Tag => Some(Field::Tag),
        Part::Attribute(name) => Some(Field::Attribute(Some(name.clone()))),
        Part::Index => None,
    }
}

fn is_text(value: &Value) -> bool {
    matches!(value, Value::Variable(_) | Value::Convert(Conversion::Lower, _))
}

fn comparison_check<'v>(comparison: Comparison, value: &'v Value, constant: &Value) -> Option<(&'v Value, Check)> {
    match (value, comparison, constant) {
        (Value::Distance(arguments), Comparison::Less | Comparison::LessOrEqual, Value::Number(km)) => {
            match &**arguments {
                [point @ Value::Variable(_), Value::Number(lat), Value::Number(lon)] => {
                    Some((point, Check::Near { lat: *lat, lon: *lon, comparison, km: *km }))
                }
                _ => None,
            }
        }
        (_, Comparison::NotEqual, _) => None,
        (_, Comparison::Equal, Value::Text(text)) if is_text(value) => Some((value, Check::Equals(*text))),
        (_, Comparison::Equal, Value::Number(number)) => Some((value, Check::Equals(*number))),
        (_, _, Value::Number(number)) => Some((value, Check::Threshold(comparison, *number))),
        _ => None,
    }
}

fn is_one_step(path: &Path) -> bool {
    path.is_simple() || matches!(path, Path::Choice(paths) if paths.iter().all(is_one_step))
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    First,
    Last,
}

/// The names that the path's first or last element may have, or `None` for any.
fn end_names(path: &Path, end: End) -> Option<Vec<Name>> {
    let union = |paths: &mut dyn Iterator<Item = &Path>| {
        paths.map(|path| end_names(path, end)).collect::<Option<Vec<_>>>().map(|names| names.concat())
    };
    match path {
        Path::Any => None,
        Path::Name(name) => Some(vec![name.clone()]),
        Path::Dotted(name) => {
            let part = |(dot, _)| match end {
                End::First => Name { qualifier: name.qualifier.clone(), local: name.local[..dot].to_owned() },
                End::Last => Name { qualifier: Qualifier::Plain, local: name.local[dot + 1..].to_owned() },
            };
            Some(name.local.match_indices('.').map(part).chain([name.clone()]).collect())
        }
        Path::Repeat { path, .. } => end_names(path, end),
        Path::Choice(paths) => union(&mut paths.iter()),
        Path::Sequence(paths) => {
            let mut inward: Vec<_> = paths.iter().collect();
            if end == End::Last {
                inward.reverse();
            }
            let reach = inward.iter().position(|path| !path.may_be_empty()).map_or(inward.len(), |solid| solid + 1);
            union(&mut inward.into_iter().take(reach))
        }
    }
}
