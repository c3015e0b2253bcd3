//! Whether the index can do anything for a query.

use super::index::unindexed_constants;
use super::twig::Twig;
use crate::profile::Query;
use crate::profile::shape::{Aggregate, Condition, Constant, ConstantId, Expression, Form, Location, Select, Value};

/// If not, it tests some constant and the index can look none up. It is then evaluated by itself, for every document
/// that has its elements.
pub fn is_indexed(query: &Query) -> bool {
    let unindexed = unindexed_constants(&Twig::of(&query.shape), &query.constants);
    let sought = Sought { unindexed: &unindexed, constants: &query.constants };
    match &query.shape.form {
        Form::XmlQl(select) => !sought.is_in_select(select),
        Form::XPath(xpath) => !sought.is_in_path(&xpath.path),
    }
}

/// A test against any of these constants.
struct Sought<'a> {
    unindexed: &'a [ConstantId],
    constants: &'a [Constant],
}

impl Sought<'_> {
    /// Within a query that has patterns, nested ones only lay its results out.
    fn is_in_select(&self, select: &Select) -> bool {
        let is_in_nested = || select.subqueries().into_iter().any(|nested| self.is_in_select(nested));
        select.conditions.iter().any(|condition| self.is_in_condition(condition))
            || (select.patterns.is_empty() && is_in_nested())
    }

    fn is_in_condition(&self, condition: &Condition) -> bool {
        match condition {
            Condition::All(parts) | Condition::Any(parts) => parts.iter().any(|part| self.is_in_condition(part)),
            Condition::Not(part) => self.is_in_condition(part),
            // It only asks whether some pattern is there.
            Condition::Compare(_, Value::Aggregate(Aggregate::Count, ..), Value::Number(zero))
                if self.constants[*zero as usize].number() == 0.0 =>
            {
                false
            }
            Condition::Compare(_, left, right) | Condition::Text(_, left, right) => {
                self.is_value(left) || self.is_value(right)
            }
            Condition::In(_, constant) | Condition::Matches(_, constant) | Condition::Mentions(_, constant) => {
                self.unindexed.contains(constant)
            }
            Condition::Covers(arguments) => arguments.iter().any(|argument| self.is_value(argument)),
        }
    }

    fn is_value(&self, value: &Value) -> bool {
        matches!(value, Value::Text(constant) | Value::Number(constant) if self.unindexed.contains(constant))
    }

    fn is_in_path(&self, path: &Location) -> bool {
        path.steps.iter().flat_map(|step| &step.predicates).any(|predicate| self.is_in_expression(predicate))
    }

    /// A position is no test of a constant.
    fn is_in_expression(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Path(path) => self.is_in_path(path),
            Expression::All(parts) | Expression::Any(parts) => parts.iter().any(|part| self.is_in_expression(part)),
            Expression::Not(part) => self.is_in_expression(part),
            Expression::Compare(_, sides) | Expression::Search(_, sides) => match &**sides {
                [Expression::Path(_), Expression::Text(constant) | Expression::Number(constant)]
                | [Expression::Text(constant) | Expression::Number(constant), Expression::Path(_)] => {
                    self.unindexed.contains(constant)
                }
                sides => sides.iter().any(|side| self.is_in_expression(side)),
            },
            Expression::Text(_) | Expression::Number(_) | Expression::Position | Expression::Last => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_query_is_indexed_unless_it_tests_constants_and_none_can_be_looked_up() {
        let of_condition = |condition| format!("WHERE <i><a>$a</><b>$b</></>, {condition} CONSTRUCT <o>$a</>");
        let indexed = [r"matches($a, 'M\d')", r"$b = 'x', matches($a, '\d+')", "NOT has_words($a, 'x')", "$a != $b"];
        let unindexed = [r"matches($a, '\d+')", r"$b = 'x' OR matches($a, '\d+')", "$a < 'x'", "count(WHERE <c/>) > 3"];
        let is_indexed = |query: &str| is_indexed(&Query::parse(query).unwrap());

        assert_eq!(indexed.map(|condition| is_indexed(&of_condition(condition))), [true; 4]);
        assert!(!is_indexed(r"WHERE <a|b>$a</>, matches($a, '\d') CONSTRUCT $a"));
        assert!(!is_indexed("CONSTRUCT <o>{ WHERE <a>$a</>, $a = 'x' CONSTRUCT $a }</>"));
        assert_eq!(unindexed.map(|condition| is_indexed(&of_condition(condition))), [false; 4]);
        assert_eq!(
            ["//a[1]", "//a[b='x'][c!='y']", "//a[not(b)]", "//a[b!='x']"].map(is_indexed),
            [true, true, true, false]
        );
    }
}
