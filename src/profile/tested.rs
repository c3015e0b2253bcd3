//! What the service asks of a query, in order to judge and explain its results.

use std::sync::Arc;

use super::query::Query;
use super::shape::{Condition, Expression, Form, Location, NodeTest, Path, Pattern, SlotSet, Value};

impl Query {
    /// `None` if its results have no KEY.
    pub(crate) fn without_key(&self) -> Option<Self> {
        let mut query = self.clone();
        let Form::XmlQl(select) = &mut Arc::make_mut(&mut query.shape).form else { return None };
        let mut had_key = false;
        let mut waiting = vec![&mut *select];
        while let Some(select) = waiting.pop() {
            had_key |= !std::mem::take(&mut select.key).is_empty();
            // A limit would let other results in, which the key does not hide.
            if select.limit.is_some() {
                return None;
            }
            waiting.extend(&mut select.blocks);
        }
        had_key.then_some(query)
    }

    /// By the element's local name, wherever it stands.
    pub(crate) fn tests_element(&self, name: &str) -> bool {
        let select = match &self.shape.form {
            Form::XmlQl(select) => select,
            Form::XPath(xpath) => return location_tests(&xpath.path, name),
        };

        let first_slots = &self.shape.first_slots;
        let mut tested = SlotSet::EMPTY;
        select.visit(&mut |select| {
            for condition in &select.conditions {
                condition.each_value(&mut |value| tested |= value.named_slots(first_slots));
            }
        });
        let is_tested = |pattern: &Pattern| {
            let is_in_a_condition = |slot| tested.contains(first_slots[usize::from(slot)]);
            !pattern.equals.is_empty() || pattern.own_slots().iter().any(is_in_a_condition)
        };

        let mut waiting = Vec::new();
        select.visit(&mut |select| waiting.extend(select.patterns.iter().map(|outermost| &outermost.pattern)));
        while let Some(pattern) = waiting.pop() {
            if may_end_at(&pattern.path, name) && is_tested(pattern) {
                return true;
            }
            waiting.extend(&pattern.children);
        }
        false
    }

    /// Whether it has a condition with `covers` or `distance_km`.
    pub(crate) fn tests_a_place(&self) -> bool {
        let Form::XmlQl(select) = &self.shape.form else { return false };
        let mut found = false;
        select.visit(&mut |select| found |= select.conditions.iter().any(tests_a_place));
        found
    }
}

fn tests_a_place(condition: &Condition) -> bool {
    match condition {
        Condition::Covers(_) => true,
        Condition::All(parts) | Condition::Any(parts) => parts.iter().any(tests_a_place),
        Condition::Not(part) => tests_a_place(part),
        test => {
            let mut found = false;
            test.each_value(&mut |value| value.visit(&mut |inner| found |= matches!(inner, Value::Distance(_))));
            found
        }
    }
}

fn may_end_at(path: &Path, name: &str) -> bool {
    match path {
        Path::Name(own) | Path::Dotted(own) => own.local.rsplit('.').next() == Some(name),
        Path::Any => false,
        Path::Sequence(steps) => steps.last().is_some_and(|last| may_end_at(last, name)),
        Path::Choice(choices) => choices.iter().any(|choice| may_end_at(choice, name)),
        Path::Repeat { path, .. } => may_end_at(path, name),
    }
}

fn is_named(test: &NodeTest, name: &str) -> bool {
    matches!(test, NodeTest::Element(Some(own)) if own.local == name)
}

fn location_tests(location: &Location, name: &str) -> bool {
    location.steps.iter().any(|step| {
        step.predicates.iter().any(|predicate| is_named(&step.test, name) || expression_reads(predicate, name))
    })
}

fn expression_reads(expression: &Expression, name: &str) -> bool {
    match expression {
        Expression::Path(path) => {
            path.steps.iter().any(|step| is_named(&step.test, name)) || location_tests(path, name)
        }
        Expression::Compare(_, sides) | Expression::Search(_, sides) => {
            sides.iter().any(|side| expression_reads(side, name))
        }
        Expression::All(parts) | Expression::Any(parts) => parts.iter().any(|part| expression_reads(part, name)),
        Expression::Not(inner) => expression_reads(inner, name),
        Expression::Text(_) | Expression::Number(_) | Expression::Position | Expression::Last => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn showing_an_element_is_not_testing_it() {
        let tests = |query| Query::parse(query).unwrap().tests_element("status");
        assert!(tests("WHERE <alert><cap:status>Test</></> CONSTRUCT <a/>"));
        assert!(tests("WHERE <alert.status>$s</>, $s != 'Draft' CONSTRUCT <a/>"));
        assert!(tests("//alert[status='Test']/info") && tests("//status[.='Test']"));
        assert!(!tests("WHERE <alert><status>$s</><scope>Public</></> CONSTRUCT <a>$s</>"));
        assert!(!tests("//alert[scope='Public']/status"));
    }
}
