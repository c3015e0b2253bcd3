//! A plain evaluator that walks a DOM with nested loops: no index, no sharing, no streaming.

pub mod words;
mod xmlql;
mod xpath;

use roxmltree::{Document, Node};

use crate::model::AnyQuery;

/// Each fragment in canonical form.
pub fn evaluate(query: &AnyQuery, main: &str, other: &str) -> Vec<String> {
    let (main, other) = (Document::parse(main).unwrap(), Document::parse(other).unwrap());
    match query {
        AnyQuery::XmlQl(select) => {
            xmlql::Evaluator { main: main.root(), other: other.root(), ordered: select.ordered }.fragments(select)
        }
        AnyQuery::XPath { ordered, steps } => {
            xpath::Evaluator { root: main.root(), ordered: *ordered }.fragments(steps)
        }
    }
}

fn normal(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn value_of(node: Node) -> String {
    normal(&node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect::<String>())
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

fn is_named(test: &str, namespace: Option<&str>, local: &str) -> bool {
    match test.split_once(':') {
        Some((prefix, wanted)) => wanted == local && (prefix == "*" || namespace.is_some()),
        None => test == "*" || (test == local && namespace.is_none()),
    }
}

fn has_name(node: Node, test: &str) -> bool {
    node.is_element() && is_named(test, node.tag_name().namespace(), node.tag_name().name())
}

/// A node as XML, without comments. The generator's one prefix is declared by [`canonical`].
fn markup(node: Node) -> String {
    let inside = || node.children().map(markup).collect::<String>();
    let prefix = |namespace: Option<&str>| if namespace.is_some() { "p:" } else { "" };
    if !node.is_element() {
        return if node.is_text() { escaped(node.text().unwrap()) } else { inside() };
    }
    let name = format!("{}{}", prefix(node.tag_name().namespace()), node.tag_name().name());
    let attributes: String = node
        .attributes()
        .map(|a| format!(" {}{}=\"{}\"", prefix(a.namespace()), a.name(), escaped(a.value())))
        .collect();
    format!("<{name}{attributes}>{}</{name}>", inside())
}

/// A form in which fragments are equal when the language says that they are. `declarations` are put around it.
pub fn canonical(fragment: &str, declarations: &str) -> String {
    fn write(node: Node) -> String {
        if node.is_text() {
            return Some(normal(node.text().unwrap()))
                .filter(|text| !text.is_empty())
                .map(|text| format!("{text:?}"))
                .unwrap_or_default();
        }
        let mut attributes: Vec<_> = node.attributes().map(|a| (a.namespace(), a.name(), normal(a.value()))).collect();
        attributes.sort();
        format!("{:?}{attributes:?}({})", node.tag_name(), node.children().map(write).collect::<String>())
    }
    let wrapped = format!("<fragment {declarations}>{fragment}</fragment>");
    Document::parse(&wrapped)
        .unwrap_or_else(|error| panic!("{error}: {fragment}"))
        .root_element()
        .children()
        .map(write)
        .collect()
}

fn own_canonical(fragment: &str) -> String {
    canonical(fragment, "xmlns:p='urn:p'")
}

fn holds<T: PartialOrd>(left: &T, sign: &str, right: &T) -> bool {
    match sign {
        "=" => left == right,
        "!=" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        _ => left >= right,
    }
}

/// Keeps the first of those with one key.
fn first_of_each<T, K: PartialEq>(items: Vec<T>, key: impl Fn(&T) -> Option<K>) -> Vec<T> {
    let mut seen = Vec::new();
    let is_first = |item: &T| {
        key(item).is_none_or(|key| {
            !seen.contains(&key) && {
                seen.push(key);
                true
            }
        })
    };
    items.into_iter().filter(is_first).collect()
}
