//! Finds the first step or predicate of an XPath that no node passes.

use super::{missing_attribute, missing_element, query_name, seen, unreadable_number};
use crate::engine::evaluate::xpath::{Item, Items, Selector};
use crate::engine::evaluate::{Evaluation, Overrun};
use crate::engine::run::content::DOCUMENT;
use crate::profile::Wording;
use crate::profile::shape::{Expression, NodeTest, Step, XPath};
use crate::xml::text::{normalize, shorten};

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
    let mut written = wording
        .conditions
        .iter()
        .map(|span| format!("the predicate [{}]", shorten(&normalize(&wording.text[span.clone()]), 120)));
    Ok(match walk(&selector, &[selector.root()], &xpath.path.steps, &mut written)? {
        Err(reason) => reason,
        Ok(_) if xpath.ordered => "the path matches, but not in the order written, which ORDERED asks for".into(),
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
    let owner =
        nodes.first().filter(|&&node| node != DOCUMENT).map_or("the document", |&node| query_name(content, node));
    match &step.test {
        NodeTest::Element(Some(name)) if nodes == [DOCUMENT] && !step.descend => {
            format!("the root element is `{}`, not `{name}`; //{name} looks at any depth", query_name(content, 1))
        }
        NodeTest::Element(Some(name)) => {
            missing_element(content, name, &nodes, if step.descend { "inside" } else { "a child of" })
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
    Ok(Some(match (other, unreadable_number(&values, None)) {
        (Expression::Text(constant), _) => seen(&values, Some(selector.constants[*constant as usize].text())),
        (Expression::Number(_), Some(unreadable)) => format!("{unreadable}; {}", seen(&values, None)),
        _ => seen(&values, None),
    }))
}
