//! The names and values of CAP's parameters, event codes and geocodes.

use super::element::{Element, Span};

pub struct Pair {
    pub name: String,
    pub value: String,
}

/// CAP 1.0 writes `name=value`, and an index has several pairs in one element.
pub fn pairs(element: Element) -> Vec<Pair> {
    let members: Vec<_> = members(element).map(|(pair, _)| pair).collect();
    if !members.is_empty() {
        return members;
    }

    let names = element.all("valueName").map(Element::text);
    let values = element.all("value").map(Element::text);
    let mut pairs: Vec<_> =
        names.zip(values).map(|(name, value)| Pair { name: name.into(), value: value.into() }).collect();
    if pairs.is_empty()
        && let Some((name, value)) = element.text().split_once('=')
    {
        pairs.push(Pair { name: name.trim().to_owned(), value: value.trim().to_owned() });
    }
    pairs
}

/// The US weather service's JSON has an element for each pair, which is called by its name.
pub fn members(element: Element) -> impl Iterator<Item = (Pair, Span)> {
    let is_as_in_cap = element.children().any(|child| matches!(child.name(), "valueName" | "value"));
    let member = |child: Element| {
        let name = child.attribute("name").map_or_else(|| child.name().to_owned(), String::from);
        (Pair { name, value: child.text().into() }, child.span())
    };
    element.children().filter(move |_| !is_as_in_cap).map(member)
}
