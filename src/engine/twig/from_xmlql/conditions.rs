//! Conditions to needs. A test of one variable against constants is looked up; any other makes the twig inexact.

use super::{Compiler, field_of};
use crate::engine::ids::StepId;
use crate::engine::twig::need::{Check, Need, Test};
use crate::profile::shape::{Comparison, Condition, ConstantId, Conversion, Name, Part, Presence, Qualifier, Value};

/// A need, and the step at whose elements it holds.
struct NeedAt {
    step: StepId,
    need: Need,
}

/// A check, and the value that has to pass it.
pub(super) struct Checked<'v> {
    pub value: &'v Value,
    pub check: Check,
}

#[derive(Clone, Copy, PartialEq)]
enum Connective {
    All,
    Any,
}

impl Compiler<'_> {
    /// Moves what it can of an outermost condition into the twig.
    pub(super) fn add_condition(&mut self, condition: &Condition) {
        if let Condition::All(parts) = condition {
            for part in parts {
                self.add_condition(part);
            }
            return;
        }

        let Some(NeedAt { mut step, need }) = self.condition(condition) else {
            self.twig.exact = false;
            return;
        };

        // The needs of an optional step are dropped, so this one goes to the nearest step that is required.
        while !self.needs_of(step).is_required
            && let Some(parent) = self.twig.parent(step)
        {
            self.twig.exact = false;
            step = parent;
        }
        self.needs_of(step).needs.push(need);
    }

    /// `None` if the condition implies nothing that the index can look up.
    fn condition(&mut self, condition: &Condition) -> Option<NeedAt> {
        match condition {
            Condition::All(parts) => self.combination(Connective::All, parts),
            Condition::Any(parts) => self.combination(Connective::Any, parts),
            Condition::Mentions(values, search) => self.mentions(values, *search),
            _ => {
                let test = self.test(as_check(condition)?)?;
                Some(NeedAt { step: test.step, need: Need::Test(test) })
            }
        }
    }

    fn mentions(&mut self, values: &[Value], search: ConstantId) -> Option<NeedAt> {
        let mut tests = Vec::new();
        for value in values {
            let test = self.test(Checked { value, check: Check::Mentions(search) })?;
            if test.conversion.is_some() {
                return None;
            }
            tests.push(Test { conversion: Some(Conversion::Searchable), ..test });
        }

        let mut step = tests.first()?.step;
        for test in &tests {
            // Otherwise the words could come from two like elements, of which a binding has only one.
            self.twig.exact &= test.step == step;
            step = self.twig.common_ancestor(step, test.step)?;
        }
        Some(NeedAt { step, need: Need::Together(step, tests) })
    }

    fn combination(&mut self, connective: Connective, parts: &[Condition]) -> Option<NeedAt> {
        let indexed: Vec<_> = parts.iter().filter_map(|part| self.condition(part)).collect();
        let is_complete = indexed.len() == parts.len();
        if connective == Connective::Any && !is_complete {
            return None;
        }

        let is_at_one_step = indexed.windows(2).all(|pair| pair[0].step == pair[1].step);
        self.twig.exact &= is_complete && is_at_one_step;

        let mut step = indexed.first()?.step;
        for part in &indexed {
            step = self.twig.common_ancestor(step, part.step)?;
        }

        let needs = indexed.into_iter().map(|part| part.need).collect();
        let need = match connective {
            Connective::All => Need::All(step, needs),
            Connective::Any => Need::Any(step, needs),
        };
        Some(NeedAt { step, need })
    }

    fn test(&mut self, checked: Checked) -> Option<Test> {
        let (test, part) = self.test_of(checked)?;
        // Each may pass a different test.
        self.twig.exact &= !may_be_several(part);
        Some(test)
    }

    /// The test, and the part of the element that it reads.
    pub(super) fn test_of(&self, Checked { value, check }: Checked) -> Option<(Test, &Part)> {
        let (conversion, unconverted) = match value {
            Value::Convert(conversion, inner) => (Some(*conversion), &**inner),
            _ => (None, value),
        };
        let Value::Variable(slot) = unconverted else { return None };
        let variable = self.variables[*slot as usize]?;
        if variable.position.or_below || variable.presence == Presence::Absent {
            return None;
        }
        let test = Test { step: variable.position.step, field: field_of(variable.part)?, conversion, check };
        Some((test, variable.part))
    }
}

/// The condition as a check of one value against constants, if it is one.
pub(super) fn as_check(condition: &Condition) -> Option<Checked<'_>> {
    match condition {
        Condition::Compare(comparison, constant @ (Value::Text(_) | Value::Number(_)), value) => {
            comparison_as_check(value, comparison.mirrored(), constant)
        }
        Condition::Compare(comparison, value, other) => comparison_as_check(value, *comparison, other),
        Condition::In(value, set) if is_text(value) => Some(Checked { value, check: Check::Equals(*set) }),
        Condition::Text(test, value, Value::Text(sought)) if is_text(value) => {
            Some(Checked { value, check: Check::Text(*test, *sought) })
        }
        Condition::Matches(value, regex) if is_text(value) => Some(Checked { value, check: Check::Matches(*regex) }),
        Condition::Covers(arguments) => {
            let [area @ Value::Variable(_), Value::Number(lat), Value::Number(lon)] = &**arguments else { return None };
            Some(Checked { value: area, check: Check::Covers { lat: *lat, lon: *lon } })
        }
        _ => None,
    }
}

fn comparison_as_check<'v>(value: &'v Value, comparison: Comparison, constant: &Value) -> Option<Checked<'v>> {
    if let (Value::Distance(arguments), Value::Number(km)) = (value, constant)
        && matches!(comparison, Comparison::Less | Comparison::LessOrEqual)
    {
        let [point @ Value::Variable(_), Value::Number(lat), Value::Number(lon)] = &**arguments else { return None };
        return Some(Checked { value: point, check: Check::Near { lat: *lat, lon: *lon, comparison, km: *km } });
    }

    let check = match (comparison, constant) {
        (Comparison::NotEqual, _) => return None,
        (Comparison::Equal, Value::Text(text)) if is_text(value) => Check::Equals(*text),
        (Comparison::Equal, Value::Number(number)) => Check::Equals(*number),
        (_, Value::Number(number)) => Check::Threshold(comparison, *number),
        _ => return None,
    };
    Some(Checked { value, check })
}

fn is_text(value: &Value) -> bool {
    matches!(value, Value::Variable(_) | Value::Convert(Conversion::Lower, _))
}

/// Several attributes may have one local name.
pub(super) fn may_be_several(part: &Part) -> bool {
    matches!(part, Part::Attribute(Name { qualifier: Qualifier::Any, .. }))
}
