//! XPath to a twig.

use super::{Check, Edge, Field, Need, StepId, Test, Twig};
use crate::profile::shape::{Comparison, Conversion, Expression, Location, NodeTest, Qualifier, Step, XPath};

/// A test of the nodes at the end of a path.
type Last = Option<(Option<Conversion>, Check)>;

pub fn compile(mut twig: Twig, xpath: &XPath) -> Twig {
    let root = twig.root(xpath.source.as_deref());
    let need = path(&mut twig, root, &xpath.path.steps, None);
    twig.needs.push(need);
    // An attribute or a text may be empty, and then gives no fragment.
    twig.exact &= !xpath.ordered && matches!(xpath.path.steps.last(), Some(Step { test: NodeTest::Element(_), .. }));
    twig
}

fn path(twig: &mut Twig, from: StepId, steps: &[Step], last: Last) -> Need {
    let Some((step, rest)) = steps.split_first() else {
        return match last {
            Some(_) if twig.is_root(from) => unindexed(twig, from),
            Some((conversion, check)) => Need::Test(Test { step: from, field: Field::Value, conversion, check }),
            None => Need::All(from, Vec::new()),
        };
    };
    let here = match &step.test {
        NodeTest::Element(name) => {
            twig.add(from, if step.descend { Edge::Descendant(name.clone()) } else { Edge::Child(name.clone()) })
        }
        NodeTest::Itself if !step.descend => from,
        NodeTest::Attribute(name) if rest.is_empty() && step.predicates.is_empty() => {
            return leaf(twig, from, step, &Field::Attribute(name.clone()), &last);
        }
        NodeTest::Text if rest.is_empty() && step.predicates.is_empty() => {
            return leaf(twig, from, step, &Field::Texts, &last);
        }
        NodeTest::Itself => return unindexed(twig, from),
        NodeTest::Attribute(name) => {
            let present = leaf(twig, from, step, &Field::Attribute(name.clone()), &None);
            unindexed(twig, from);
            return present;
        }
        NodeTest::Text => return unindexed(twig, from),
    };
    let mut needs: Vec<_> = step.predicates.iter().filter_map(|expression| predicate(twig, here, expression)).collect();
    if !rest.is_empty() || last.is_some() {
        needs.push(path(twig, here, rest, last));
    }
    Need::All(here, needs)
}

/// An attribute or a text of `from`, or after `//` of any element below it too.
fn leaf(twig: &mut Twig, from: StepId, step: &Step, field: &Field, last: &Last) -> Need {
    let test = |step| {
        let (conversion, check) = last.clone().unwrap_or((None, Check::Present));
        Need::Test(Test { step, field: field.clone(), conversion, check })
    };
    if step.descend {
        let below = test(twig.add(from, Edge::Descendant(None)));
        return if twig.is_root(from) { below } else { Need::Any(from, vec![test(from), below]) };
    }
    if twig.is_root(from) {
        return unindexed(twig, from);
    }
    if *field == Field::Texts {
        // Text nodes are found between the children, so all of those are kept.
        twig.add(from, Edge::Child(None));
    }
    test(from)
}

/// For the rare paths that could lead anywhere: keeps the whole document, and needs nothing more.
fn unindexed(twig: &mut Twig, from: StepId) -> Need {
    twig.exact = false;
    twig.add(twig.root_of(from), Edge::Descendant(None));
    Need::All(from, Vec::new())
}

fn location(twig: &mut Twig, from: StepId, location: &Location, last: Last) -> Need {
    if location.absolute { unindexed(twig, from) } else { path(twig, from, &location.steps, last) }
}

/// `None` if the predicate implies nothing that the index can look up.
fn predicate(twig: &mut Twig, at: StepId, expression: &Expression) -> Option<Need> {
    let operands = match expression {
        Expression::Path(inner) => return Some(location(twig, at, inner, None)),
        Expression::All(parts) => {
            return Some(Need::All(at, parts.iter().filter_map(|part| predicate(twig, at, part)).collect()));
        }
        Expression::Any(parts) => {
            let needs: Vec<_> = parts.iter().map(|part| predicate(twig, at, part)).collect();
            return Some(Need::Any(at, needs.into_iter().collect::<Option<_>>()?));
        }
        Expression::Compare(comparison, sides) => match &**sides {
            [Expression::Path(inner), other @ (Expression::Text(_) | Expression::Number(_))] => {
                return Some(compared(twig, at, inner, *comparison, other));
            }
            [other @ (Expression::Text(_) | Expression::Number(_)), Expression::Path(inner)] => {
                return Some(compared(twig, at, inner, comparison.mirrored(), other));
            }
            [Expression::Path(left), Expression::Path(right)] => {
                twig.exact = false;
                return Some(Need::All(at, vec![location(twig, at, left, None), location(twig, at, right, None)]));
            }
            _ => &sides[..],
        },
        Expression::Search(test, sides) => match &**sides {
            [Expression::Path(inner), Expression::Text(sought)] => {
                // Only the first node is searched, while the index searches each.
                twig.exact &= is_single(inner);
                return Some(Need::UnlessEmpty(
                    *sought,
                    Box::new(location(twig, at, inner, Some((None, Check::Text(*test, *sought))))),
                ));
            }
            _ => &sides[..],
        },
        Expression::Not(inner) => std::slice::from_ref(&**inner),
        _ => &[],
    };
    twig.exact = false;
    for operand in operands {
        predicate(twig, at, operand);
    }
    None
}

fn compared(twig: &mut Twig, at: StepId, inner: &Location, comparison: Comparison, constant: &Expression) -> Need {
    let last = match (comparison, constant) {
        (Comparison::NotEqual, _) => None,
        (Comparison::Equal, Expression::Text(text)) => Some((None, Check::Equals(*text))),
        (Comparison::Equal, Expression::Number(number)) => {
            Some((Some(Conversion::XPathNumber), Check::Equals(*number)))
        }
        (_, Expression::Number(number)) => Some((Some(Conversion::XPathNumber), Check::Threshold(comparison, *number))),
        _ => None,
    };
    twig.exact &= last.is_some();
    location(twig, at, inner, last)
}

fn is_single(location: &Location) -> bool {
    location.steps.iter().all(|step| match &step.test {
        NodeTest::Itself => !step.descend,
        NodeTest::Attribute(Some(name)) => !step.descend && name.qualifier != Qualifier::Any,
        _ => false,
    })
}
