//! Says that an element or an attribute is not there, and what the author may have meant.
//!
//! It gives one suggestion, the likeliest: another namespace, another place, a misspelling, or else what there is.

use super::quoting::{distinct, some_of};
use crate::engine::evaluate::all_elements;
use crate::profile::scalar::nearest;
use crate::profile::shape::{Name, Qualifier};
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

const NAMES_SHOWN: usize = 12;

/// Where below its parents an element was sought.
#[derive(Clone, Copy)]
pub enum Relation {
    Child,
    Descendant,
}

/// The name of these elements, or `*` if they have several.
pub fn common_name<'t>(tree: &'t Tree, nodes: &[NodeId]) -> &'t str {
    let mut names = nodes.iter().filter(|&&node| node != DOCUMENT).map(|&node| tree.name(node).in_a_query());
    let Some(first) = names.next() else { return "document" };
    if names.all(|name| name == first) { first } else { "*" }
}

/// Why no element of this name was found below `parents` (sorted), or with none, anywhere.
pub fn missing_element(tree: &Tree, name: &Name, parents: &[NodeId], relation: Relation) -> String {
    let parents = if parents == [DOCUMENT] { &[] } else { parents };
    let problem = match relation {
        _ if parents.is_empty() => format!("the document has no element `{name}`"),
        Relation::Child => format!("`{name}` is not a child of `{}`", common_name(tree, parents)),
        Relation::Descendant => format!("`{name}` is not inside `{}`", common_name(tree, parents)),
    };

    let nearby: Vec<_> = match parents {
        [] => all_elements(tree).collect(),
        _ => parents.iter().flat_map(|&parent| tree.children(parent)).collect(),
    };
    let suggestion = other_namespace(tree, name, &nearby)
        .or_else(|| other_place(tree, name, parents))
        .or_else(|| other_name(tree, name, &nearby));

    match suggestion {
        Some(suggestion) => format!("{problem}; {suggestion}"),
        None => format!("{problem}, which has no child elements"),
    }
}

fn other_namespace(tree: &Tree, name: &Name, nearby: &[NodeId]) -> Option<String> {
    let namesake = nearby.iter().map(|&node| tree.name(node)).find(|other| other.local == name.local)?;
    Some(match name.qualifier {
        Qualifier::Namespace(_) => {
            format!("its `{}` is in another namespace, so try `*:{}`", namesake.written, name.local)
        }
        _ => did_you_mean(namesake.in_a_query()),
    })
}

/// Looks deeper below the parents first, and then in the whole document.
fn other_place(tree: &Tree, name: &Name, parents: &[NodeId]) -> Option<String> {
    let path_below = |ancestor: NodeId| {
        let &found = tree.descendants_named(ancestor, &name.local).first()?;
        Some(path_between(tree, ancestor, found))
    };
    let path = parents.iter().copied().chain([DOCUMENT]).find_map(path_below)?;
    Some(format!("it is found at {path}"))
}

/// The names from an ancestor down to an element, both included. The document has none.
fn path_between(tree: &Tree, ancestor: NodeId, mut node: NodeId) -> String {
    let above_ancestor = tree.node(ancestor).parent;
    let mut names = Vec::new();
    while node != above_ancestor && node != DOCUMENT {
        names.push(tree.name(node).in_a_query());
        node = tree.node(node).parent;
    }
    names.reverse();
    names.join("/")
}

/// `None` if nothing is nearby.
fn other_name(tree: &Tree, name: &Name, nearby: &[NodeId]) -> Option<String> {
    let names = distinct(nearby.iter().map(|&node| tree.name(node).in_a_query()));
    if let Some(local) = nearest(&name.local, names.iter().copied().map(local_part))
        && let Some(meant) = names.iter().find(|name| local_part(name) == local)
    {
        return Some(did_you_mean(meant));
    }
    there_are(&names)
}

pub fn missing_attribute(tree: &Tree, name: &Name, owners: &[NodeId]) -> String {
    let problem = format!("no `{}` has an attribute `{name}`", common_name(tree, owners));
    let attributes = owners.iter().flat_map(|&owner| tree.attributes(owner));
    let names = distinct(attributes.map(|attribute| attribute.name));

    let namesake = names.iter().copied().find(|written| local_part(written) == name.local);
    if let Some(meant) = namesake.or_else(|| nearest(&name.local, names.iter().copied())) {
        return format!("{problem}; {}", did_you_mean(meant));
    }

    let mut children = owners.iter().flat_map(|&owner| tree.children(owner));
    if children.any(|child| tree.name(child).local == name.local) {
        return format!("{problem}; it has a child element of that name");
    }

    match there_are(&names) {
        Some(list) => format!("{problem}; {list}"),
        None => problem,
    }
}

fn local_part(written: &str) -> &str {
    written.rsplit_once(':').map_or(written, |(_, local)| local)
}

fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

/// `None` if there are none.
fn there_are(names: &[&str]) -> Option<String> {
    if names.is_empty() {
        return None;
    }
    let list = some_of(names.iter().map(|name| format!("`{name}`")), NAMES_SHOWN);
    Some(format!("there are {list}"))
}
