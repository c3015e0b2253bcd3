//! The tests of the outermost query that the pass can decide for each element, whether or not the need has them.

use super::conditions::{Checked, as_check, may_be_several};
use super::{Compiler, field_of};
use crate::engine::ids::StepId;
use crate::engine::twig::need::{Check, Test};
use crate::engine::twig::steps::NecessaryTest;
use crate::profile::shape::{Comparison, Condition, Conversion, Pattern};

impl Compiler<'_> {
    pub(super) fn observe_pattern(&mut self, step: StepId, pattern: &Pattern) {
        for (part, constant) in &pattern.equals {
            let test =
                field_of(part).map(|field| Test { step, field, conversion: None, check: Check::Equals(*constant) });
            self.twig.observed.extend(test);
        }
    }

    pub(super) fn observe(&mut self, condition: &Condition) {
        match condition {
            Condition::All(parts) | Condition::Any(parts) => parts.iter().for_each(|part| self.observe(part)),
            Condition::Not(part) => self.observe(part),
            // Whether a value can be compared at all does not depend on the constant.
            Condition::Compare(Comparison::NotEqual, left, right) => {
                self.observe(&Condition::Compare(Comparison::Equal, left.clone(), right.clone()));
            }
            Condition::Mentions(values, search) => {
                let in_field = |value| {
                    let test = self.lone_test(Checked { value, check: Check::Mentions(*search) })?;
                    test.conversion.is_none().then_some(Test { conversion: Some(Conversion::Searchable), ..test })
                };
                let tests: Option<Vec<_>> = values.iter().map(in_field).collect();
                self.twig.observed.extend(tests.into_iter().flatten());
            }
            _ => {
                // One number would pass thousands of thresholds. Equal ones are shared all the same.
                let checked = as_check(condition).filter(|checked| !matches!(checked.check, Check::Threshold(..)));
                let test = checked.and_then(|checked| self.lone_test(checked));
                self.twig.observed.extend(test);
            }
        }
    }

    /// For a condition that every binding must meet.
    pub(super) fn note_necessary(&mut self, condition: &Condition) {
        let check = match condition {
            Condition::All(parts) => return parts.iter().for_each(|part| self.note_necessary(part)),
            Condition::Mentions(_, search) => Some(Check::Mentions(*search)),
            _ => as_check(condition).map(|checked| checked.check),
        };
        if let Some(&constant) = check.map(|check| check.constants()).unwrap_or_default().first()
            && let Some(slots) = condition.slots().filter(|slots| !slots.is_empty())
        {
            self.twig.necessary.push(NecessaryTest { constant, slots });
        }
    }

    /// `None` also for an attribute of any namespace, since an element may have several of which only one passes.
    fn lone_test(&self, checked: Checked) -> Option<Test> {
        let (test, part) = self.test_of(checked)?;
        (!may_be_several(part)).then_some(test)
    }
}
