//! XPath to a twig.
//!
//! Paths, `and`, `or` and most comparisons with a constant are expressed exactly. Positions, `not` and the like add
//! only the steps that the evaluator will read. A path that could lead anywhere costs keeping the whole document.

use super::need::{Check, Field, Need, Test};
use super::steps::{Edge, Twig};
use crate::engine::ids::StepId;
use crate::profile::shape::{Comparison, Conversion, Expression, Location, NodeTest, Qualifier, Step, TextTest, XPath};

/// A test of the nodes at the end of a path.
#[derive(Clone)]
struct EndTest {
    conversion: Option<Conversion>,
    check: Check,
}

impl EndTest {
    const PRESENT: Self = Self::of_text(Check::Present);

    const fn of_text(check: Check) -> Self {
        Self { conversion: None, check }
    }

    fn of_number(check: Check) -> Self {
        Self { conversion: Some(Conversion::XPathNumber), check }
    }

    fn at(self, step: StepId, field: Field) -> Need {
        Need::Test(Test { step, field, conversion: self.conversion, check: self.check })
    }
}

struct Compiler {
    twig: Twig,
}

pub fn compile(xpath: &XPath) -> Twig {
    let mut compiler = Compiler { twig: Twig::empty() };
    let root = compiler.twig.root(xpath.source.as_deref());
    let need = compiler.path(root, &xpath.path.steps, None);

    // An attribute or a text may be empty, and then gives no fragment.
    let selects_elements = matches!(xpath.path.steps.last(), Some(Step { test: NodeTest::Element(_), .. }));

    let mut twig = compiler.twig;
    twig.needs.push(need);
    twig.exact &= selects_elements && !xpath.ordered;
    twig
}

impl Compiler {
    fn location(&mut self, from: StepId, location: &Location, end_test: Option<EndTest>) -> Need {
        if location.absolute { self.unindexed(from) } else { self.path(from, &location.steps, end_test) }
    }

    fn path(&mut self, from: StepId, steps: &[Step], end_test: Option<EndTest>) -> Need {
        let Some((step, rest)) = steps.split_first() else {
            return match end_test {
                Some(_) if self.twig.is_root(from) => self.unindexed(from),
                Some(end_test) => end_test.at(from, Field::Value),
                None => Need::All(from, Vec::new()),
            };
        };

        let ends_path = rest.is_empty() && step.predicates.is_empty();
        let here = match &step.test {
            NodeTest::Element(name) if step.descend => self.twig.add(from, Edge::Descendant(name.clone())),
            NodeTest::Element(name) => self.twig.add(from, Edge::Child(name.clone())),
            NodeTest::Itself if !step.descend => from,
            NodeTest::Attribute(name) if ends_path => {
                return self.leaf(from, step, Field::Attribute(name.clone()), end_test);
            }
            NodeTest::Text if ends_path => return self.leaf(from, step, Field::Texts, end_test),
            NodeTest::Attribute(name) => {
                let is_present = self.leaf(from, step, Field::Attribute(name.clone()), None);
                self.keep_everything(from);
                return is_present;
            }
            NodeTest::Itself | NodeTest::Text => return self.unindexed(from),
        };

        let goes_on = !rest.is_empty() || end_test.is_some();
        let mut needs = Vec::with_capacity(step.predicates.len() + usize::from(goes_on));
        self.add_predicates(here, &step.predicates, &mut needs);
        if goes_on {
            needs.push(self.path(here, rest, end_test));
        }
        Need::All(here, needs)
    }

    /// An attribute or a text of `from`, or after `//` of any element below it too.
    fn leaf(&mut self, from: StepId, step: &Step, field: Field, end_test: Option<EndTest>) -> Need {
        let end_test = end_test.unwrap_or(EndTest::PRESENT);
        if step.descend {
            let below = self.twig.add(from, Edge::Descendant(None));
            if self.twig.is_root(from) {
                return end_test.at(below, field);
            }
            let own = end_test.clone().at(from, field.clone());
            return Need::Any(from, vec![own, end_test.at(below, field)]);
        }

        if self.twig.is_root(from) {
            return self.unindexed(from);
        }
        if field == Field::Texts {
            // Text nodes are found between the children, so all of those are kept.
            self.twig.add(from, Edge::Child(None));
        }
        end_test.at(from, field)
    }

