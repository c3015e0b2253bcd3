use roxmltree::Node;

use super::{escaped, first_of_each, has_name, holds, is_named, markup, normal, own_canonical, value_of};
use crate::model::{Expression, Step};

/// A node, or one of its attributes.
type Item<'a> = (Node<'a, 'a>, Option<usize>);

#[derive(Clone)]
enum Operand {
    Nodes(Vec<String>),
    Text(String),
    Number(f64),
    Truth(bool),
}

impl Operand {
    fn truth(&self) -> bool {
        match self {
            Self::Nodes(texts) => !texts.is_empty(),
            Self::Text(text) => !text.is_empty(),
            Self::Number(number) => *number != 0.0,
            Self::Truth(truth) => *truth,
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Nodes(texts) => texts.first().cloned().unwrap_or_default(),
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Truth(truth) => truth.to_string(),
        }
    }
}

fn compare(left: &Operand, sign: &str, right: &Operand) -> bool {
    let number = |operand: &Operand| operand.text().parse().unwrap_or(f64::NAN);
    match (left, right) {
        (Operand::Nodes(texts), _) => texts.iter().any(|text| compare(&Operand::Text(text.clone()), sign, right)),
        (_, Operand::Nodes(texts)) => texts.iter().any(|text| compare(left, sign, &Operand::Text(text.clone()))),
        (Operand::Text(left), Operand::Text(right)) if matches!(sign, "=" | "!=") => holds(left, sign, right),
        _ => holds(&number(left), sign, &number(right)),
    }
}

fn text_of((node, attribute): Item) -> String {
    attribute.map_or_else(|| value_of(node), |index| normal(node.attributes().nth(index).unwrap().value()))
}

fn is_element_step(step: &Step) -> bool {
    !step.test.starts_with(['@', '.']) && step.test != "text()"
}

pub struct Evaluator<'a> {
    pub root: Node<'a, 'a>,
    pub ordered: bool,
}

impl<'a> Evaluator<'a> {
    pub fn fragments(&self, steps: &[Step]) -> Vec<String> {
        let written = self
            .select(steps, (self.root, None), 0)
            .into_iter()
            .map(|item| if item.1.is_some() { escaped(&text_of(item)) } else { markup(item.0) });
        first_of_each(
            written.filter(|text| !text.trim().is_empty()).map(|text| own_canonical(&text)).collect(),
            |text| Some(text.clone()),
        )
    }

