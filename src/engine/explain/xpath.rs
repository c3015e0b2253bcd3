//! Finds the first step or predicate of an XPath that no node passes.

use super::{common_name, missing_attribute, missing_element, seen, unreadable_number};
use crate::engine::evaluate::xpath::{Item, Items, Selector};
use crate::engine::evaluate::{Evaluation, Overrun};
use crate::profile::Wording;
use crate::profile::scalar::number;
use crate::profile::shape::{Conversion, Expression, Location, NodeTest, Step, XPath};
use crate::xml::text::{normalize, shorten};
use crate::xml::tree::DOCUMENT;

pub fn explain(evaluation: &Evaluation, wording: &Wording, xpath: &XPath) -> Result<String, Overrun> {
    if evaluation.documents.of(xpath.source.as_deref()) != Some(0) {
        return Ok("the query reads another source".into());
    }
    let selector = Selector {
        content: evaluation.content(0),
        constants: evaluation.constants,
        meter: &evaluation.meter,
        ordered: false,
    };
    let in_order = Selector { ordered: true, ..selector };
    let mut written = wording
        .conditions
        .iter()
        .map(|span| format!("the predicate [{}]", shorten(&normalize(&wording.text[span.clone()]), 120)));
    Ok(match walk(&selector, &[selector.root()], &xpath.path.steps, &mut written)? {
        Err(reason) => reason,
        Ok(_)
            if xpath.ordered
                && in_order.follow(Items::from_slice(&[selector.root()]), &xpath.path.steps)?.is_empty() =>
        {
            "the path matches, but not in the order written, which ORDERED asks for".into()
        }
        Ok(_) => "the selected nodes are empty".into(),
    })
}

/// The nodes at the end of the steps, or why there are none.
fn walk(
    selector: &Selector,
    from: &[Item],
    steps: &[Step],
    written: &mut dyn Iterator<Item = String>,
) -> Result<Result<Items, String>, Overrun> {
    let mut items = Items::from_slice(from);
    for step in steps {
        let mut reached = selector.advance(&items, step, &[])?;
        if reached.is_empty() {
            return Ok(Err(no_node(selector, &items, step)));
        }
        for (index, predicate) in step.predicates.iter().enumerate() {
            let name = written.next().unwrap_or_else(|| "an inner predicate".into());
            let kept = selector.advance(&items, step, &step.predicates[..=index])?;
            if kept.is_empty() {
                let scope = if index > 0 { " together with those before it" } else { "" };
                let evidence = evidence(selector, &reached, predicate)?.map(|evidence| format!("; {evidence}"));
                return Ok(Err(format!("{name} is never met{scope}{}", evidence.unwrap_or_default())));
            }
            reached = kept;
        }
        items = reached;
    }
    Ok(Ok(items))
}

fn no_node(selector: &Selector, from: &[Item], step: &Step) -> String {
    let content = selector.content;
    let nodes: Vec<_> = from.iter().map(|item| item.node).collect();
    let owner = common_name(content, &nodes);
    match &step.test {
        _ if from.iter().all(|item| item.is_leaf()) => "an attribute or a text has nothing below it".into(),
        NodeTest::Element(Some(name))
            if nodes == [DOCUMENT] && !step.descend && content.name(1).local != name.local =>
        {
            format!("the root element is `{}`, not `{name}`; //{name} looks at any depth", content.name(1).in_a_query())
        }
        NodeTest::Element(Some(name)) => {
            missing_element(content, name, &nodes, if step.descend { "inside" } else { "a child of" })
        }
        NodeTest::Attribute(Some(name)) if step.descend => {
            let (first, last) =
                (nodes[0], nodes.iter().map(|&node| content.node(node).after).max().unwrap_or_default());
            missing_attribute(content, name, &Vec::from_iter(first..last))
        }
        NodeTest::Attribute(Some(name)) => missing_attribute(content, name, &nodes),
        NodeTest::Attribute(None) => format!("`{owner}` has no attributes"),
        NodeTest::Text => format!("`{owner}` has no text of its own"),
        _ => format!("`{owner}` has no child elements"),
    }
}

fn evidence(selector: &Selector, items: &[Item], predicate: &Expression) -> Result<Option<String>, Overrun> {
    let (path, other) = match predicate {
        Expression::Path(path) => (path, None),
        Expression::Compare(_, sides) | Expression::Search(_, sides) => match &**sides {
            [Expression::Path(path), other] | [other, Expression::Path(path)] => (path, Some(other)),
            _ => return Ok(None),
        },
        Expression::All(parts) | Expression::Any(parts) => {
            let notes = parts
                .iter()
                .take(3)
                .filter_map(|part| evidence(selector, items, part).transpose())
                .collect::<Result<Vec<_>, _>>()?;
            return Ok(Some(notes.join("; ")).filter(|notes| !notes.is_empty()));
        }
        _ => return Ok(None),
    };
    let root = [selector.root()];
    let found = match walk(selector, if path.absolute { &root } else { items }, &path.steps, &mut std::iter::empty())? {
        Ok(found) => found,
        Err(reason) => return Ok(Some(reason)),
    };
    let Some(other) = other else { return Ok(None) };
    let values =
        found.iter().take(2000).map(|&item| selector.text(item).map(String::from)).collect::<Result<Vec<_>, _>>()?;
    let is_exponent = |value: &&String| number(value).is_some() && Conversion::XPathNumber.to_number(value).is_none();
    let exponent = values
        .iter()
        .find(is_exponent)
        .map(|value| format!("\"{value}\" is not a number in XPath, which allows no exponent or `+`"));
    Ok(Some(match (other, unreadable_number(&values, None).or(exponent)) {
        (Expression::Path(Location { steps, .. }), _)
            if let [Step { test: NodeTest::Element(Some(name)), .. }] = &steps[..] =>
        {
            format!("{}; `{name}` is taken for an element, so put a text in quotes", seen(&values, None))
        }
        (Expression::Text(constant), _) => seen(&values, Some(selector.constants[*constant as usize].text())),
        (Expression::Number(_), Some(unreadable)) => format!("{unreadable}; {}", seen(&values, None)),
        _ => seen(&values, None),
    }))
}
