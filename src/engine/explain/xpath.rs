//! Finds the first step or predicate of an XPath that no node passes. Each step is taken again for each predicate.

use super::missing::{Relation, common_name, missing_attribute, missing_element};
use super::quoting::{SAMPLE, as_written, never_met, seen, unreadable_number};
use crate::engine::evaluate::xpath::{Item, Items, Selector};
use crate::engine::evaluate::{DocumentId, Evaluation, Order, Overrun};
use crate::profile::Wording;
use crate::profile::scalar::number;
use crate::profile::shape::{Conversion, Expression, Name, NodeTest, Step, XPath};
use crate::xml::tree::{DOCUMENT, NodeId};

const ROOT_ELEMENT: NodeId = DOCUMENT + 1;
/// For how many parts of an `and` or an `or` evidence is given.
const PARTS_SHOWN: usize = 3;

/// How a walk along some steps ended.
enum Walk {
    Reached(Items),
    Failed { reason: String },
}

pub fn explain(evaluation: &Evaluation, wording: &Wording, xpath: &XPath) -> Result<String, Overrun> {
    if evaluation.documents.of(xpath.source.as_deref()) != Some(DocumentId::ARRIVING) {
        return Ok("the query reads another source".into());
    }

    let selector = evaluation.selector(Order::Any);
    let root = [selector.root()];
    let steps = &xpath.path.steps;
    let mut names = wording.conditions.iter().map(|span| format!("the predicate [{}]", as_written(wording, span)));
    if let Walk::Failed { reason } = walk(&selector, &root, steps, &mut names)? {
        return Ok(reason);
    }

    if xpath.ordered {
        let in_order = evaluation.selector(Order::AsWritten).follow(Items::from_slice(&root), steps)?;
        if in_order.is_empty() {
            return Ok("the path matches, but not in the order written, which ORDERED asks for".into());
        }
    }
    Ok("the selected nodes are empty".into())
}

/// `predicate_names` says what to call each predicate that the walk meets.
fn walk(
    selector: &Selector,
    from: &[Item],
    steps: &[Step],
    predicate_names: &mut dyn Iterator<Item = String>,
) -> Result<Walk, Overrun> {
    let mut items = Items::from_slice(from);
    for step in steps {
        let mut reached = selector.advance(&items, step, &[])?;
        if reached.is_empty() {
            return Ok(Walk::Failed { reason: no_node(selector, &items, step) });
        }

        for (index, predicate) in step.predicates.iter().enumerate() {
            let name = predicate_names.next().unwrap_or_else(|| "an inner predicate".into());
            let kept = selector.advance(&items, step, &step.predicates[..=index])?;
            if kept.is_empty() {
                let problem = never_met(&name, index);
                let reason = match evidence(selector, &reached, predicate)? {
                    Some(evidence) => format!("{problem}; {evidence}"),
                    None => problem,
                };
                return Ok(Walk::Failed { reason });
            }
            reached = kept;
        }
        items = reached;
    }
    Ok(Walk::Reached(items))
}

/// Why the step selects nothing, even without its predicates.
fn no_node(selector: &Selector, from: &[Item], step: &Step) -> String {
    if from.iter().all(|item| item.is_leaf()) {
        return "an attribute or a text has nothing below it".into();
    }

    let tree = selector.tree;
    let nodes: Vec<_> = from.iter().map(|item| item.node).collect();
    let owner = common_name(tree, &nodes);
    match &step.test {
        NodeTest::Element(Some(name)) if step.descend => missing_element(tree, name, &nodes, Relation::Descendant),
        NodeTest::Element(Some(name)) if nodes == [DOCUMENT] && tree.name(ROOT_ELEMENT).local != name.local => {
            let root = tree.name(ROOT_ELEMENT).in_a_query();
            format!("the root element is `{root}`, not `{name}`; //{name} looks at any depth")
        }
        NodeTest::Element(Some(name)) => missing_element(tree, name, &nodes, Relation::Child),
        NodeTest::Attribute(Some(name)) if step.descend => {
            let after_last = nodes.iter().map(|&node| tree.node(node).after).max().unwrap_or_default();
            let owners: Vec<_> = (nodes[0]..after_last).collect();
            missing_attribute(tree, name, &owners)
        }
        NodeTest::Attribute(Some(name)) => missing_attribute(tree, name, &nodes),
        NodeTest::Attribute(None) => format!("`{owner}` has no attributes"),
        NodeTest::Text => format!("`{owner}` has no text of its own"),
        NodeTest::Element(None) | NodeTest::Itself => format!("`{owner}` has no child elements"),
    }
}

/// What the predicate's path found at these items, or why it found nothing.
fn evidence(selector: &Selector, items: &[Item], predicate: &Expression) -> Result<Option<String>, Overrun> {
    let (path, compared_with) = match predicate {
        Expression::Path(path) => (path, None),
        Expression::Compare(_, sides) | Expression::Search(_, sides) => match &**sides {
            [Expression::Path(path), other] | [other, Expression::Path(path)] => (path, Some(other)),
            _ => return Ok(None),
        },
        Expression::All(parts) | Expression::Any(parts) => return evidence_of_parts(selector, items, parts),
        _ => return Ok(None),
    };

    let root = [selector.root()];
    let from = if path.absolute { &root } else { items };
    let mut found = match walk(selector, from, &path.steps, &mut std::iter::empty())? {
        Walk::Reached(found) => found,
        Walk::Failed { reason } => return Ok(Some(reason)),
    };
    let Some(compared_with) = compared_with else { return Ok(None) };

    found.truncate(SAMPLE);
    let values: Vec<_> = selector.texts(&found)?.into_iter().map(String::from).collect();
    Ok(Some(describe_values(selector, &values, compared_with)))
}

fn evidence_of_parts(selector: &Selector, items: &[Item], parts: &[Expression]) -> Result<Option<String>, Overrun> {
    let mut notes = Vec::new();
    for part in parts.iter().take(PARTS_SHOWN) {
        if let Some(note) = evidence(selector, items, part)? {
            notes.push(note);
        }
    }
    Ok((!notes.is_empty()).then(|| notes.join("; ")))
}

fn describe_values(selector: &Selector, values: &[String], compared_with: &Expression) -> String {
    if let Expression::Text(constant) = compared_with {
        return seen(values, Some(selector.constant(*constant).text()));
    }

    let seen = seen(values, None);
    if let Some(name) = as_bare_name(compared_with) {
        return format!("{seen}; `{name}` is taken for an element, so put a text in quotes");
    }
    if matches!(compared_with, Expression::Number(_))
        && let Some(unreadable) = unreadable_number(values, None).or_else(|| number_only_outside_xpath(values))
    {
        return format!("{unreadable}; {seen}");
    }
    seen
}

/// A path of one name may be a text whose quotes were forgotten.
fn as_bare_name(expression: &Expression) -> Option<&Name> {
    let Expression::Path(path) = expression else { return None };
    let [Step { test: NodeTest::Element(name), .. }] = &path.steps[..] else { return None };
    name.as_ref()
}

fn number_only_outside_xpath(values: &[String]) -> Option<String> {
    let is_such = |value: &&String| number(value).is_some() && Conversion::XPathNumber.to_number(value).is_none();
    let value = values.iter().find(is_such)?;
    Some(format!("\"{value}\" is not a number in XPath, which allows no exponent or `+`"))
}