    /// For the rare paths that could lead anywhere: a need that always holds, and the evaluator does the rest.
    fn unindexed(&mut self, from: StepId) -> Need {
        self.keep_everything(from);
        Need::All(from, Vec::new())
    }

    fn keep_everything(&mut self, from: StepId) {
        self.twig.exact = false;
        let root = self.twig.root_of(from);
        self.twig.add(root, Edge::Descendant(None));
    }

    /// Adds the needs of those that have one.
    fn add_predicates(&mut self, at: StepId, expressions: &[Expression], needs: &mut Vec<Need>) {
        for expression in expressions {
            if let Some(need) = self.predicate(at, expression) {
                needs.push(need);
            }
        }
    }

    /// `None` if the predicate implies nothing that the index can look up.
    fn predicate(&mut self, at: StepId, expression: &Expression) -> Option<Need> {
        match expression {
            Expression::Path(path) => Some(self.location(at, path, None)),
            Expression::All(parts) => {
                let mut needs = Vec::new();
                self.add_predicates(at, parts, &mut needs);
                Some(Need::All(at, needs))
            }
            Expression::Any(parts) => {
                let mut needs = Vec::new();
                self.add_predicates(at, parts, &mut needs);
                (needs.len() == parts.len()).then_some(Need::Any(at, needs))
            }
            Expression::Compare(comparison, sides) => self.comparison(at, *comparison, sides),
            Expression::Search(test, sides) => self.search(at, *test, sides),
            Expression::Not(operand) => self.left_to_evaluator(at, std::slice::from_ref(&**operand)),
            Expression::Text(_) | Expression::Number(_) | Expression::Position | Expression::Last => {
                self.left_to_evaluator(at, &[])
            }
        }
    }

    /// Adds the steps that the operands read, and needs nothing of them.
    fn left_to_evaluator(&mut self, at: StepId, operands: &[Expression]) -> Option<Need> {
        self.twig.exact = false;
        for operand in operands {
            self.predicate(at, operand);
        }
        None
    }

    fn comparison(&mut self, at: StepId, comparison: Comparison, sides: &[Expression; 2]) -> Option<Need> {
        match sides {
            [Expression::Path(path), constant @ (Expression::Text(_) | Expression::Number(_))] => {
                Some(self.comparison_with_constant(at, path, comparison, constant))
            }
            [constant @ (Expression::Text(_) | Expression::Number(_)), Expression::Path(path)] => {
                Some(self.comparison_with_constant(at, path, comparison.mirrored(), constant))
            }
            [Expression::Path(left), Expression::Path(right)] => {
                self.twig.exact = false;
                let left = self.location(at, left, None);
                let right = self.location(at, right, None);
                Some(Need::All(at, vec![left, right]))
            }
            _ => self.left_to_evaluator(at, sides),
        }
    }

    fn comparison_with_constant(
        &mut self,
        at: StepId,
        path: &Location,
        comparison: Comparison,
        constant: &Expression,
    ) -> Need {
        let end_test = match (comparison, constant) {
            (Comparison::NotEqual, _) => None,
            (Comparison::Equal, Expression::Text(text)) => Some(EndTest::of_text(Check::Equals(*text))),
            (Comparison::Equal, Expression::Number(number)) => Some(EndTest::of_number(Check::Equals(*number))),
            (_, Expression::Number(number)) => Some(EndTest::of_number(Check::Threshold(comparison, *number))),
            _ => None,
        };
        self.twig.exact &= end_test.is_some();
        self.location(at, path, end_test)
    }

    fn search(&mut self, at: StepId, test: TextTest, sides: &[Expression; 2]) -> Option<Need> {
        let [Expression::Path(path), Expression::Text(sought)] = sides else {
            return self.left_to_evaluator(at, sides);
        };

        // XPath searches only the first node, while the index searches each.
        self.twig.exact &= selects_at_most_one(path);
        let need = self.location(at, path, Some(EndTest::of_text(Check::Text(test, *sought))));
        Some(Need::UnlessEmpty(*sought, Box::new(need)))
    }
}

fn selects_at_most_one(path: &Location) -> bool {
    path.steps.iter().all(|step| match &step.test {
        NodeTest::Itself => !step.descend,
        NodeTest::Attribute(Some(name)) => !step.descend && name.qualifier != Qualifier::Any,
        _ => false,
    })
}