    /// In an ordered twig, the first step's elements begin at `after` or later.
    fn select(&self, steps: &[Step], from: Item<'a>, after: usize) -> Vec<Item<'a>> {
        let Some((step, rest)) = steps.split_first() else { return vec![from] };
        let reached = self.step(step, from, after).into_iter();
        let mut items: Vec<_> = reached
            .flat_map(|(item, ends)| ends.into_iter().flat_map(move |end| self.select(rest, item, end)))
            .collect();
        items.sort_by_key(|(node, attribute)| (node.id().get(), *attribute));
        items.dedup();
        items
    }

    /// Each item of a step, with every offset at which its predicates' paths can end.
    fn step(&self, step: &Step, from: Item<'a>, after: usize) -> Vec<(Item<'a>, Vec<usize>)> {
        let contexts: Vec<_> = if step.descend && from.1.is_none() {
            from.0.descendants().filter(|node| !node.is_comment()).map(|node| (node, None)).collect()
        } else {
            vec![from]
        };
        let mut reached = Vec::new();
        for context @ (node, attribute) in contexts {
            let items: Vec<Item> = match (step.test, step.test.strip_prefix('@')) {
                (".", _) => vec![context],
                _ if attribute.is_some() => Vec::new(),
                ("text()", _) => node.children().filter(Node::is_text).map(|text| (text, None)).collect(),
                (_, Some(name)) => node
                    .attributes()
                    .enumerate()
                    .filter(|(_, a)| is_named(name, a.namespace(), a.name()))
                    .map(|(index, _)| (node, Some(index)))
                    .collect(),
                (name, None) => {
                    node.children().filter(|&child| has_name(child, name)).map(|child| (child, None)).collect()
                }
            };
            let mut kept: Vec<_> = items.into_iter().map(|item| (item, vec![0])).collect();
            for predicate in &step.predicates {
                let size = kept.len();
                for (index, (item, ends)) in kept.iter_mut().enumerate() {
                    *ends = match self.evaluate(predicate, *item, (index + 1, size)) {
                        Operand::Number(position) => {
                            ends.iter().copied().filter(|_| position == (index + 1) as f64).collect()
                        }
                        _ => first_of_each(
                            ends.iter().flat_map(|&end| self.ends(predicate, *item, (index + 1, size), end)).collect(),
                            |&end| Some(end),
                        ),
                    };
                }
                kept.retain(|(_, ends)| !ends.is_empty());
            }
            reached
                .extend(kept.into_iter().filter(|(item, _)| !is_element_step(step) || item.0.range().start >= after));
        }
        reached
    }

    fn ends(&self, predicate: &Expression, item: Item<'a>, focus: (usize, usize), after: usize) -> Vec<usize> {
        let is_constant = |side: &Expression| matches!(side, Expression::Text(_) | Expression::Number(_));
        let branch = |steps: &[Step], accept: &dyn Fn(Operand) -> bool| {
            let passes = |(first, ends): &(Item<'a>, Vec<usize>)| {
                ends.iter().any(|&end| {
                    accept(Operand::Nodes(self.select(&steps[1..], *first, end).into_iter().map(text_of).collect()))
                })
            };
            self.step(&steps[0], item, after).into_iter().filter(passes).map(|(first, _)| first.0.range().end).collect()
        };
        match predicate {
            _ if !self.ordered => {}
            Expression::Relative(steps) if is_element_step(&steps[0]) => return branch(steps, &|nodes| nodes.truth()),
            Expression::Binary(left, "and", right) => {
                return self
                    .ends(left, item, focus, after)
                    .into_iter()
                    .flat_map(|end| self.ends(right, item, focus, end))
                    .collect();
            }
            Expression::Binary(left, sign, right) if *sign != "or" => match (&**left, &**right) {
                (Expression::Relative(steps), other) if is_element_step(&steps[0]) && is_constant(other) => {
                    return branch(steps, &|nodes| compare(&nodes, sign, &self.evaluate(other, item, focus)));
                }
                (other, Expression::Relative(steps)) if is_element_step(&steps[0]) && is_constant(other) => {
                    return branch(steps, &|nodes| compare(&self.evaluate(other, item, focus), sign, &nodes));
                }
                _ => {}
            },
            _ => {}
        }
        self.evaluate(predicate, item, focus).truth().then_some(after).into_iter().collect()
    }

    fn evaluate(&self, expression: &Expression, item: Item<'a>, focus: (usize, usize)) -> Operand {
        let inner = |expression| self.evaluate(expression, item, focus);
        match expression {
            Expression::Relative(steps) => {
                Operand::Nodes(self.select(steps, item, 0).into_iter().map(text_of).collect())
            }
            Expression::Absolute(steps) => {
                Operand::Nodes(self.select(steps, (self.root, None), 0).into_iter().map(text_of).collect())
            }
            Expression::Text(text) => Operand::Text((*text).into()),
            Expression::Number(number) => Operand::Number(*number),
            Expression::Binary(left, "and", right) => Operand::Truth(inner(left).truth() && inner(right).truth()),
            Expression::Binary(left, "or", right) => Operand::Truth(inner(left).truth() || inner(right).truth()),
            Expression::Binary(left, sign, right) => Operand::Truth(compare(&inner(left), sign, &inner(right))),
            Expression::Call("position", _) => Operand::Number(focus.0 as f64),
            Expression::Call("last", _) => Operand::Number(focus.1 as f64),
            Expression::Call("not", arguments) => Operand::Truth(!inner(&arguments[0]).truth()),
            Expression::Call("contains", arguments) => {
                Operand::Truth(inner(&arguments[0]).text().contains(&inner(&arguments[1]).text()))
            }
            Expression::Call(_, arguments) => {
                Operand::Truth(inner(&arguments[0]).text().starts_with(&inner(&arguments[1]).text()))
            }
        }
    }
}
